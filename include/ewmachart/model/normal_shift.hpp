// The normal law of the plotted value.
#pragma once

#include <concepts>

namespace ewmachart {

/// A normal plotted value, described against the in-control one that the limits were drawn for.
template <std::floating_point Real>
struct basic_normal_shift {
    Real mean = 0;      ///< in standard errors of the plotted value
    Real sd_ratio = 1;  ///< actual standard deviation over the in-control one
};

/// `basic_normal_shift` for doubles.
using normal_shift = basic_normal_shift<double>;

}  // namespace ewmachart
