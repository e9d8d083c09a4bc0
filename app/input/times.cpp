#include "input/times.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <ctime>

namespace cli {
namespace {

constexpr double serial_of_1970 = 25'569;

/// The start of a day, in seconds from 1970; NaN if there is no such day.
double midnight(int year, int month, int day) {
    if (month < 1 || month > 12 || day < 1 || day > 31 || year < 1800 || year > 2300)
        return std::nan("");
    const std::chrono::year_month_day date{std::chrono::year(year),
                                           std::chrono::month(static_cast<unsigned>(month)),
                                           std::chrono::day(static_cast<unsigned>(day))};
    return date.ok()
               ? day_seconds *
                     static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count())
               : std::nan("");
}

struct digit_run {
    int value = 0;
    std::size_t length = 0;

    bool is_short() const { return length == 1 || length == 2; }
    int year() const {
        return length == 4 ? value : length == 2 ? value + (value < 69 ? 2000 : 1900) : 0;
    }
};

/// Parses a date and a time. Each function removes what it reads from the front of the text.
class time_scanner {
public:
    explicit time_scanner(std::string_view text) : rest_(text) {}

    std::optional<moment> whole() {
        const std::string_view start = rest_;
        if (const auto clock = time_of_day(); clock && rest_.empty())
            return moment{{*clock, *clock}, false};
        rest_ = start;
        if (named(weekdays) > 0) skip(",. ");
        moment& found = found_;
        found.seconds = date();
        if (!rest_.empty()) {
            skip("Tt, _@");
            take("at ");
            const auto clock = time_of_day();
            if (!clock) return std::nullopt;
            zone();
            for (double& seconds : found.seconds) seconds += *clock - found.offset;
            found.length = 0;
        }
        const bool valid =
            rest_.empty() && !(std::isnan(found.seconds[0]) && std::isnan(found.seconds[1]));
        return valid ? std::optional(found) : std::nullopt;
    }

private:
    using readings = std::array<double, 2>;

    static constexpr std::array<std::string_view, 12> months{
        "january januar",  "february februar", "march m\xC3\xA4rz mrz",
        "april",           "may mai",          "june juni",
        "july juli",       "august",           "september",
        "october oktober", "november",         "december dezember"};
    static constexpr std::array<std::string_view, 1> weekdays{
        "monday tuesday wednesday thursday friday saturday sunday"};

    static readings only(double seconds) { return {seconds, seconds}; }

    /// The start of a period of whole months.
    double months_from(int year, int month, int count = 1) {
        const int after = month - 1 + count;
        found_.length = midnight(year + after / 12, after % 12 + 1, 1) - midnight(year, month, 1);
        return midnight(year, month, 1);
    }

    bool take(std::string_view text) {
        const bool found = rest_.starts_with(text);
        if (found) rest_.remove_prefix(text.size());
        return found;
    }

    void skip(std::string_view marks) {
        rest_.remove_prefix(std::min(rest_.find_first_not_of(marks), rest_.size()));
    }

    digit_run digits(std::size_t most = 9) {
        digit_run run;
        for (; run.length < most && !rest_.empty() && rest_[0] >= '0' && rest_[0] <= '9';
             ++run.length, rest_.remove_prefix(1))
            run.value = 10 * run.value + (rest_[0] - '0');
        return run;
    }

    /// Reads a word of three or more letters that begins a name in one of the lists. Returns that
    /// list's place, from 1, or 0 if there is none.
    template <std::size_t Count>
    int named(const std::array<std::string_view, Count>& lists) {
        const std::size_t length = std::min(rest_.find_first_of("0123456789 ,.-/'"), rest_.size());
        if (length < 3) return 0;
        const std::string word = " " + lower_case(rest_.substr(0, length));
        for (std::size_t i = 0; i < Count; ++i) {
            if ((" " + std::string(lists.at(i))).find(word) == std::string::npos) continue;
            rest_.remove_prefix(length);
            return static_cast<int>(i + 1);
        }
        return 0;
    }

    void skip_after_day() {
        for (const std::string_view ending : {"st", "nd", "rd", "th"}) take(ending);
        skip(" ,.-/'");
    }

    readings date() {
        if (take("Q")) {
            const digit_run quarter = digits();
            skip(" -/'");
            return only(months_from(digits().year(), 3 * std::min(quarter.value, 5) - 2, 3));
        }
        if (const int month = named(months); month > 0) {
            skip(" .-/'");
            return with_month(month, digits());
        }
        const digit_run first = digits();
        basic_ = first.length == 8 && (rest_.starts_with('T') || rest_.starts_with('t'));
        if (basic_)
            return only(midnight(first.value / 10'000, first.value / 100 % 100, first.value % 100));
        if (first.length == 4) return only(after_year(first.value));
        if (!first.is_short() || rest_.empty()) return only(std::nan(""));
        const char mark = rest_[0];
        skip_after_day();
        if (const int month = named(months); month > 0) return with_month(month, first);
        const digit_run second = digits();
        if (mark != '/' && mark != '-' && mark != '.') return only(std::nan(""));
        if (second.length == 4 && mark != '.') return only(months_from(second.value, first.value));
        const int year = take({&mark, 1}) ? digits().year() : 0;
        const double day_first = midnight(year, second.value, first.value);
        // Dates with points nearly always have the day first.
        return {day_first, mark == '.' && !std::isnan(day_first)
                               ? day_first
                               : midnight(year, first.value, second.value)};
    }

    /// "Mar-25" is a month of 2025, or else a day of an unknown year.
    readings with_month(int month, digit_run number) {
        if (number.length == 4 && rest_.empty()) return only(months_from(number.value, month));
        skip_after_day();
        if (rest_.empty())
            return {midnight(2000, month, number.value), midnight(number.year(), month, 1)};
        return only(midnight(digits().year(), month, number.value));
    }

    double after_year(int year) {
        if (take("-W") || take("W")) {
            const int week = digits().value;
            const int day = take("-") ? digits().value : 0;
            if (week < 1 || week > 53 || day > 7) return std::nan("");
            found_.length = (day == 0 ? 7 : 1) * day_seconds;
            // The first week is the one with 4 January, and 1970 began on a Thursday.
            const double days = midnight(year, 1, 4) / day_seconds;
            const double monday = 7 * std::floor((days + 3) / 7) - 3;
            return (monday + 7 * (week - 1) + std::max(day - 1, 0)) * day_seconds;
        }
        if (take("-Q") || take(" Q") || take("Q"))
            return months_from(year, 3 * std::min(digits().value, 5) - 2, 3);
        const bool points = take(".");
        if (!points && !take("-") && !take("/") && !take("\xE5\xB9\xB4")) return std::nan("");
        int month = named(months);
        const digit_run number = month == 0 ? digits() : digit_run{month};
        if (number.length == 3 && !points)  // the day of the year
            return number.value >= 1 && number.value <= 366
                       ? midnight(year, 1, 1) + (number.value - 1) * day_seconds
                       : std::nan("");
        month = number.value;
        const bool more = take("-") || take("/") || take(".") || take("\xE6\x9C\x88");
        if (!more || rest_.empty())
            return points ? std::nan("") : months_from(year, month);  // 2025.03 is a number
        const int day = digits().value;
        take("\xE6\x97\xA5");
        return midnight(year, month, day);
    }

    std::optional<double> time_of_day() {
        const digit_run hours = digits(basic_ ? 2 : 9);
        if (!hours.is_short() || !(take(":") || basic_)) return std::nullopt;
        const digit_run minutes = digits(basic_ ? 2 : 9);
        double seconds = take(":") || basic_ ? digits().value : 0;
        if (take(".") || take(",")) {
            const digit_run fraction = digits();
            seconds += fraction.value / std::pow(10.0, static_cast<double>(fraction.length));
        }
        int hour = hours.value;
        skip(" ");
        take("\xE2\x80\xAF");
        if (take("AM") || take("am") || take("a.m.")) hour %= 12;
        if (take("PM") || take("pm") || take("p.m.")) hour = hour % 12 + 12;
        if (hour > 24 || minutes.length != 2 || minutes.value > 59 || seconds >= 61)
            return std::nullopt;
        return 3600.0 * hour + 60.0 * minutes.value + seconds;
    }

    /// A name alone gives no offset, except that summer time is an hour ahead of the winter's.
    void zone() {
        const std::string_view name = rest_.substr(0, rest_.find_first_not_of(zone_letters));
        rest_.remove_prefix(name.size());
        const double sign = take("+") ? 1 : take("-") ? -1 : 0;
        found_.zoned = sign != 0 || !name.empty();
        if (sign != 0) {
            const digit_run hours = digits();
            const int both = hours.length == 4
                                 ? hours.value
                                 : 100 * hours.value + (take(":") ? digits().value : 0);
            const int minutes = both / 100 * 60 + both % 100;
            found_.offset = sign * 60 * minutes;
            skip(" ");
            skip(zone_letters);
        } else if (name != "Z" && name != "z" && name != "UTC" && name != "GMT") {
            const bool summer = name.ends_with("DT") || name.ends_with("SZ") || name == "BST" ||
                                name == "CEST" || name == "EEST" || name == "WEST";
            found_.offset = summer ? 3600 : 0;
            found_.zone = name;
        }
        if (rest_.starts_with('[') && rest_.ends_with(']')) rest_ = {};  // as in [Europe/Paris]
    }

    static constexpr std::string_view zone_letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZz";

    std::string_view rest_;
    moment found_{.length = day_seconds};
    bool basic_ = false;  // as in 20250301T120000, with no marks between the parts
};

/// strptime has no field for a fraction of a second, so %f is read here.
std::optional<moment> read_formatted(const std::string& field, const std::string& format) {
    constexpr int unset = -1;
    std::tm parts{};
    parts.tm_mday = parts.tm_mon = parts.tm_hour = unset;
    parts.tm_year = 100;
    const std::size_t split = std::min(format.find("%f"), format.size());
    const char* rest = ::strptime(field.c_str(), format.substr(0, split).c_str(), &parts);
    double fraction = 0;
    if (rest != nullptr && split < format.size()) {
        for (double unit = 0.1; *rest >= '0' && *rest <= '9'; unit /= 10)
            fraction += unit * (*rest++ - '0');
        rest = ::strptime(rest, format.substr(split + 2).c_str(), &parts);
    }
    if (rest == nullptr || *rest != '\0') return std::nullopt;
    const bool dated = parts.tm_mon != unset || parts.tm_hour == unset;
    const auto offset = static_cast<double>(parts.tm_gmtoff);
    const double seconds = (dated ? midnight(1900 + parts.tm_year, 1 + std::max(parts.tm_mon, 0),
                                             std::max(parts.tm_mday, 1))
                                  : 0) +
                           3600.0 * std::max(parts.tm_hour, 0) + 60.0 * parts.tm_min +
                           parts.tm_sec + fraction - offset;
    if (std::isnan(seconds)) return std::nullopt;
    return moment{{seconds, seconds}, dated, 0, offset, format.find("%z") != std::string::npos};
}

}  // namespace

std::optional<moment> read_time(std::string_view field, const std::string& format) {
    if (!format.empty()) return read_formatted(std::string(field), format);
    constexpr std::size_t shortest = 4, longest = 80;  // 8:30, and a date with its zone's long name
    if (field.size() < shortest || field.size() > longest) return std::nullopt;
    return time_scanner(field).whole();
}

std::string clock_text(double seconds, int decimals) {
    constexpr double longest = 1e9;  // 30 years
    const auto unit = std::llround(std::pow(10, decimals));
    const auto ticks =
        std::llround(std::min(std::abs(seconds), longest) * static_cast<double>(unit));
    const auto whole = ticks / unit;
    std::array<char, 64> digits{};
    std::snprintf(digits.data(), digits.size(), "%s%02lld:%02lld:%02lld.%0*lld",
                  seconds < 0 && ticks > 0 ? "-" : "", whole / 3600, whole / 60 % 60, whole % 60,
                  decimals, ticks % unit);
    std::string text = digits.data();
    text.resize(ticks % unit == 0 ? text.find('.') : text.find_last_not_of('0') + 1);
    return text;
}

std::string serial_as_text(double days, int decimals) {
    constexpr double last_day = 3e6;  // in the year 10113
    const double unit = std::pow(10, decimals);
    const double seconds = std::round(std::clamp(days, 0.0, last_day) * day_seconds * unit) / unit;
    const double clock = std::fmod(seconds, day_seconds);
    const std::chrono::year_month_day date{std::chrono::sys_days(
        std::chrono::days(std::llround((seconds - clock) / day_seconds - serial_of_1970)))};
    std::array<char, 48> text{};
    std::snprintf(text.data(), text.size(), "%04d-%02u-%02u", static_cast<int>(date.year()),
                  static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
    return text.data() + (clock == 0 ? "" : " " + clock_text(clock, decimals));
}

std::string iso_text(const moment& one) {
    constexpr int milliseconds = 3;
    const double seconds = one.seconds[0] + one.offset;
    return one.dated ? serial_as_text(seconds / day_seconds + serial_of_1970, milliseconds)
                     : clock_text(seconds, milliseconds);
}

std::optional<std::string> date_of_number(double value) {
    // Each range is of the years that data may come from, and none overlaps another.
    if (value >= 20'000 && value < 80'000) return serial_as_text(value);
    for (const double per_second : {1.0, 1e3, 1e6, 1e9})
        if (value >= 6e8 * per_second && value < 4e9 * per_second)
            return serial_as_text(value / per_second / day_seconds + serial_of_1970);
    if (!(value > 1.9e7 && value < 2.2e7) || value != std::floor(value)) return std::nullopt;
    const auto packed = static_cast<int>(value);
    const double seconds = midnight(packed / 10'000, packed / 100 % 100, packed % 100);
    return std::isnan(seconds)
               ? std::nullopt
               : std::optional(serial_as_text(seconds / day_seconds + serial_of_1970));
}

}  // namespace cli
