// The argument of an upper-tail query, as in cdf(complement(distribution, x)).
#pragma once

#include <type_traits>

namespace ewmachart {

/// Made by `complement`.
template <class Distribution>
    requires std::is_class_v<Distribution>
struct complemented {
    Distribution of;       ///< the distribution
    long double argument;  ///< where its upper tail begins, or that tail's probability
};

}  // namespace ewmachart
