// Reads a field as a date or a time of day.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace cli {

struct moment {
    /// Seconds from 1970, or from midnight if there is no date. The first reads the day first, and
    /// the second the month. They are equal if the spelling leaves no doubt, and one is NaN if that
    /// order is impossible.
    std::array<double, 2> seconds{};
    bool dated = true;
};

/// ISO dates with or without zones, dates with the day or the month first, month names in English
/// and German, weeks, quarters, and times of day.
std::optional<moment> read_time(std::string_view field);

/// A number that stands for a date, in ISO spelling: a spreadsheet's serial from 1954 to 2119,
/// 20250301, or Unix time.
std::optional<std::string> date_of_number(double value);

/// The ISO spelling of a spreadsheet's serial date, which counts days from the end of 1899.
std::string serial_as_text(double days, bool with_date = true);

}  // namespace cli
