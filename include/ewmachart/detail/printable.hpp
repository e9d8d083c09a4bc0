// Text from outside, made safe for a terminal or a page.
#pragma once

#include <boost/locale/utf.hpp>

#include <iterator>
#include <string>
#include <string_view>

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

}  // namespace ewmachart::detail
