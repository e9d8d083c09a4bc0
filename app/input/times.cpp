#include "input/times.hpp"

#include "input/cells.hpp"
#include "input/fields.hpp"
#include "support/text.hpp"

#include <bitset>
#include <climits>
#include <sstream>
#include <unordered_map>

#include <date/date.h>

namespace cli {
namespace {

constexpr double serial_of_1970 = 25'569;

/// All of the text under one format. Parts of a date that the format lacks are the first of their
/// kind.
std::optional<moment> parsed(std::string text, std::string format) {
    std::bitset<UCHAR_MAX + 1> fields;
    for (std::size_t i = 1; i < format.size(); ++i)
        if (format[i - 1] == '%') fields.set(static_cast<unsigned char>(format[i]));
    const auto has = [&](std::string_view letters) {
        return std::ranges::any_of(letters, [&](unsigned char c) { return fields[c]; });
    };
    const auto supply = [&](const char* field, const char* value) {
        format += field;
        text += value;
    };
    moment found{.dated = has("YyGgmbBhdejFDxcUVW"), .zoned = has("zZE")};
    found.yearless = found.dated && !has("YyGgFDxc");
    if (!found.dated || found.yearless) supply(has("V") ? " %G" : " %Y", " 2000");
    if (has("UVW") && !has("uwaA")) supply(" %u", " 1");
    if (!has("mbBhjFDxcUVW")) supply(" %m", " 1");
    if (!has("dejFDxcUVW")) supply(" %d", " 1");
    thread_local std::istringstream stream;  // making one would take longer than parsing
    stream.clear();
    stream.str(text + '\0');  // the library fails if a format's last space meets the end
    date::local_time<std::chrono::duration<double>> time;
    std::chrono::minutes offset(0);
    date::from_stream(stream, format.c_str(), time, &found.zone, &offset);
    // From 1800 to 2300. Four digits beyond those years are a code.
    const double local = time.time_since_epoch().count();
    if (stream.fail() || stream.get() != '\0' || local < -5.4e9 || local > 1.05e10)
        return std::nullopt;
    found.offset = 60 * static_cast<double>(offset.count());
    found.seconds.fill((found.dated ? local : std::fmod(local, day_seconds)) - found.offset);
    return found;
}

/// A date's shape and its numbers, with a month's name as one. The shape has C for eight digits, Y
/// for four digits, j for three, n for fewer, b for a month, and W or Q for the letter of a week or
/// a quarter.
std::pair<std::string, std::string> parts_of(std::string text) {
    for (const char* sign : {"年", "月", "日"}) replace_all(text, sign, "-");
    std::string shape;
    std::string numbers;
    constexpr std::string_view marks = " ,.-/'", ends = " ,.-/'0123456789";
    for (std::size_t at = 0, end = 0;
         (at = text.find_first_not_of(marks, end)) != std::string::npos;) {
        end = is_digit(text[at]) ? text.find_first_not_of("0123456789", at)
                                 : text.find_first_of(ends, at);
        std::string word = text.substr(at, end - at);
        if (is_digit(word[0])) {
            shape += "nnjY???C?"[std::min<std::size_t>(word.size(), 9) - 1];
            if (shape.ends_with("Qn")) word = std::to_string(3 * std::stoi(word) - 2);
            numbers += word + ' ';
        } else if (const int month = month_named(word); month > 0) {
            shape += 'b';
            numbers += std::to_string(month) + ' ';
        } else if (word == "W" || word == "Q") {
            shape += word;
        } else if (!is_among(lower_case(word.substr(0, 3)),
                             shape.empty() ? "mon tue wed thu fri sat sun" : "st nd rd th at")) {
            return {};
        }
    }
    return {shape, numbers};
}

/// Numbers with spaces after them, in the order of these letters of a format.
std::optional<moment> in_order(const std::string& numbers, std::string_view letters) {
    std::string format;
    for (const char letter : letters) format += {'%', letter, ' '};
    return parsed(numbers, format);
}

std::optional<moment> read_date(const std::string& text) {
    // Each shape, with its order if the day comes first and if the month does. "Mar-25" is a day of
    // an unknown year, or else a month of 2025.
    constexpr std::string_view forms =
        " Ynn=Ymd Ybn=Ymd C=Ymd Yj=Yj nnY=dmY/mdY nnn=dmy/mdy nbY=dmY nbn=dmy bnY=mdY bnn=mdy"
        " bn=md/my nb=dm/ym YWnn=GVu YWn=GV Yn=Ym Yb=Ym nY=mY bY=mY YQn=Ym QnY=mY Qnn=my ";
    const auto [shape, numbers] = parts_of(text);
    const std::size_t at = forms.find(' ' + shape + '=');
    const auto points = std::ranges::count(text, '.');
    // 2025.03 is a number, and 1.2.3 and 1.5-20 are codes.
    const bool is_number =
        text.find_first_not_of("0123456789., '") == std::string::npos && points < 2 && shape != "C";
    const bool is_code = shape == "nnn" && (points == 1 || !is_digit(text[text.size() - 2]));
    if (at == std::string::npos || is_number || is_code || text[0] == '-') return std::nullopt;
    const std::string_view orders =
        forms.substr(0, forms.find(' ', at + 1)).substr(at + shape.size() + 2);
    const std::size_t slash = orders.find('/');
    const auto one = in_order(numbers, orders.substr(0, slash));
    // Dates with points nearly always have the day first.
    const auto other = slash == std::string::npos || (one && points >= 2)
                           ? one
                           : in_order(numbers, orders.substr(slash + 1));
    if (!one && !other) return std::nullopt;
    moment found = one ? *one : *other;
    const date::sys_days start{date::days(std::lround(found.seconds[0] / day_seconds))};
    const date::months months(shape.find('Q') == std::string::npos ? 1 : 3);
    const date::sys_days end = orders.find_first_of("djV") == std::string::npos
                                   ? date::sys_days(date::year_month_day(start) + months)
                                   : start + date::days(orders == "GV" ? 7 : 1);
    found.length = day_seconds * (end - start).count();
    found.seconds = {one ? one->seconds[0] : std::nan(""),
                     other ? other->seconds[0] : std::nan("")};
    return found;
}

/// What follows a time of day, as the moment of its midnight. A name alone gives no offset, except
/// that summer time is an hour ahead of the winter's.
std::optional<moment> read_zone(const std::string& text) {
    const std::string name = text.substr(0, text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZz"));
    const std::string rest = text.substr(name.size(), text.find_first_of(" [") - name.size());
    if (rest.size() > 1 && (rest[0] == '+' || rest[0] == '-') && is_digit(rest[1]))
        return parsed(rest, rest.size() == 5 && rest[2] != ':' ? "%z" : "%Ez");
    if (name.empty() || !rest.empty()) return std::nullopt;
    const bool summer =
        name.ends_with("DT") || name.ends_with("SZ") || is_among(name, "BST CEST EEST WEST");
    return moment{.offset = summer ? 3600.0 : 0,
                  .zoned = true,
                  .zone = is_among(name, "Z z UTC GMT") ? "" : name};
}

/// The library takes far longer over a date than the rest of a row does, and dates and zones recur.
template <std::optional<moment> (*Read)(const std::string&)>
const std::optional<moment>& remembered(std::string_view text) {
    constexpr std::size_t most = 10'000;  // the days of 27 years
    thread_local std::unordered_map<std::string, std::optional<moment>> known;
    thread_local const decltype(known)::value_type* last = nullptr;
    if (last != nullptr && last->first == text) return last->second;
    if (known.size() == most) known.clear();
    const auto [place, is_new] = known.try_emplace(std::string(text));
    if (is_new) place->second = Read(place->first);
    last = &*place;
    return last->second;
}

/// The seconds from midnight, with what follows them left in the text.
std::optional<double> take_clock(std::string_view& text) {
    const auto end = std::ranges::find_if_not(
        text, [](char c) { return is_digit(c) || c == ':' || c == '.' || c == ','; });
    std::string clock(text.begin(), end);
    text.remove_prefix(clock.size());
    std::ranges::replace(clock, ',', '.');
    const auto colon = clock.find(':');
    const auto length = read_duration(clock);
    if (!length || clock.size() < colon + 3) return std::nullopt;
    double seconds = *length * (clock.rfind(':') == colon ? 60 : 1);
    if (text.starts_with("\xE2\x80\xAF")) text.remove_prefix(3);
    text = trimmed(text);
    constexpr double noon = day_seconds / 2, latest = day_seconds + 3600;
    if (const std::string_view half = text.substr(0, text.find_first_of(" +-"));
        half.size() > 1 && is_among(half, "AM am a.m. PM pm p.m.")) {
        seconds = std::fmod(seconds, noon) + (half[0] == 'P' || half[0] == 'p' ? noon : 0);
        text = trimmed(text.substr(half.size()));
    }
    return seconds < latest ? std::optional(seconds) : std::nullopt;
}

/// A date's text, a line end, and its format.
std::optional<moment> read_keyed(const std::string& both) {
    return parsed(both.substr(0, both.rfind('\n')), both.substr(both.rfind('\n') + 1));
}

/// The library reads a second's fraction as a part of %S, and lacks a few of strptime's fields.
std::optional<moment> read_formatted(std::string text, std::string format) {
    if (format.starts_with("%s")) {
        const auto seconds = read_duration(text + "s");
        return seconds ? std::optional(moment{.seconds = {*seconds, *seconds}, .zoned = true})
                       : std::nullopt;
    }
    // Most formats end in a time of day, before which the date recurs.
    if (const std::size_t at = format.find("%H:%M"), colon = text.find(':');
        at > 1 && at != std::string::npos && colon > 2 && colon != std::string::npos &&
        is_among(format.substr(at), "%H:%M %H:%M:%S %H:%M:%S.%f") && is_digit(text[colon - 2])) {
        std::string_view rest = std::string_view(text).substr(colon - 2);
        const auto clock = take_clock(rest);
        auto day = remembered<read_keyed>(text.substr(0, colon - 2) + '\n' + format.substr(0, at));
        if (day && clock && rest.empty()) day->seconds.fill(day->seconds[0] + *clock);
        return clock && rest.empty() ? day : std::nullopt;
    }
    replace_all(format, "%S", format.find("%f") == std::string::npos ? "%2S" : "%12S");
    if (const auto at = format.find("%f"); at != std::string::npos && at > 0) {
        if (const auto mark = text.rfind(format[at - 1]); mark != std::string::npos)
            text[mark] = '.';
        format.erase(at - 1, 3);
    }
    for (const auto& [from, to] :
         {std::pair{"%k", " %H"}, {"%l", " %I"}, {"%P", "%p"}, {"%-", "%"}, {"%z", "%Ez"}})
        if (format.find(from) != std::string::npos &&
            (from[1] != 'z' || (text.size() > 3 && text[text.size() - 3] == ':')))
            replace_all(format, from, to);
    if (text.ends_with('Z') && format.ends_with("%z")) text.replace(text.size() - 1, 1, "+0000");
    return parsed(std::move(text), std::move(format));
}

}  // namespace

int month_named(std::string_view word) {
    constexpr std::array<std::string_view, 12> names{
        " january",   " february",        " march märz mrz", " april",
        " may mai",   " june juni",       " july juli",      " august",
        " september", " october oktober", " november",       " december dezember"};
    const std::string start = " " + lower_case(word);
    for (std::size_t i = 0; i < names.size() && word.size() >= 3; ++i)
        if (names.at(i).find(start) != std::string_view::npos) return static_cast<int>(i + 1);
    return 0;
}

std::optional<moment> read_time(std::string_view field, const std::string& format) {
    constexpr std::size_t shortest = 4, longest = 80;  // 8:30, and a date with its zone's long name
    if (field.size() > longest || !has_digit(field)) return std::nullopt;
    if (!format.empty()) return read_formatted(std::string(field), format);
    if (field.size() < shortest || std::ranges::all_of(field, is_digit)) return std::nullopt;
    if (field.size() > 12 && (field[8] == 'T' || field[8] == 't') &&
        std::ranges::all_of(field.substr(9, 4), is_digit)) {
        // As in 20250301T120000, with no marks between the parts.
        std::string marked(field);
        if (marked.size() > 14 && is_digit(marked[13])) marked.insert(13, ":");
        return read_time(marked.insert(11, ":"));
    }
    std::size_t start = field.find(':');
    if (start == std::string_view::npos) return remembered<read_date>(field);
    for (int digits = 0; digits < 2 && start > 0 && is_digit(field[start - 1]); ++digits) --start;
    std::string_view rest = field.substr(start);
    const auto clock = take_clock(rest);
    if (!clock || (start > 0 && is_digit(field[start - 1]))) return std::nullopt;
    if (start == 0)
        return rest.empty() ? std::optional(moment{{*clock, *clock}, false}) : std::nullopt;
    std::string_view day = field.substr(0, start);
    day = day.substr(0, day.find_last_not_of(day.ends_with("at ") ? " " : "Tt, _@") + 1);
    std::optional<moment> found = remembered<read_date>(day);
    if (found && !rest.empty()) {
        const std::optional<moment>& zone = remembered<read_zone>(rest);
        if (!zone) return std::nullopt;
        found = {found->seconds, true, 0, zone->offset, true, found->yearless, zone->zone};
    }
    if (!found) return std::nullopt;
    for (double& seconds : found->seconds) seconds += *clock - found->offset;
    found->length = 0;
    return found;
}

std::vector<std::string_view> numbers_in(std::string_view field) {
    std::vector<std::string_view> runs;
    for (std::size_t at = 0; (at = field.find_first_of("0123456789", at)) != std::string_view::npos;
         at += runs.back().size())
        runs.push_back(field.substr(at, field.find_first_not_of("0123456789", at) - at));
    return runs;
}

bool looks_like_time(const std::string& field, const std::string& format) {
    const std::vector<std::string_view> runs = numbers_in(field);
    const auto years = std::ranges::count_if(runs, [](auto run) {
        return run.size() == 4 && (run.starts_with("19") || run.starts_with("20"));
    });
    const auto parts =
        years + std::ranges::count_if(runs, [](auto run) { return run.size() <= 2; });
    return parts >= 3 || (years > 0 && (parts > 1 || field.find(' ') != std::string::npos)) ||
           read_time(field, format);
}

std::string clock_text(double seconds, int decimals) {
    constexpr double longest = 1e9;  // 30 years
    const auto unit = std::llround(std::pow(10, decimals));
    const auto ticks =
        std::llround(std::min(std::abs(seconds), longest) * static_cast<double>(unit));
    const auto whole = ticks / unit;
    // Adding a power of ten gives the leading zeros.
    const auto padded = [](long long part, long long power) {
        return std::to_string(part + power).substr(1);
    };
    std::string text = (whole < 36'000 ? "0" : "") + std::to_string(whole / 3600) + ':' +
                       padded(whole / 60 % 60, 100) + ':' + padded(whole % 60, 100);
    if (const std::string fraction = padded(ticks % unit, unit); ticks % unit > 0)
        text += '.' + fraction.substr(0, fraction.find_last_not_of('0') + 1);
    return seconds < 0 && ticks > 0 ? '-' + text : text;
}

std::string serial_as_text(double days, int decimals) {
    constexpr double last_day = 3e6;  // in the year 10113
    const double unit = std::pow(10, decimals);
    const double seconds = std::round(std::clamp(days, 0.0, last_day) * day_seconds * unit) / unit;
    const double clock = std::fmod(seconds, day_seconds);
    thread_local std::pair<long, std::string> last{0, "1970-01-01"};
    if (const long day = std::lround((seconds - clock) / day_seconds - serial_of_1970);
        day != last.first)
        last = {day, date::format("%F", date::sys_days(date::days(day)))};
    return last.second + (clock == 0 ? "" : " " + clock_text(clock, decimals));
}

std::string iso_text(const moment& one, int decimals) {
    const double seconds = one.seconds[0] + one.offset;
    return one.dated ? serial_as_text(seconds / day_seconds + serial_of_1970, decimals)
                     : clock_text(seconds, decimals);
}

std::optional<moment> date_of_number(double value) {
    const auto at = [](double seconds) { return moment{{seconds, seconds}}; };
    // Each range is of the years that data may come from, and none overlaps another.
    if (value >= 20'000 && value < 80'000) return at((value - serial_of_1970) * day_seconds);
    for (const double per_second : {1.0, 1e3, 1e6, 1e9})
        if (value >= 6e8 * per_second && value < 4e9 * per_second) return at(value / per_second);
    if (!(value > 1.9e7 && value < 2.2e7) || value != std::floor(value)) return std::nullopt;
    return remembered<read_date>(std::to_string(std::lround(value)));
}

}  // namespace cli
