// What a subgroup comes to.
#pragma once

#include <cstddef>
namespace ewmachart {

/// A subgroup's mean, and the number of values behind it: 0 if it is empty.
struct plotted_value {
    double mean = 0;       ///< 0 if the subgroup is empty
    std::size_t size = 0;  ///< the number of values that are present
};

}  // namespace ewmachart
