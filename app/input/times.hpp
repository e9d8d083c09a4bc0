// Reads a field as a date or a time of day.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

inline constexpr double day_seconds = 86'400;
inline constexpr double month_seconds = 2'629'746;  ///< on average

struct moment {
    /// Seconds from 1970, or from midnight if there is no date. The first reads the day first, and
    /// the second the month. They are equal if the spelling leaves no doubt, and one is NaN if that
    /// order is impossible.
    std::array<double, 2> seconds{};
    bool dated = true;
    double length = 0;  ///< of the day, month or other period that it names; 0 with a time of day
    double offset = 0;  ///< the seconds by which its zone is ahead of UTC, as far as that is known
    /// It has an offset or a zone's name, so no change of clocks turns it back.
    bool zoned = false;
    bool yearless = false;  ///< the first reading has no year, and is placed in 2000
    std::string zone{};     ///< the name, if there is no offset
    bool is_count = false;  ///< it is a plain number, which only stands for so many days
};

/// ISO dates with or without zones, dates with the day or the month first, month names in English
/// and German, weeks, quarters, and times of day. A `format`, as for strptime, is the only one
/// then.
std::optional<moment> read_time(std::string_view field, const std::string& format = "");

/// Whether the field is a time, or has the shape of one that cannot be read: a time of day, three
/// numbers, or a year and more.
bool looks_like_time(const std::string& field, const std::string& format = "");

/// The runs of digits in a field.
std::vector<std::string_view> numbers_in(std::string_view field);

/// The month, from 1, whose name begins with this word of three or more letters; 0 if there is
/// none.
int month_named(std::string_view word);

/// The moment in ISO spelling, by the clock that it was written for. Its seconds have at most this
/// many decimals.
std::string iso_text(const moment& one, int decimals = 3);

/// A number that stands for a date: a spreadsheet's serial from 1954 to 2119,
/// 20250301, or Unix time.
std::optional<moment> date_of_number(double value);

/// The ISO spelling of a spreadsheet's serial date, which counts days from the end of 1899. Its
/// seconds have at most this many decimals.
std::string serial_as_text(double days, int decimals = 0);

/// A time of day or a duration, as 08:30:00 with at most this many decimals.
std::string clock_text(double seconds, int decimals);

}  // namespace cli
