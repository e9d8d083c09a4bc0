// Numbers as text, and text made safe for where it is going.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

/// To this many significant digits.
std::string number(double value, int digits = 6);
/// The shortest text that reads back as the same number.
std::string exact(double value);
/// With as many digits as show a quantity of size `resolution` to four.
std::string measurement(double value, double resolution);
/// An ARL or a delay, to about three digits.
std::string duration(double value);
/// A probability, never rounded to 0% or 100% unless it is that.
std::string percent(double probability);
/// "1 line", "2 lines".
std::string counted(std::size_t count, std::string_view noun);
std::string joined(const std::vector<std::string>& items, std::string_view separator = ", ");
std::string number_row(const std::vector<double>& values, int digits);
/// "3, 7-9 and 12 more", from ascending positions.
std::string position_list(const std::vector<std::size_t>& positions);

std::string lower_case(std::string_view text);
bool is_utf8(std::string_view bytes);
void append_utf8(std::string& text, char32_t code);
/// The bytes as they are if they are UTF-8, and otherwise read as Windows-1252.
std::string to_utf8(std::string_view bytes);

/// With control and direction-changing characters spelt out, so that a terminal only shows them.
std::string printable(std::string_view text);
/// Printable, in quotes, and cut short if it is long.
std::string in_quotes(std::string_view text);
/// For HTML and SVG, as text or as an attribute's value.
std::string markup(std::string_view text);
/// Quoted where needed. Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_field(std::string_view text);

}  // namespace cli
