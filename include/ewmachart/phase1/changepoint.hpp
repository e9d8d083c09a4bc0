// The constant of the likelihood-ratio test for a step change (Sullivan and Woodall, 1996).
#pragma once

#include <ewmachart/phase1/detail/changepoint_search.hpp>

namespace ewmachart {

/// The in-control mean of the likelihood ratio for a change between `before` values and the `after`
/// values that follow them.
template <std::floating_point Real = double>
Real expected_likelihood_ratio(std::size_t before, std::size_t after) {
    detail::require_size("expected_likelihood_ratio", "before", before, 2);
    detail::require_size("expected_likelihood_ratio", "after", after, 2);
    const auto g = [](std::size_t m) {
        return detail::expected_log_variance(static_cast<detail::wide_t<Real>>(m));
    };
    return static_cast<Real>(g(before + after) - g(before) - g(after));
}

}  // namespace ewmachart
