// A law that changes over the first few points.
#pragma once

#include <ewmachart/model/discrete_law.hpp>
#include <ewmachart/model/normal_shift.hpp>

#include <vector>

namespace ewmachart {

/// The plotted value's law at each point in turn. The last holds from there on.
template <class Law>
    requires std::same_as<Law, normal_shift> || std::same_as<Law, discrete_law>
struct changing_law {
    std::vector<Law> laws{};  ///< from the first point on; at least one
};

}  // namespace ewmachart
