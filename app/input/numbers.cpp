#include "input/numbers.hpp"

#include "input/times.hpp"
#include "support/text.hpp"

#include <fast_float/fast_float.h>

namespace cli {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

/// In a column of counts, these may stand for zero, and an asterisk for a count that is withheld.
constexpr std::string_view dashes = "- -- --- – — none";

bool is_missing(std::string_view field) {
    constexpr std::size_t longest = 7;  // of these words
    if (field.size() > longest) return false;
    const std::string word = lower_case(field);
    return word.empty() || is_among(word, dashes) ||
           is_among(word, "* . ? na n/a n.a. #n/a #na #nv <na> nan -nan null (null) \\n missing");
}

/// The field with an ASCII minus sign and no plus sign. Apostrophes and special spaces between
/// thousands become plain spaces.
std::string plain_spelling(std::string_view field) {
    std::string text(field);
    replace_all(text, "\xE2\x88\x92", "-");
    for (const std::string_view gap :
         {"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "\xE2\x80\x99", "'"})
        replace_all(text, gap, " ");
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
    return !words.empty() && std::ranges::count(words, lower_case(field), lower_case) > 0;
}

}  // namespace

way_out as_missing(std::string_view field) {
    return {"take such cells as missing", flag_with_list("--missing", {std::string(field)})};
}

std::optional<double> rough_value(std::string_view field) {
    if (const auto value = parse_either(field)) return value;
    if (!has_digit(field)) return std::nullopt;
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
    if (options_->from_workbook && text_mark_ == 0 && mark == ',') text_mark_ = mark;
    if (mark_ == 0) mark_ = mark;
    settled_ = settled_ || mark == mark_;
    grouping_ =
        grouping_ || (mark == mark_ && field.find(point ? ',' : '.') != std::string_view::npos);
}

bool number_reader::refuse_mark(std::string_view field, const std::string& why) {
    problem_ = advising(in_quotes(field) + " is ambiguous: " + why,
                        {{"read 1,234 as a decimal and 1.234 as thousands", "--decimal comma"},
                         {"read them the other way", "--decimal point"}});
    return false;
}

bool number_reader::refuse_thousands(std::string_view field) {
    return refuse_mark(field, "beside " + numeral(seen_[quantity_].least_whole) + ", the mark in " +
                                  numeral(seen_[quantity_].most_marked, 7) +
                                  " may set off thousands");
}

bool number_reader::refuse(std::string_view field, const std::string& cause,
                           std::vector<way_out> ways) {
    ways.insert(ways.begin(), as_missing(field));
    problem_ = advising(in_quotes(field) + cause, ways);
    return false;
}

bool number_reader::is_listed_missing(std::string_view field, double value) const {
    return is_listed(field, options_->how.missing) ||
           std::ranges::any_of(options_->how.missing, [value](const std::string& word) {
               return parse_either(word) == value;
           });
}

bool number_reader::keep_unit(std::string_view field, std::string_view unit) {
    if (any_bare_ && unit.empty()) return true;
    if (!unit_) unit_ = unit;
    plain_ =
        unit_->empty() && std::ranges::none_of(options_->how.missing, [](const std::string& word) {
            return parse_either(word).has_value();
        });
    if (*unit_ == unit) return true;
    const auto words = [](std::string_view one) {
        return one.empty()            ? "no unit"
               : one == duration_unit ? "a duration's form"
                                      : "the unit " + in_quotes(one);
    };
    return refuse(field, " has " + words(unit) + ", where the chart's other values have " +
                             words(*unit_) + ". Write all in one unit, with one suffix");
}

bool number_reader::read_bound(std::string_view field, char bound, double& value) {
    const std::string& rule = options_->how.censored;
    censored_ += rule.empty() ? 0U : 1U;
    if (rule == "missing") value = std::nan("");
    // A count below 5 is from 0 to 4, of which 2 is the middle.
    if (rule == "half") value = options_->counts ? std::floor(value / 2) : value / 2;
    if (rule == "missing" ||
        (!std::isnan(value) && (rule == "limit" || (rule == "half" && bound == '<'))))
        return true;
    const std::string cause = " is a result beyond a limit, and leaving it out biases the mean";
    if (std::isnan(value)) return refuse(field, cause + ". Write the limit, as in <0.05");
    std::vector<way_out> ways{{"leave it out", "--censored missing"},
                              {"take the limit", "--censored limit"}};
    if (bound == '<') ways.push_back({"take half of it", "--censored half"});
    problem_ = advising(in_quotes(field) + cause, ways);
    return false;
}

bool number_reader::read_unusual(std::string_view field, double& value) {
    value = std::nan("");
    if (is_listed(field, options_->how.missing)) return true;
    if (options_->counts && field == "*")
        return refuse(field,
                      " may be a small count that is withheld, and leaving it out biases the mean");
    if (options_->counts && (is_among(lower_case(field), dashes) || lower_case(field) == "nil")) {
        if (options_->how.absent == "zero") value = 0;
        return !options_->how.absent.empty() ||
               refuse(field, " may be a count of zero or a missing one",
                      {{"take them as zero", "--absent zero"}});
    }
    if (is_missing(field)) return true;
    if (parse_either(field)) {
        if (!read_bare(field, value)) return false;
        if (!is_listed_missing(field, value)) return keep_unit(field, "");
        value = std::nan("");
        return true;
    }
    const auto dressed = undress(field);
    if (const auto length = read_duration(field); length && (!dressed || unit_ == duration_unit)) {
        // With letters, a duration is in seconds.
        const auto factor = unit_ && field.find(':') == std::string_view::npos
                                ? unit_factor("s", *unit_)
                                : std::nullopt;
        value = *length * factor.value_or(1);
        return factor || keep_unit(field, duration_unit);
    }
    if (dressed && (dressed->digits.empty() || parse_either(dressed->digits)))
        return read_dressed(field, *dressed, value);
    if (field != not_calculated) return refuse(field, " is not a finite number");
    problem_ = "a formula has no result. " + std::string(recalculate);
    return false;
}

bool number_reader::read_dressed(std::string_view field, const dressed_number& dressed,
                                 double& value) {
    const bool fraction = options_->from_workbook && !options_->how.percent_as_shown &&
                          dressed.unit == "%" && unit_ != "%";
    const auto factor =
        unit_ && dressed.unit != unit_ ? unit_factor(dressed.unit, *unit_) : std::nullopt;
    if (!factor && (dressed.bound == 0 || !dressed.unit.empty()) &&
        !keep_unit(field, fraction ? "" : dressed.unit))
        return false;
    // Numbers in another unit are of another size, which says nothing about their mark.
    const auto seen = seen_;
    if (factor) seen_ = {};
    const bool read = dressed.digits.empty() || read_bare(dressed.digits, value);
    if (factor) seen_ = seen;
    if (!read) return false;
    value = fraction ? value / 100 : value * factor.value_or(1);

    return dressed.bound == 0 || read_bound(field, dressed.bound, value);
}

/// Reads a field that is a bare number under one decimal mark or the other.
bool number_reader::read_bare(std::string_view field, double& value) {
    const bool has_point = field.find('.') != std::string_view::npos;
    const bool has_comma = field.find(',') != std::string_view::npos;
    if (mark_ != '.' || has_comma || !settled_) learn(field);
    if (mark_ == 0 && has_point != has_comma && (has_point || comma_is_likely_))
        mark_ = has_point ? '.' : ',';

    if (const auto text = options_->from_workbook && has_comma && text_mark_ == ','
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

    if (parsed) return refuse_mark(field, "its mark may be a decimal one or set off thousands");
    return refuse(field, std::string(" does not fit the decimal ") +
                             (mark_ == ',' ? "comma" : "point") +
                             " in use. Write all with one mark");
}

}  // namespace cli
