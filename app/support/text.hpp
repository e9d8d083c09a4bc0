// Numbers as text, and text made safe for where it is going. The program words these as the
// library's summaries do, and uses nothing else of the library's details.
#pragma once

#include <ewmachart/detail/printable.hpp>
#include <ewmachart/detail/prose.hpp>

#include <algorithm>
#include <string>
#include <string_view>

namespace cli {

using ewmachart::detail::append_utf8, ewmachart::detail::count_of, ewmachart::detail::duration,
    ewmachart::detail::in_quotes, ewmachart::detail::is_utf8, ewmachart::detail::joined,
    ewmachart::detail::measurement, ewmachart::detail::numeral, ewmachart::detail::percent,
    ewmachart::detail::printable, ewmachart::detail::to_utf8;

/// The shortest text that reads back as the same number.
std::string exact(double value);

std::string lower_case(std::string_view text);

inline bool is_ascii(std::string_view text) {
    return std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < 0x80; });
}

/// A label in UTF-8, with plain spaces for no-break ones. Labels that look alike are then equal.
std::string plain_label(std::string_view text);

/// Whether two cells are the same but for their letter case and kind of spaces.
bool same_words(std::string_view a, std::string_view b);

/// Appends the text in quotation marks, as one field of one line.
void append_quoted(std::string& line, std::string_view text);

/// Quoted where needed. Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_field(std::string_view text);

}  // namespace cli
