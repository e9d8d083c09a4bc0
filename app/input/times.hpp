// field -> a date or a time of day.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace cli {

struct moment {
    /// From 1970, or from midnight; read with the day first, and with the month first. The two are
    /// equal where the spelling leaves no doubt, and one is NaN where it cannot be meant.
    std::array<double, 2> seconds{};
    bool dated = true;
};

/// ISO dates with or without zones, dates with the day or the month first, month names in English
/// and German, weeks, quarters, and times of day.
std::optional<moment> read_time(std::string_view field);

/// A number that stands for a date, in ISO spelling: a spreadsheet's serial from 1954 to 2119,
/// 20250301, or Unix time.
std::optional<std::string> date_of_number(double value);

/// For days from the end of 1899, as spreadsheets count them.
std::string serial_as_text(double days, bool with_date = true);

}  // namespace cli
