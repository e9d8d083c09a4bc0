// The normal law of the plotted value.
#pragma once

#include <ewmachart/detail/check.hpp>

#include <concepts>

namespace ewmachart {

/// A normal plotted value, described against the in-control one that the limits were drawn for.
template <std::floating_point Real>
struct basic_normal_shift {
    Real mean = 0;      ///< in standard errors of the plotted value
    Real sd_ratio = 1;  ///< actual standard deviation over the in-control one
};
using normal_shift = basic_normal_shift<double>;

namespace detail {

template <std::floating_point Real>
void check(const char* function, const basic_normal_shift<Real>& shift) {
    require(shift.mean >= Real(-1e6) && shift.mean <= Real(1e6), function, "shift", shift.mean,
            "be a number between -1e6 and 1e6");
    require_positive(function, "sd_ratio", shift.sd_ratio);
}

}  // namespace detail
}  // namespace ewmachart
