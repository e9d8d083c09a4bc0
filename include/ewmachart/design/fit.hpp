// The main job: baseline -> estimates -> designed chart.
#pragma once

#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/design/detail/fit_entries.hpp>
#include <ewmachart/design/fitted_chart.hpp>
#include <ewmachart/phase1/custom_estimator.hpp>
#include <ewmachart/phase1/detail/data.hpp>

#if EWMACHART_DETAIL_DEFINES_ALL
#include <ewmachart/design/detail/fitting.hpp>
#endif

namespace ewmachart {

/// The papers' chart. It estimates the process from a baseline and designs the limit for the
/// estimator that was used. The guarantee is for baselines of independent normal values from a
/// stable process. The chart's own limit is replaced, unless the criterion is `given_limit`.
/// @param baseline nested ranges, a matrix with a subgroup a row, a flat range of individuals, or
/// `subgroups`; leave missing values out
/// @param c the chart's lambda, sides, shape and start
/// @param goal what the limit is to achieve
/// @param options the estimator, the size to monitor, and a mean or sigma that is given
/// @throws std::invalid_argument for NaN, fewer than two subgroups, or an argument out of range.
/// @throws std::domain_error for a baseline that gives no estimates, such as a constant.
template <baseline_data Data, std::floating_point Real = detail::real_of<Data>>
basic_fitted_chart<Real> fit(const Data& baseline, const basic_chart<Real>& c,
                             const criterion& goal, const fit_options& options) {
    return detail::fit_subgroups<detail::estimators::all>(
        detail::as_subgroups<Data, Real>(baseline), c, goal, options);
}

/// `fit` with the default options. Only what they and this criterion need is compiled.
template <baseline_data Data, std::floating_point Real = detail::real_of<Data>,
          std::convertible_to<criterion> Goal = criterion>
basic_fitted_chart<Real> fit(const Data& baseline, const basic_chart<Real>& c, const Goal& goal) {
    if constexpr (detail::is_precompiled<Real>)
        return fit(baseline, c, goal, fit_options{});
    else
        return detail::fit_subgroups<detail::estimators::classical>(
            detail::as_subgroups<Data, Real>(baseline), c, goal, fit_options{});
}

/// `fit` with the default guarantee: 90% of baselines reach an ARL of 370.
template <baseline_data Data, std::floating_point Real = detail::real_of<Data>>
basic_fitted_chart<Real> fit(const Data& baseline, const basic_chart<Real>& c) {
    return fit(baseline, c, guaranteed{});
}

/// `fit` with the user's `own` estimator, which must follow shifts and rescalings of the data. Its
/// law is simulated. Of `options.estimator` only the model is used. Empty subgroups are left out
/// before the call.
template <baseline_data Data, std::floating_point Real = detail::real_of<Data>,
          custom_estimator<Real> Estimator>
basic_fitted_chart<Real> fit(const Data& baseline, const basic_chart<Real>& c,
                             const criterion& goal, const Estimator& own,
                             const fit_options& options = {}) {
    const auto erased = [estimate = Estimator(own)](const basic_subgroups<Real>& data) mutable {
        const auto found = estimate(data);
        return basic_process<Real>{static_cast<Real>(found.mean), static_cast<Real>(found.sigma)};
    };
    return detail::fit_with_own<Real>(detail::as_subgroups<Data, Real>(baseline), c, goal, erased,
                                      options);
}

}  // namespace ewmachart
