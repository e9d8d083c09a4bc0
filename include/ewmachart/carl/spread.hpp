// CARL for a chart of the spread, alone or beside that of the mean.
#pragma once

#include <ewmachart/carl/carl.hpp>
#include <ewmachart/carl/detail/spread_carl.hpp>
#include <ewmachart/run_length/spread.hpp>

#include <memory>

namespace ewmachart {

/// The ARL of limits that were drawn from estimates with this error.
template <spread_form Form>
double conditional_arl(const Form& c, const estimation_error& error,
                       const normal_shift& shift = {}) {
    detail::require_finite("conditional_arl", "the mean's error", error.mean);
    detail::require_positive("conditional_arl", "sigma_ratio", error.sigma_ratio);
    return mean(run_length(
        c, {(shift.mean - error.mean) / error.sigma_ratio, shift.sd_ratio / error.sigma_ratio}));
}

/// The distribution of the ARL of a chart of the spread, or of several charts, over the baselines
/// that they might have been fitted to.
template <spread_form Form>
carl_distribution carl(const Form& c, const baseline_law& baseline,
                       const normal_shift& shift = {}) {
    const chart_pair pair = detail::as_pair(c);
    if (pair.is_single()) return carl(pair.mean, baseline, shift);
    detail::check_solvable("carl", pair);
    detail::check("carl", shift);
    return carl_distribution(std::make_shared<detail::spread_carl<double>>(
        detail::conditional_spread{pair, shift}, baseline));
}

}  // namespace ewmachart
