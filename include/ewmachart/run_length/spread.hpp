// The run length of a chart of the spread, or of several charts together.
#pragma once

#include <ewmachart/chart/spread_chart.hpp>
#include <ewmachart/run_length/discrete_law.hpp>
#include <ewmachart/run_length/distribution.hpp>

namespace ewmachart::detail {

/// `laws` are those of the points in turn, and the last holds on. A single chart takes only one.
EWMACHART_API run_length_distribution joint_run_length(const chart_pair& c,
                                                       const std::vector<normal_shift>& laws);

/// The run length of a chart of the spread, for single `values` of a discrete law, such as rank
/// scores. Above a size of 2 the law of s^2 is approximate, though its mean and variance are exact.
EWMACHART_API run_length_distribution spread_run_length(const spread_chart& c,
                                                        const discrete_law& values);

}  // namespace ewmachart::detail

namespace ewmachart {

/// The run length of a chart of the spread, or until a signal from any of several charts, for
/// normal values after the shift `law`. It is good to 1e-6, and with varying limits beside a
/// Shewhart limit to 2e-4. The mean and spread of individuals need a chain in two dimensions, which
/// is good to 1%, or to 10% if the spread has a lower limit; `error_estimate` says how well.
template <spread_form Form>
run_length_distribution run_length(const Form& c, const normal_shift& law = {}) {
    return detail::joint_run_length(detail::as_pair(c), {law});
}

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/run_length/detail/discrete_solver.hpp>
#include <ewmachart/run_length/detail/discrete_sums.hpp>
#include <ewmachart/run_length/detail/spread_solver.hpp>

namespace ewmachart::detail {

EWMACHART_API run_length_distribution joint_run_length(const chart_pair& c,
                                                       const std::vector<normal_shift>& laws) {
    check_solvable("run_length", c);
    return run_length_distribution(solver_of(c, laws));
}

EWMACHART_API run_length_distribution spread_run_length(const spread_chart& c,
                                                        const discrete_law& values) {
    check_solvable("run_length", as_pair(c));
    const auto law_of = [&](const outcome_list& outcomes) {
        return standard_variance(standardised(outcomes, values), c);
    };
    return distribution_of(discrete_solver(recursion_between(c, spread_range::of(c)),
                                           law_of(values.outcomes()),
                                           law_of(values.in_control_outcomes())));
}

}  // namespace ewmachart::detail

#endif
