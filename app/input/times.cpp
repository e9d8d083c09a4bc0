#include "input/times.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>

namespace cli {
namespace {

constexpr double day_seconds = 86'400;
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
        moment found{date()};
        if (!rest_.empty()) {
            skip("T, _");
            const auto clock = time_of_day();
            if (!clock) return std::nullopt;
            const double offset = zone();
            for (double& seconds : found.seconds) seconds += *clock - offset;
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

    bool take(std::string_view text) {
        const bool found = rest_.starts_with(text);
        if (found) rest_.remove_prefix(text.size());
        return found;
    }

    void skip(std::string_view marks) {
        rest_.remove_prefix(std::min(rest_.find_first_not_of(marks), rest_.size()));
    }

    digit_run digits() {
        digit_run run;
        for (; run.length < 9 && !rest_.empty() && rest_[0] >= '0' && rest_[0] <= '9';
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
            return only(midnight(digits().year(), 3 * quarter.value - 2, 1));
        }
        if (const int month = named(months); month > 0) {
            skip(" .-/'");
            return with_month(month, digits());
        }
        const digit_run first = digits();
        if (first.length == 4) return only(after_year(first.value));
        if (!first.is_short() || rest_.empty()) return only(std::nan(""));
        const char mark = rest_[0];
        skip_after_day();
        if (const int month = named(months); month > 0) return with_month(month, first);
        const digit_run second = digits();
        if (mark != '/' && mark != '-' && mark != '.') return only(std::nan(""));
        if (second.length == 4 && mark != '.') return only(midnight(second.value, first.value, 1));
        const int year = take({&mark, 1}) ? digits().year() : 0;
        const double day_first = midnight(year, second.value, first.value);
        // Dates with points nearly always have the day first.
        return {day_first, mark == '.' && !std::isnan(day_first)
                               ? day_first
                               : midnight(year, first.value, second.value)};
    }

    /// "Mar-25" is a month of 2025, or else a day of an unknown year.
    readings with_month(int month, digit_run number) {
        if (number.length == 4 && rest_.empty()) return only(midnight(number.value, month, 1));
        skip_after_day();
        if (rest_.empty())
            return {midnight(2000, month, number.value), midnight(number.year(), month, 1)};
        return only(midnight(digits().year(), month, number.value));
    }

    double after_year(int year) {
        if (take("-W") || take("W")) {
            const int week = digits().value;
            return week >= 1 && week <= 53 ? midnight(year, 1, 1) + 7 * day_seconds * (week - 1)
                                           : std::nan("");
        }
        if (take("-Q") || take(" Q") || take("Q")) return midnight(year, 3 * digits().value - 2, 1);
        const bool points = take(".");
        if (!points && !take("-") && !take("/") && !take("\xE5\xB9\xB4")) return std::nan("");
        int month = named(months);
        if (month == 0) month = digits().value;
        const bool more = take("-") || take("/") || take(".") || take("\xE6\x9C\x88");
        if (!more || rest_.empty())
            return points ? std::nan("") : midnight(year, month, 1);  // 2025.03 is a number
        const int day = digits().value;
        take("\xE6\x97\xA5");
        return midnight(year, month, day);
    }

    std::optional<double> time_of_day() {
        const digit_run hours = digits();
        if (!hours.is_short() || !take(":")) return std::nullopt;
        const digit_run minutes = digits();
        double seconds = take(":") ? digits().value : 0;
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

    /// Seconds ahead of UTC. A zone's name is passed over.
    double zone() {
        skip("ABCDEFGHIJKLMNOPQRSTUVWXYZ");
        const double sign = take("+") ? 1 : take("-") ? -1 : 0;
        if (sign == 0) return 0;
        const digit_run hours = digits();
        const int both =
            hours.length == 4 ? hours.value : 100 * hours.value + (take(":") ? digits().value : 0);
        const int minutes = both / 100 * 60 + both % 100;
        return sign * 60 * minutes;
    }

    std::string_view rest_;
};

}  // namespace

std::optional<moment> read_time(std::string_view field) {
    if (field.size() < 4 || field.size() > 60) return std::nullopt;
    return time_scanner(field).whole();
}

std::string serial_as_text(double days, bool with_date) {
    const auto total = std::llround(std::clamp(days, 0.0, 3e6) * day_seconds);
    const auto whole_days = total / 86'400;
    const auto clock =
        static_cast<int>(with_date ? total % 86'400 : std::min(total, 1'000'000'000LL));
    const std::chrono::year_month_day date{std::chrono::sys_days(
        std::chrono::days(whole_days - static_cast<long long>(serial_of_1970)))};
    std::array<char, 48> text{};
    std::snprintf(text.data(), text.size(), "%04d-%02u-%02u %02d:%02d:%02d",
                  static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                  static_cast<unsigned>(date.day()), clock / 3600, clock / 60 % 60, clock % 60);
    const std::string both = text.data();
    const std::size_t space = both.find(' ');
    return !with_date ? both.substr(space + 1) : clock == 0 ? both.substr(0, space) : both;
}

std::optional<std::string> date_of_number(double value) {
    if (value >= 20'000 && value < 80'000) return serial_as_text(value);
    for (const double per_second : {1.0, 1e3})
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
