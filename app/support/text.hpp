// Numbers as text, and text made safe for where it is going. The program words these as the
// library's summaries do, and uses nothing else of the library's details.
#pragma once

#include <ewmachart/detail/prose.hpp>

#include <clocale>
#include <cwctype>

namespace cli {

using ewmachart::detail::count_of, ewmachart::detail::duration, ewmachart::detail::in_quotes,
    ewmachart::detail::joined, ewmachart::detail::measurement, ewmachart::detail::numeral,
    ewmachart::detail::percent, ewmachart::detail::printable, ewmachart::detail::utf8;

/// The shortest text that reads back as the same number.
inline std::string exact(double value) {
    std::array<char, 40> text{};
    return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

inline bool is_ascii(std::string_view text) {
    unsigned bits = 0;
    for (const char c : text) bits |= static_cast<unsigned char>(c);
    return bits < 0x80;
}

inline bool is_utf8(std::string_view bytes) {
    for (auto at = bytes.begin(); at != bytes.end();)
        if (!boost::locale::utf::is_valid_codepoint(utf8::decode(at, bytes.end()))) return false;
    return true;
}

inline std::string lower_case(std::string_view text) {
    if (is_ascii(text)) {
        std::string lower(text);
        for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c + 'a' - 'A') : c;
        return lower;
    }
    static const locale_t unicode = ::newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    std::string lower;
    const std::string valid = is_utf8(text) ? std::string(text) : printable(text);
    for (auto at = valid.begin(); at != valid.end();) {
        const auto code = static_cast<wint_t>(utf8::decode_valid(at));
        utf8::encode(unicode != nullptr ? ::towlower_l(code, unicode) : std::towlower(code),
                     std::back_inserter(lower));
    }
    return lower;
}

inline void replace_all(std::string& text, std::string_view from, std::string_view to) {
    for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
        text.replace(at, from.size(), to);
}

inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

inline bool has_digit(std::string_view text) {
    return std::ranges::any_of(text, is_digit);
}

/// Whether a list of words, with single spaces between them, holds this one.
inline bool is_among(std::string_view word, std::string_view list) {
    if (word.empty() || word.find(' ') != std::string_view::npos) return false;
    for (auto at = list.find(word); at != std::string_view::npos; at = list.find(word, at + 1))
        if ((at == 0 || list[at - 1] == ' ') &&
            (at + word.size() == list.size() || list[at + word.size()] == ' '))
            return true;
    return false;
}

/// Whether any word of the text is in such a list. Letter case does not count, and digits and marks
/// end a word.
inline bool has_word(std::string_view text, std::string_view list) {
    std::string word;
    for (const char c : lower_case(text) + ' ') {
        if ((c >= 'a' && c <= 'z') || static_cast<unsigned char>(c) > 127)
            word += c;
        else if (is_among(std::exchange(word, {}), list))
            return true;
    }
    return false;
}

/// A label with plain spaces for no-break ones. Labels that look alike are then equal.
inline std::string plain_label(std::string_view text) {
    std::string plain(text);
    for (const std::string_view space : {"\xC2\xA0", "\xE2\x80\xAF"})
        replace_all(plain, space, " ");
    return plain;
}

/// Whether two cells are the same but for their letter case and kind of spaces.
inline bool same_words(std::string_view a, std::string_view b) {
    if (a.empty() || b.empty() || (a[0] > 0 && (a[0] | 0x20) != (b[0] | 0x20)))
        return a == b;  // spares most the work
    return lower_case(plain_label(a)) == lower_case(plain_label(b));
}

/// Appends the text in quotation marks, as one field of one line.
inline void append_quoted(std::string& line, std::string_view text) {
    line += '"';
    for (const char c : text)
        line.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' || c == '\t' ? ' ' : c);
    line += '"';
}

/// Quoted where needed. Text that a spreadsheet would run as a formula gets a leading apostrophe.
inline std::string csv_field(std::string_view text) {
    std::string field = printable(text);
    const std::size_t first = field.find_first_not_of(' ');
    const bool plain_negative = field.size() > 1 && field[0] == '-' &&
                                field.find_first_not_of("0123456789.", 1) == std::string::npos;
    if (first != std::string::npos && !plain_negative &&
        std::string_view("=+-@").find(field[first]) != std::string_view::npos)
        field.insert(field.begin(), '\'');
    if (field.find_first_of(",;\"") == std::string::npos) return field;
    std::string wrapped;
    append_quoted(wrapped, field);
    return wrapped;
}

}  // namespace cli
