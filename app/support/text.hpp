// Numbers as text, and text made safe for where it is going. The program words these as the
// library's summaries do, and uses nothing else of the library's details.
#pragma once

#include <ewmachart/detail/printable.hpp>
#include <ewmachart/detail/prose.hpp>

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

/// Quoted where needed. Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_field(std::string_view text);

}  // namespace cli
