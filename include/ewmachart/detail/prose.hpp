// Numbers, lists and users' text, as people read them in a terminal or on a page.
#pragma once

#include <ewmachart/detail/numbers.hpp>

#include <boost/locale/utf.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <iterator>
#include <string_view>
#include <vector>

namespace ewmachart::detail {

using utf8 = boost::locale::utf::utf_traits<char>;

inline bool is_hidden(char32_t code) {
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069) || code == 0xFFFE || code == 0xFFFF;
}

/// With control and direction-changing characters spelt out, so that a terminal only shows them.
/// Bytes that are not UTF-8 become the replacement character.
inline std::string printable(std::string_view text) {
    constexpr char32_t replacement = 0xFFFD;
    std::string shown;
    for (auto at = text.begin(); at != text.end();) {
        const auto start = at;
        char32_t code = utf8::decode(at, text.end());
        if (!boost::locale::utf::is_valid_codepoint(code)) {
            code = replacement;
            at = start + 1;
        }
        if (!is_hidden(code)) {
            utf8::encode(code, std::back_inserter(shown));
            continue;
        }
        shown += "\\u";
        for (const unsigned shift : {12U, 8U, 4U, 0U})
            shown += "0123456789abcdef"[code >> shift & 15U];
    }
    return shown;
}

/// Printable, and cut to about this many letters' width. The cut is in the middle, since long names
/// often differ only at one end.
inline std::string clipped(std::string_view text, std::size_t letters) {
    const auto width_of = [](char c) -> std::size_t {
        const auto byte = static_cast<unsigned char>(c);
        if (utf8::is_trail(c)) return 0;
        return byte >= 0xE3 || byte == 'W' || byte == 'M' ? 2 : 1;  // as Chinese and Japanese are
    };
    const std::string shown = printable(text);
    std::size_t whole = 0;
    for (const char c : shown) whole += width_of(c);
    if (whole <= letters) return shown;
    const std::size_t each_end = letters > 0 ? (letters - 1) / 2 : 0;
    std::size_t head = 0;
    std::size_t tail = 0;
    for (std::size_t i = 0, before = 0; i <= shown.size(); before += width_of(shown[i++])) {
        if (utf8::is_trail(shown[i])) continue;
        if (before <= each_end) head = i;
        if (tail == 0 && whole - before <= each_end) tail = i;
    }
    return shown.substr(0, head) + "\xE2\x80\xA6" + shown.substr(tail);
}

/// Printable, in quotes, and cut to about this many letters' width.
inline std::string in_quotes(std::string_view text, std::size_t letters = 60) {
    return '"' + clipped(text, letters) + '"';
}

/// For HTML and SVG, as text or as an attribute's value.
inline std::string markup(std::string_view text) {
    std::string escaped;
    for (const char c : printable(text)) {
        switch (c) {
            case '&': escaped += "&amp;"; break;
            case '<': escaped += "&lt;"; break;
            case '>': escaped += "&gt;"; break;
            case '"': escaped += "&quot;"; break;
            case '\'': escaped += "&#39;"; break;
            default: escaped += c;
        }
    }
    return escaped;
}

/// To this many significant digits, and with no exponent unless the number is very large or small.
inline std::string numeral(double value, int digits = 6) {
    std::array<char, 40> text{};
    char* const first = text.data();
    char* end =
        std::to_chars(first, first + text.size(), value, std::chars_format::general, digits).ptr;
    if (const double size = std::abs(value);
        std::find(first, end, 'e') != end && size >= 1e-6 && size < 1e12) {
        const double places = digits - 1 - std::floor(std::log10(size)),
                     power = std::pow(10.0, std::abs(places));
        const double rounded =
            places < 0 ? std::round(value / power) * power : std::round(value * power) / power;
        end = std::to_chars(first, first + text.size(), rounded, std::chars_format::fixed).ptr;
    }
    return {first, end};
}

/// With as many digits as show a quantity of size `resolution` to four.
inline std::string measurement(double value, double resolution) {
    const double more =
        std::floor(std::log10(std::abs(value))) - std::floor(std::log10(resolution));
    return numeral(value,
                   static_cast<int>(std::isfinite(more) ? std::clamp(4 + more, 4.0, 16.0) : 4));
}

/// An ARL or a delay, to about three digits.
inline std::string duration(double value) {
    if (std::isinf(value)) return "never";
    return value >= 100 && value < 1e7 ? numeral(std::round(value), 7) : numeral(value, 3);
}

/// A probability, never rounded to 0% or 100% unless it is that.
inline std::string percent(double probability) {
    if (probability < 1e-6) return "<0.0001%";
    if (probability > 1 - 1e-6) return ">99.9999%";
    const double more = std::floor(-std::log10(1 - probability) - 0.99);
    return numeral(100 * probability, 2 + static_cast<int>(max_of(0.0, more))) + "%";
}

/// "1 line", "2 lines".
inline std::string count_of(std::size_t count, std::string_view noun) {
    return std::to_string(count) + " " + std::string(noun) + (count == 1 ? "" : "s");
}

inline std::string joined(const std::vector<std::string>& items,
                          std::string_view separator = ", ") {
    std::string text;
    for (std::size_t i = 0; i < items.size(); ++i) (text += i > 0 ? separator : "") += items[i];
    return text;
}

inline std::string numerals(const std::vector<double>& values, int digits) {
    std::vector<std::string> items;
    for (const double value : values) items.push_back(numeral(value, digits));
    return joined(items);
}

/// "3, 7-9 and 12 more", from ascending positions. They may be only the first of a larger `total`.
inline std::string position_list(const std::vector<std::size_t>& positions, std::size_t total = 0) {
    std::vector<std::string> runs;
    std::size_t i = 0;
    for (; i < positions.size() && runs.size() < 12; ++i) {
        const std::size_t first = positions[i];
        while (i + 1 < positions.size() && positions[i + 1] <= positions[i] + 1) ++i;
        runs.push_back(std::to_string(first));
        if (positions[i] > first) runs.back() += "-" + std::to_string(positions[i]);
    }
    const std::size_t more = max_of(total, positions.size()) - i;
    return i == 0 ? std::to_string(more)
                  : joined(runs) + (more > 0 ? " and " + std::to_string(more) + " more" : "");
}

}  // namespace ewmachart::detail
