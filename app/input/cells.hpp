// What may stand around a number in a cell: a unit, a currency or a bound. Also durations, and
// which units differ only by a factor.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cli {

bool is_currency(std::string_view text);

/// Whether the text is a known unit, alone or per something else.
bool is_known_unit(std::string_view text);

/// How many of `to` one of `from` is, if a closed list has both as units of one quantity.
std::optional<double> unit_factor(std::string_view from, std::string_view to);

struct dressed_number {
    /// The digits keep their sign and marks. There are none in a bound with no number, such as
    /// <LOD or ND.
    std::string digits;
    std::string unit;
    char bound = 0;  ///< '<' or '>' for a result that is known only to lie beyond the number
};

/// Splits a field such as "<0.5 mg" into its parts. Returns nothing for a bare number, and if the
/// text around the digits can be no unit or bound.
std::optional<dressed_number> undress(std::string_view field);

/// "1:02:03" and "1h 2m 3s" in seconds, and "2:03" in its smaller unit.
std::optional<double> read_duration(std::string_view field);

/// What a workbook's formula reads as if it has no result.
inline constexpr std::string_view not_calculated = "#NOT CALCULATED!";
inline constexpr const char* recalculate =
    "The workbook must be recalculated: open it in a spreadsheet, recalculate it and save it";

/// The unit that `read_duration` stands for in messages and chart files.
inline constexpr std::string_view duration_unit = "duration";

}  // namespace cli
