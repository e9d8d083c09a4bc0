// Random draws of CARL.
#pragma once

#include <ewmachart/carl/carl.hpp>
#include <ewmachart/carl/detail/error_draws.hpp>

#include <vector>

namespace ewmachart {

/// The CARLs of random baselines, 10,000 by default, each good to a relative 1e-6.
template <std::floating_point Real = double>
std::vector<Real> sample_carl(const basic_chart<Real>& c, const baseline_law& baseline,
                              const basic_normal_shift<std::type_identity_t<Real>>& shift = {},
                              const simulation& run = {}) {
    using wide = detail::wide_t<Real>;
    detail::checked_recursion("sample_carl", c);
    const auto law = detail::checked_shift<wide>("sample_carl", shift);
    const auto errors = detail::sample_errors(baseline, detail::with_default(run, 10'000));
    std::vector<Real> carls;
    carls.reserve(errors.size());
    for (const wide value : detail::normal_carls(detail::widen(c), law, errors, run.threads)) {
        if (!detail::is_finite(value))
            detail::fail("sample_carl", "a CARL is finite but too large to compute");
        carls.push_back(detail::narrow<Real>("sample_carl", value));
    }
    return carls;
}

EWMACHART_DETAIL_PRECOMPILED(std::vector<double> sample_carl<double>(
    const chart&, const baseline_law&, const normal_shift&, const simulation&));

}  // namespace ewmachart
