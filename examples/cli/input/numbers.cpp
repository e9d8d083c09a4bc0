#include "input/numbers.hpp"

#include "support/text.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>
#include <optional>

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

/// With a plain minus sign, no plus sign, and a space for each other way of setting off thousands.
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

/// The number under this decimal mark. Thousands may be set off by spaces or by the other mark.
std::optional<double> parse_with(std::string_view field, char mark) {
    if (field.size() > 400) return std::nullopt;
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
    double value = 0;
    const auto [end, error] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(value))
        return std::nullopt;
    return value;
}

}  // namespace

cell_kind kind_of(std::string_view field) {
    if (is_missing(field)) return cell_kind::missing;
    return parse_with(field, '.') || parse_with(field, ',') ? cell_kind::number : cell_kind::text;
}

void number_reader::learn(std::string_view field) {
    const bool point = parse_with(field, '.').has_value();
    if (point == parse_with(field, ',').has_value()) return;
    const char mark = point ? '.' : ',';
    if (mark_ == 0) mark_ = mark;
    grouping_ =
        grouping_ || (mark == mark_ && field.find(point ? ',' : '.') != std::string_view::npos);
}

bool number_reader::read_unusual(std::string_view field, double& value) {
    // Long numbers and exponents, as programs write them, need none of the work below.
    if (mark_ == '.' && !field.empty()) {
        const auto [end, error] =
            fast_float::from_chars(field.data(), field.data() + field.size(), value);
        if (error == std::errc{} && end == field.data() + field.size() && std::isfinite(value))
            return true;
    }
    value = std::nan("");
    if (is_missing(field)) return true;
    const bool has_point = field.find('.') != std::string_view::npos;
    const bool has_comma = field.find(',') != std::string_view::npos;
    if (mark_ != '.' || has_comma) learn(field);
    if (mark_ == 0 && has_point != has_comma && (has_point || comma_is_likely_))
        mark_ = has_point ? '.' : ',';

    const auto parsed = parse_with(field, mark_ == ',' ? ',' : '.');
    const bool other_mark = mark_ == ',' ? has_point : has_comma;
    if (parsed && (!other_mark || grouping_)) {
        value = *parsed;
        return true;
    }

    problem_ = in_quotes(field);
    if (kind_of(field) == cell_kind::text)
        problem_ += " is not a finite number. Correct it, or leave it empty if it is missing";
    else if (parsed)
        problem_ +=
            " is ambiguous: its mark may be a decimal one or set off thousands. Add --decimal "
            "comma or --decimal point";
    else
        problem_ += std::string(" does not fit the decimal ") + (mark_ == ',' ? "comma" : "point") +
                    " in use. Correct it, or set the mark with --decimal";
    return false;
}

}  // namespace cli
