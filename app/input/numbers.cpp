#include "input/numbers.hpp"

#include "input/cells.hpp"
#include "input/times.hpp"
#include "input/units.hpp"
#include "support/text.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>

namespace cli {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

bool is_missing(std::string_view field) {
    constexpr std::array<std::string_view, 26> spellings{"",
                                                         "*",
                                                         ".",
                                                         "-",
                                                         "--",
                                                         "---",
                                                         "?",
                                                         "na",
                                                         "n/a",
                                                         "n.a.",
                                                         "#n/a",
                                                         "#na",
                                                         "#nv",
                                                         "<na>",
                                                         "nan",
                                                         "-nan",
                                                         "null",
                                                         "(null)",
                                                         "none",
                                                         "nil",
                                                         "\\n",
                                                         "nd",
                                                         "n.d.",
                                                         "missing",
                                                         "\xE2\x80\x93",
                                                         "\xE2\x80\x94"};
    return field.size() <= 7 && std::find(spellings.begin(), spellings.end(),
                                          lower_case(to_utf8(field))) != spellings.end();
}

/// The field with an ASCII minus sign and no plus sign. Apostrophes and special spaces between
/// thousands become plain spaces.
std::string plain_spelling(std::string_view field) {
    std::string text = to_utf8(field);
    const auto replace = [&text](std::string_view from, std::string_view to) {
        for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at))
            text.replace(at, from.size(), to);
    };
    replace("\xE2\x88\x92", "-");
    for (const std::string_view gap :
         {"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "\xE2\x80\x99", "'"})
        replace(gap, " ");
    if (text.starts_with('+') && !text.starts_with("+-")) text.erase(0, 1);
    return text;
}

std::optional<double> parse_plain(std::string_view text) {
    double value = 0;
    const auto [end, error] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(value))
        return std::nullopt;
    return value;
}

/// The number under this decimal mark. Thousands may be set off by spaces or by the other mark.
std::optional<double> parse_with(std::string_view field, char mark) {
    if (field.size() > 400 || field.empty() || (field.back() > '9' && field.back() < '\x7F'))
        return std::nullopt;
    if (mark == '.' || field.find('.') == std::string_view::npos)
        if (const auto value = parse_plain(field)) return value;
    std::string text = plain_spelling(field);
    const std::size_t first = text.starts_with('-') ? 1 : 0;
    std::size_t at = std::min(text.find_first_not_of(decimal_digits, first), text.size());
    if (at < text.size() && (text[at] == ' ' || text[at] == (mark == '.' ? ',' : '.'))) {
        if (at == first || at > first + 3 || text[first] == '0') return std::nullopt;
        for (const char separator = text[at]; at < text.size() && text[at] == separator; at += 3) {
            text.erase(at, 1);
            if (std::min(text.find_first_not_of(decimal_digits, at), text.size()) != at + 3)
                return std::nullopt;
        }
    }
    if (at < text.size() && text[at] == mark) {
        text[at] = '.';
        if (mark == ',' && at + 1 == text.size()) return std::nullopt;
    } else if (at < text.size() && text[at] == '.') {
        return std::nullopt;
    }
    return parse_plain(text);
}

std::optional<double> parse_either(std::string_view field) {
    const auto value = parse_with(field, '.');
    return value ? value : parse_with(field, ',');
}

bool is_listed(std::string_view field, const std::vector<std::string>& words) {
    return !words.empty() && std::ranges::count(words, lower_case(to_utf8(field)), lower_case) > 0;
}

}  // namespace

std::optional<double> rough_value(std::string_view field) {
    if (const auto value = parse_either(field)) return value;
    if (field.find_first_of(decimal_digits) == std::string_view::npos) return std::nullopt;
    if (const auto dressed = undress(field); dressed && !read_time(field))
        return parse_either(dressed->digits);
    return read_duration(field);
}

cell_kind kind_of(std::string_view field, const std::vector<std::string>& missing) {
    if (is_listed(field, missing)) return cell_kind::missing;
    if (parse_plain(field))
        return cell_kind::number;  // the usual case, which is worth its shortcut
    return rough_value(field)  ? cell_kind::number
           : is_missing(field) ? cell_kind::missing
                               : cell_kind::text;
}

void number_reader::learn(std::string_view field) {
    std::optional<dressed_number> dressed;
    if (!parse_either(field) && (dressed = undress(field))) field = dressed->digits;
    const bool point = parse_with(field, '.').has_value();
    if (point == parse_with(field, ',').has_value()) return;
    const char mark = point ? '.' : ',';
    if (rules_.points_too && rules_.mark == 0 && mark == ',') rules_.mark = mark;
    if (mark_ == 0) mark_ = mark;
    settled_ = settled_ || mark == mark_;
    grouping_ =
        grouping_ || (mark == mark_ && field.find(point ? ',' : '.') != std::string_view::npos);
}

bool number_reader::refuse_thousands(std::string_view field) {
    problem_ = in_quotes(field) + " is ambiguous: beside " + numeral(seen_[quantity_].least_whole) +
               ", the mark in " + numeral(seen_[quantity_].most_marked, 7) +
               " may set off thousands. Add --decimal comma or --decimal point";
    return false;
}

bool number_reader::is_listed_missing(std::string_view field, double value) const {
    return is_listed(field, rules_.missing) ||
           std::ranges::any_of(rules_.missing, [value](const std::string& word) {
               return parse_either(word) == value;
           });
}

bool number_reader::keep_unit(std::string_view field, std::string_view unit) {
    if (any_bare_ && unit.empty()) return true;
    if (!rules_.unit) rules_.unit = unit;
    plain_ =
        rules_.unit->empty() && std::ranges::none_of(rules_.missing, [](const std::string& word) {
            return parse_either(word).has_value();
        });
    if (*rules_.unit == unit) return true;
    const auto words = [](std::string_view one) {
        return one.empty()            ? "no unit"
               : one == duration_unit ? "a duration's form"
                                      : "the unit " + in_quotes(one);
    };
    problem_ = in_quotes(field) + " has " + words(unit) + ", where the chart's other values have " +
               words(*rules_.unit) + ". Write all in one unit";
    return false;
}

bool number_reader::read_bound(std::string_view field, char bound, double& value) {
    censored_ += rules_.censored.empty() ? 0U : 1U;
    if (rules_.censored == "missing") value = std::nan("");
    if (rules_.censored == "half") value /= 2;
    if (rules_.censored == "missing" ||
        (!std::isnan(value) &&
         (rules_.censored == "limit" || (rules_.censored == "half" && bound == '<'))))
        return true;
    problem_ = in_quotes(field) +
               " is a result beyond a limit. Say what it counts as, with --censored " +
               (std::isnan(value) ? "missing, or write the limit as a number"
                : bound == '<'    ? "half, limit or missing"
                                  : "limit or missing") +
               ". Leaving such results out biases the mean";
    return false;
}

bool number_reader::read_unusual(std::string_view field, double& value) {
    value = std::nan("");
    if (is_listed(field, rules_.missing)) return true;
    if (is_missing(field)) {
        not_detected_ += lower_case(field) == "nd" || lower_case(field) == "n.d." ? 1U : 0U;
        return true;
    }
    if (parse_either(field)) {
        if (!read_bare(field, value)) return false;
        if (!is_listed_missing(field, value)) return keep_unit(field, "");
        value = std::nan("");
        return true;
    }
    const auto dressed = undress(field);
    if (const auto length = read_duration(field);
        length && (!dressed || rules_.unit == duration_unit)) {
        // With letters, a duration is in seconds.
        const auto factor = rules_.unit && field.find(':') == std::string_view::npos
                                ? unit_factor("s", *rules_.unit)
                                : std::nullopt;
        value = *length * factor.value_or(1);
        return factor || keep_unit(field, duration_unit);
    }
    if (dressed && (dressed->digits.empty() || parse_either(dressed->digits)))
        return read_dressed(field, *dressed, value);
    problem_ = field == not_calculated ? "a formula has no result. " + std::string(recalculate)
                                       : in_quotes(field) +
                                             " is not a finite number. Correct it, or if it stands "
                                             "for a missing value add --missing " +
                                             in_quotes(field);
    return false;
}

bool number_reader::read_dressed(std::string_view field, const dressed_number& dressed,
                                 double& value) {
    const bool fraction = rules_.percent_is_fraction && dressed.unit == "%" && rules_.unit != "%";
    const auto factor = rules_.unit && dressed.unit != rules_.unit
                            ? unit_factor(dressed.unit, *rules_.unit)
                            : std::nullopt;
    // Numbers in another unit are of another size, which says nothing about their mark.
    const auto seen = seen_;
    if (factor) seen_ = {};
    const bool read = dressed.digits.empty() || read_bare(dressed.digits, value);
    if (factor) seen_ = seen;
    if (!read) return false;
    value = fraction ? value / 100 : value * factor.value_or(1);
    converted_ += factor ? 1U : 0U;
    if (!factor && (dressed.bound == 0 || !dressed.unit.empty()) &&
        !keep_unit(field, fraction ? "" : dressed.unit))
        return false;
    return dressed.bound == 0 || read_bound(field, dressed.bound, value);
}

std::vector<std::string> number_reader::warnings() const {
    std::vector<std::string> all;
    if (censored_ > 0)
        all.push_back(count_of(censored_, "result") + " beyond a limit " +
                      (rules_.censored == "missing" ? "left out, which biases the mean"
                       : rules_.censored == "half"  ? "taken as half of it"
                                                    : "taken as the limit"));
    if (not_detected_ > 0)
        all.push_back("\"ND\" was taken as missing in " + count_of(not_detected_, "cell") +
                      ". If it is a result below a limit, leaving it out biases the mean upwards: "
                      "write it as <LIMIT, and see --censored");
    return all;
}

/// Reads a field that is a bare number under one decimal mark or the other.
bool number_reader::read_bare(std::string_view field, double& value) {
    const bool has_point = field.find('.') != std::string_view::npos;
    const bool has_comma = field.find(',') != std::string_view::npos;
    if (mark_ != '.' || has_comma || !settled_) learn(field);
    if (mark_ == 0 && has_point != has_comma && (has_point || rules_.comma_is_likely))
        mark_ = has_point ? '.' : ',';

    if (const auto text = rules_.points_too && has_comma && rules_.mark == ','
                              ? parse_with(field, ',')
                              : std::nullopt) {
        value = *text;
        return true;
    }
    const auto parsed = parse_with(field, mark_ == ',' ? ',' : '.');
    const bool other_mark = mark_ == ',' ? has_point : has_comma;
    if (parsed && (!other_mark || grouping_)) {
        value = *parsed;
        return settled_ || !doubts_thousands(value, has_point || has_comma ? 3 : 0) ||
               refuse_thousands(field);
    }

    problem_ = in_quotes(field);
    if (parsed)
        problem_ +=
            " is ambiguous: its mark may be a decimal one or set off thousands. Add --decimal "
            "comma or --decimal point";
    else
        problem_ += std::string(" does not fit the decimal ") + (mark_ == ',' ? "comma" : "point") +
                    " in use. Correct it, or set the mark with --decimal";
    return false;
}

}  // namespace cli
