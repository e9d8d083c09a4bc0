// The papers' chart, fitted to a baseline. kinds/any_kind.hpp has `fit` for every other chart, and
// takes longer to compile.
#pragma once

#include <ewmachart/kinds/recipe.hpp>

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
EWMACHART_API control_chart fit(const subgroups& baseline, const chart& c, const criterion& goal,
                                const fit_options& options);

/// The papers' chart with the default options. By default, 90% of baselines reach an ARL of 370.
EWMACHART_API control_chart fit(const subgroups& baseline, const chart& c,
                                const criterion& goal = {});

/// The papers' chart with the user's `own` estimator, whose law is simulated.
template <custom_estimator Estimator>
control_chart fit(const subgroups& baseline, const chart& c, const criterion& goal,
                  const Estimator& own, fit_options options = {}) {
    options.own = detail::as_own(own);
    return fit(baseline, c, goal, options);
}

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/kinds/normal/detail/mean_fit.hpp>

namespace ewmachart {

EWMACHART_API control_chart fit(const subgroups& baseline, const chart& c, const criterion& goal,
                                const fit_options& options) {
    using namespace detail;
    const recipe how{normal{}, as_pair(c), goal, options};
    return fit_by(baseline, how,
                  [&] { return with_mean_limit(estimated_chart(baseline, how), goal); });
}

EWMACHART_API control_chart fit(const subgroups& baseline, const chart& c, const criterion& goal) {
    using namespace detail;
    const recipe how{normal{}, as_pair(c), goal};
    return fit_by(baseline, how, [&] {
        return with_mean_limit(estimated_chart(baseline, how, default_estimates), goal);
    });
}

}  // namespace ewmachart
#endif
