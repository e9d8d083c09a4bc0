// chart of the spread x law -> run length.
#pragma once

#include <ewmachart/model/detail/score_variance.hpp>
#include <ewmachart/run_length/detail/spread_solver.hpp>
#include <ewmachart/run_length/run_length.hpp>

namespace ewmachart {

/// The run length of a chart of the spread, or until a signal from any of several charts, for
/// normal values after the shift `law`. It is good to 1e-6, and with varying limits beside a
/// Shewhart limit to 2e-4. The mean and spread of individuals need a chain in two dimensions, which
/// is good to 1%, or to 10% if the spread has a lower limit; `error_estimate` says how well.
template <spread_form Form>
run_length_distribution run_length(const Form& c, const normal_shift& law = {}) {
    return detail::joint_run_length(detail::as_pair(c), {law});
}

/// The run length of a chart of the spread, for single `values` of a discrete law, such as rank
/// scores. Above a size of 2 the law of s^2 is approximate, though its mean and variance are exact.
template <std::same_as<spread_chart> Form, std::same_as<discrete_law> Law>
run_length_distribution run_length(const Form& c, const Law& values) {
    using namespace detail;
    check_solvable("run_length", as_pair(c));
    const auto law_of = [&](const outcome_list<double>& outcomes) {
        return standard_variance(standardised(outcomes, values), c);
    };
    return distribution_of<double>(
        discrete_solver<double>(recursion_between(c, spread_range::of(c)),
                                law_of(values.outcomes()), law_of(values.in_control_outcomes())));
}

}  // namespace ewmachart
