// An instrument's checks, and its error in one unit.
#pragma once

#include <ewmachart/model/detail/checks.hpp>

namespace ewmachart {
template <std::floating_point Real>
struct basic_instrument;
}

namespace ewmachart::detail {

template <std::floating_point Real>
void check(const char* function, const basic_instrument<Real>& device) {
    require_finite(function, "intercept", device.intercept);
    require(device.slope != 0 && is_finite(device.slope), function, "slope", device.slope,
            "be finite and not zero: readings would say nothing about the process");
    require_not_negative(function, "error_variance", device.error_variance);
    require_finite(function, "variance_slope", device.variance_slope);
    require_size(function, "repeats", device.repeats, 1);
}

/// The standard deviation of the error in a unit's value, when the true mean is `level`.
template <std::floating_point Real>
Real unit_error(const basic_instrument<Real>& device, Real level) {
    const Real variance = device.error_variance + device.variance_slope * level;
    require_not_negative("instrument", "error_variance + variance_slope * mean", variance);
    return std::sqrt(variance / static_cast<Real>(device.repeats));
}

}  // namespace ewmachart::detail
