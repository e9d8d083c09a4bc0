// The units that are known, and which of them differ only by a factor.
#pragma once

#include <optional>
#include <string_view>

namespace cli {

bool is_currency(std::string_view text);

/// Whether the text is a known unit, alone or per something else.
bool is_known_unit(std::string_view text);

/// How many of `to` one of `from` is, if a closed list has both as units of one quantity.
std::optional<double> unit_factor(std::string_view from, std::string_view to);

}  // namespace cli
