// Text from outside, made safe for a terminal or a page.
#pragma once

#include <string>
#include <string_view>

namespace ewmachart::detail {

/// The length of the well-formed UTF-8 sequence at the start, or 0.
inline std::size_t sequence_length(std::string_view bytes, char32_t& code) {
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

inline bool is_hidden(char32_t code) {
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069) || code == 0xFFFE || code == 0xFFFF;
}

inline bool is_utf8(std::string_view bytes) {
    while (!bytes.empty() && static_cast<unsigned char>(bytes[0]) < 0x80) bytes.remove_prefix(1);
    for (char32_t code = 0; !bytes.empty();) {
        const std::size_t length = sequence_length(bytes, code);
        if (length == 0) return false;
        bytes.remove_prefix(length);
    }
    return true;
}

inline void append_utf8(std::string& text, char32_t code) {
    if (code < 0x80) return text.push_back(static_cast<char>(code));
    unsigned more = 1U + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
    text.push_back(static_cast<char>((0xFF80U >> more & 0xFFU) | code >> (6 * more)));
    while (more-- > 0) text.push_back(static_cast<char>(0x80U | (code >> (6 * more) & 0x3FU)));
}

/// The bytes as they are if they are UTF-8, and otherwise read as Windows-1252.
inline std::string to_utf8(std::string_view bytes) {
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

/// With control and direction-changing characters spelt out, so that a terminal only shows them.
inline std::string printable(std::string_view text) {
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

/// Printable, in quotes, and cut short if it is long.
inline std::string in_quotes(std::string_view text) {
    std::string shown = printable(text);
    if (shown.size() > 48) {
        std::size_t cut = 45;
        while ((static_cast<unsigned char>(shown[cut]) & 0xC0U) == 0x80) --cut;
        shown.replace(cut, std::string::npos, "...");
    }
    return '"' + shown + '"';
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

/// Printable, and cut to about this many letters' width.
inline std::string clipped(const std::string& text, std::size_t letters) {
    const std::string shown = printable(text);
    std::size_t width = 0;
    std::size_t fits = 0;  // bytes, with room left for the dots
    for (std::size_t i = 0; i < shown.size(); ++i) {
        const auto byte = static_cast<unsigned char>(shown[i]);
        if ((byte & 0xC0U) == 0x80) continue;
        if (width + 2 <= letters) fits = i;
        width += byte >= 0xE3 || byte == 'W' || byte == 'M' ? 2 : 1;  // as Chinese and Japanese are
    }
    return width <= letters ? shown : shown.substr(0, fits) + "\xE2\x80\xA6";
}

}  // namespace ewmachart::detail
