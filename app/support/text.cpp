#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace cli {
namespace {

/// The length of the well-formed UTF-8 sequence at the start, or 0.
std::size_t sequence_length(std::string_view bytes, char32_t& code) {
    const auto lead = static_cast<unsigned char>(bytes[0]);
    code = lead;
    if (lead < 0x80) return 1;
    const std::size_t length = 2U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
    if (lead < 0xC2 || lead > 0xF4 || bytes.size() < length) return 0;
    code = lead & (0xFFU >> (length + 1));
    for (std::size_t i = 1; i < length; ++i) {
        const auto byte = static_cast<unsigned char>(bytes[i]);
        if ((byte & 0xC0U) != 0x80) return 0;
        code = code << 6U | (byte & 0x3FU);
    }
    const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
    return overlong || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? 0 : length;
}

bool is_hidden(char32_t code) {
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069) || code == 0xFFFE || code == 0xFFFF;
}

}  // namespace

std::string number(double value, int digits) {
    std::array<char, 40> text{};
    return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value,
                                       std::chars_format::general, digits)
                             .ptr};
}

std::string exact(double value) {
    std::array<char, 40> text{};
    return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string measurement(double value, double resolution) {
    const double more =
        std::floor(std::log10(std::abs(value))) - std::floor(std::log10(resolution));
    return number(value,
                  static_cast<int>(std::isfinite(more) ? std::clamp(4 + more, 4.0, 16.0) : 4));
}

std::string duration(double value) {
    if (std::isinf(value)) return "never";
    return value >= 100 && value < 1e7 ? number(std::round(value), 7) : number(value, 3);
}

std::string percent(double probability) {
    if (probability < 1e-6) return "<0.0001%";
    if (probability > 1 - 1e-6) return ">99.9999%";
    const double more = std::floor(-std::log10(1 - probability) - 0.99);
    return number(100 * probability, 2 + static_cast<int>(std::max(0.0, more))) + "%";
}

std::string counted(std::size_t count, std::string_view noun) {
    return std::to_string(count) + " " + std::string(noun) + (count == 1 ? "" : "s");
}

std::string joined(const std::vector<std::string>& items, std::string_view separator) {
    std::string text;
    for (std::size_t i = 0; i < items.size(); ++i) (text += i > 0 ? separator : "") += items[i];
    return text;
}

std::string number_row(const std::vector<double>& values, int digits) {
    std::vector<std::string> items;
    items.reserve(values.size());
    for (const double value : values) items.push_back(number(value, digits));
    return joined(items);
}

std::string position_list(const std::vector<std::size_t>& positions) {
    std::vector<std::string> runs;
    std::size_t i = 0;
    for (; i < positions.size() && runs.size() < 12; ++i) {
        const std::size_t first = positions[i];
        while (i + 1 < positions.size() && positions[i + 1] <= positions[i] + 1) ++i;
        runs.push_back(std::to_string(first));
        if (positions[i] > first) runs.back() += "-" + std::to_string(positions[i]);
    }
    return joined(runs) +
           (i < positions.size() ? " and " + std::to_string(positions.size() - i) + " more" : "");
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (std::size_t i = 0; i < lower.size(); ++i) {
        const auto byte = static_cast<unsigned char>(lower[i]);
        const bool accented = i > 0 && lower[i - 1] == '\xC3' && byte >= 0x80 && byte <= 0x9E;
        if ((byte >= 'A' && byte <= 'Z') || accented) lower[i] = static_cast<char>(byte + 0x20);
    }
    return lower;
}

bool is_utf8(std::string_view bytes) {
    while (!bytes.empty() && static_cast<unsigned char>(bytes[0]) < 0x80) bytes.remove_prefix(1);
    for (char32_t code = 0; !bytes.empty();) {
        const std::size_t length = sequence_length(bytes, code);
        if (length == 0) return false;
        bytes.remove_prefix(length);
    }
    return true;
}

void append_utf8(std::string& text, char32_t code) {
    if (code < 0x80) return text.push_back(static_cast<char>(code));
    unsigned more = 1U + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
    text.push_back(static_cast<char>((0xFF80U >> more & 0xFFU) | code >> (6 * more)));
    while (more-- > 0) text.push_back(static_cast<char>(0x80U | (code >> (6 * more) & 0x3FU)));
}

std::string to_utf8(std::string_view bytes) {
    if (is_utf8(bytes)) return std::string(bytes);
    // Where Windows-1252 departs from Latin-1: bytes 0x80 to 0x9F.
    constexpr std::u32string_view special =
        U"\u20AC\uFFFD\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\uFFFD"
        U"\u017D\uFFFD\uFFFD\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A"
        U"\u0153\uFFFD\u017E\u0178";
    std::string text;
    for (const char c : bytes) {
        const auto byte = static_cast<unsigned char>(c);
        append_utf8(text, byte >= 0x80 && byte < 0xA0 ? special[byte - 0x80U] : byte);
    }
    return text;
}

std::string printable(std::string_view text) {
    const std::string valid = to_utf8(text);
    std::string shown;
    char32_t code = 0;
    for (std::string_view rest = valid; !rest.empty();) {
        rest.remove_prefix(sequence_length(rest, code));
        if (!is_hidden(code)) {
            append_utf8(shown, code);
            continue;
        }
        shown += "\\u";
        for (const unsigned shift : {12U, 8U, 4U, 0U})
            shown += "0123456789abcdef"[code >> shift & 15U];
    }
    return shown;
}

std::string in_quotes(std::string_view text) {
    std::string shown = printable(text);
    if (shown.size() > 48) {
        std::size_t cut = 45;
        while ((static_cast<unsigned char>(shown[cut]) & 0xC0U) == 0x80) --cut;
        shown.replace(cut, std::string::npos, "...");
    }
    return '"' + shown + '"';
}

std::string markup(std::string_view text) {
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

std::string csv_field(std::string_view text) {
    std::string field = printable(text);
    const std::size_t first = field.find_first_not_of(' ');
    const bool plain_negative = field.size() > 1 && field[0] == '-' &&
                                field.find_first_not_of("0123456789.", 1) == std::string::npos;
    if (first != std::string::npos && !plain_negative &&
        std::string_view("=+-@").find(field[first]) != std::string_view::npos)
        field.insert(field.begin(), '\'');
    if (field.find_first_of(",;\"") == std::string::npos) return field;
    std::string wrapped = "\"";
    for (const char c : field) wrapped.append(c == '"' ? 2 : 1, c);
    return wrapped + '"';
}

}  // namespace cli
