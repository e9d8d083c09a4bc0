// A gauge's groups, as a unit's law sees them.
#pragma once

#include <ewmachart/detail/check.hpp>
#include <ewmachart/model/continuous_law.hpp>

#include <vector>

namespace ewmachart::detail {

template <std::floating_point Real>
using unit_law = std::type_identity_t<basic_continuous_law<Real>>;

/// The gauge's edges in standard deviations of a unit, with the open ends.
template <std::floating_point Real>
std::vector<Real> standard_edges(const char* function, const std::vector<Real>& limits,
                                 const unit_law<Real>& unit) {
    require_gauge_limits(function, limits.data(), limits.size());
    std::vector<Real> edges{-infinity<Real>};
    for (const Real t : limits)
        edges.push_back((t - unit.in_control_mean()) / unit.in_control_sd());
    edges.push_back(infinity<Real>);
    return edges;
}

/// P(low < Z <= high), from the nearer tail.
template <std::floating_point Real>
Real chance_between(const basic_continuous_law<Real>& unit, Real low, Real high) {
    const bool upper = high == infinity<Real> || low > unit.shift().mean;
    const auto tail = [&](Real z) { return is_finite(z) ? unit.tail(z, upper) : 0; };
    return std::abs(tail(low) - tail(high));
}

template <std::floating_point Real>
void require_every_group(const char* function, const std::vector<Real>& probabilities) {
    for (std::size_t j = 0; j < probabilities.size(); ++j)
        if (!(probabilities[j] > 0))
            fail(function,
                 "no unit can fall in group " + text(j + 1) +
                     " while the process is in control, so it has no score: are the gauge "
                     "limits in the process's units?");
}

}  // namespace ewmachart::detail
