// Numbers as text, and text made safe for where it is going. The program words these as the
// library's summaries do, and uses nothing else of the library's details.
#pragma once

#include <ewmachart/detail/prose.hpp>

namespace cli {

using ewmachart::detail::count_of, ewmachart::detail::duration, ewmachart::detail::in_quotes,
    ewmachart::detail::joined, ewmachart::detail::measurement, ewmachart::detail::numeral,
    ewmachart::detail::percent, ewmachart::detail::printable, ewmachart::detail::utf8;

/// The shortest text that reads back as the same number.
std::string exact(double value);

std::string lower_case(std::string_view text);

inline bool is_ascii(std::string_view text) {
    unsigned bits = 0;
    for (const char c : text) bits |= static_cast<unsigned char>(c);
    return bits < 0x80;
}

void replace_all(std::string& text, std::string_view from, std::string_view to);

bool is_utf8(std::string_view bytes);

inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

inline bool has_digit(std::string_view text) {
    return std::ranges::any_of(text, is_digit);
}

/// Whether a list of words, with single spaces between them, holds this one.
bool is_among(std::string_view word, std::string_view list);

/// Whether any word of the text is in such a list. Letter case does not count, and digits and marks
/// end a word.
bool has_word(std::string_view text, std::string_view list);

/// A label with plain spaces for no-break ones. Labels that look alike are then equal.
std::string plain_label(std::string_view text);

/// Whether two cells are the same but for their letter case and kind of spaces.
bool same_words(std::string_view a, std::string_view b);

/// Appends the text in quotation marks, as one field of one line.
void append_quoted(std::string& line, std::string_view text);

/// Quoted where needed. Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_field(std::string_view text);

}  // namespace cli
