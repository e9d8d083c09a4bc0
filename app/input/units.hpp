// Units that differ only by a factor.
#pragma once

#include <optional>
#include <string_view>

namespace cli {

/// How many of `to` one of `from` is, if both are units of time, or one unit under two prefixes.
std::optional<double> unit_factor(std::string_view from, std::string_view to);

}  // namespace cli
