// The limits and the CARL of a chart of the spread of normal values, alone or beside that of their
// mean.
#pragma once

#include <ewmachart/design/baseline_law.hpp>
#include <ewmachart/design/carl_distribution.hpp>
#include <ewmachart/design/criteria.hpp>
#include <ewmachart/run_length/run_length.hpp>
#include <ewmachart/run_length/spread.hpp>

namespace ewmachart::detail {

/// `law` may be null if the criterion needs none.
EWMACHART_API spread_design<chart_pair> design_spread(chart_pair c, const criterion& wanted,
                                                      const baseline_law* law);

EWMACHART_API carl_distribution joint_carl(const chart_pair& c, const baseline_law& baseline,
                                           const normal_shift& shift);

template <spread_form Form>
spread_design<Form> as_form(const spread_design<chart_pair>& found) {
    if constexpr (std::same_as<Form, chart_pair>)
        return found;
    else
        return {found.chart.spread, found.arl, 0, found.spread_limit_error, found.criterion_error};
}

}  // namespace ewmachart::detail

namespace ewmachart {

/// The limits of a chart of the spread, or of several charts together, for normal values and any
/// criterion. Two limits of the spread are ARL-unbiased: the ARL is longest in control. For several
/// charts the criterion is about a signal from any.
/// @throws std::domain_error if a limit that is given leaves the others no false alarms.
template <spread_form Form>
spread_design<Form> design(const Form& c, const criterion& goal, const baseline_law& baseline) {
    return detail::as_form<Form>(detail::design_spread(detail::as_pair(c), goal, &baseline));
}

/// The textbook limits of those charts, for a mean and sigma that are known.
template <spread_form Form>
spread_design<Form> design(const Form& c, const known& goal) {
    return detail::as_form<Form>(detail::design_spread(detail::as_pair(c), goal, nullptr));
}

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
    return detail::joint_carl(detail::as_pair(c), baseline, shift);
}

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/design/carl.hpp>
#include <ewmachart/design/detail/spread_search.hpp>

namespace ewmachart::detail {

EWMACHART_API carl_distribution joint_carl(const chart_pair& c, const baseline_law& baseline,
                                           const normal_shift& shift) {
    if (c.is_single()) return carl(c.mean, baseline, shift);
    check_solvable("carl", c);
    check("carl", shift);
    return carl_distribution(std::make_shared<spread_carl>(conditional_spread{c, shift}, baseline));
}

}  // namespace ewmachart::detail
#endif
