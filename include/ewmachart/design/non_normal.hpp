// The known-parameter limit for any continuous or discrete law.
#pragma once

#include <ewmachart/design/criteria.hpp>
#include <ewmachart/run_length/discrete_law.hpp>

namespace ewmachart {

/// The limit at which the law's in-control ARL is the target, to the Markov chain's accuracy.
EWMACHART_API design_result design(const chart& c, const known& goal, const continuous_law& law);

/// The smallest limit at which the law's in-control ARL reaches the target, with the ARL attained:
/// a discrete law's ARL can jump past the target, even to infinity.
EWMACHART_API design_result design(const chart& c, const known& goal, const discrete_law& law);

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/design/detail/critical_limit.hpp>
#include <ewmachart/run_length/detail/discrete_solver.hpp>
#include <ewmachart/run_length/run_length.hpp>

namespace ewmachart {

EWMACHART_API design_result design(const chart& c, const known& goal, const continuous_law& law) {
    detail::check_searchable("design", c);
    detail::check_target("design", "arl", goal.arl);
    const auto in_control = law.shifted({});
    design_result found;
    const auto arl = [&](double limit) {
        const auto trial = detail::with_limit(c, limit);
        const double attained = mean(run_length(trial, in_control));
        if (attained >= goal.arl) found = {trial, attained};
        return attained;
    };
    // Of the ARL and of the limit: the Markov chain resolves no more.
    constexpr double slack = 5e-5, tolerance = 1e-6;
    detail::reaching_limit(c, goal.arl, arl, slack, tolerance);
    return found;
}

EWMACHART_API design_result design(const chart& c, const known& goal, const discrete_law& law) {
    detail::check_searchable("design", c);
    detail::check_target("design", "arl", goal.arl);
    const auto outcomes = detail::standardised(law.in_control_outcomes(), law);
    const auto at = [&](double limit) { return detail::with_limit(c, limit); };
    const auto solve = [&](double limit, std::optional<double> only_side_of) {
        return detail::discrete_solver(detail::recursion_of(at(limit)), outcomes, outcomes, 0,
                                       only_side_of);
    };
    // Without memory the ARL is exact. The lattice's is good to 0.1%, so half of that is slack.
    const bool exact = c.lambda == 1;
    const double tolerance = exact ? 1e-6 : 1e-4;
    double limit = detail::reaching_limit(
        c, goal.arl, [&](double trial) { return solve(trial, goal.arl).unchecked_arl(); },
        exact ? 0 : 5e-4, tolerance);

    // A limit right on a jump cannot be resolved, and in a monitor rounding would decide its ties.
    if (exact) limit *= 1 + tolerance;
    for (int nudges = 0; nudges < 10; limit *= 1 + std::ldexp(tolerance, nudges++)) {
        const auto solved = solve(limit, std::nullopt);
        if (solved.converged() && solved.arl() >= goal.arl) return {at(limit), solved.arl()};
    }
    detail::fail("design", "no limit near " + detail::text(limit) +
                               " has an ARL that can be resolved to 0.1%");
}

}  // namespace ewmachart

#endif
