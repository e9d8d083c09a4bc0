// A baseline's values in order: what new values are ranked among.
#pragma once

#include <cstddef>
#include <vector>
namespace ewmachart {

/// Of a long baseline it keeps a few hundred values, whose normal scores are evenly spaced.
struct rank_table {
    std::size_t count = 0;             ///< of all the baseline's values
    std::vector<double> values{};      ///< ascending, from the least to the greatest
    std::vector<std::size_t> below{};  ///< how many of all lie below each
    std::vector<std::size_t> equal{};  ///< and how many equal it
    double median = 0;                 ///< of all the baseline's values
};

}  // namespace ewmachart
