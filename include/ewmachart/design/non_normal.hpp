// The known-parameter limit for any continuous or discrete law.
#pragma once

#include <ewmachart/design/criteria.hpp>
#include <ewmachart/design/detail/reaching_limit.hpp>
#include <ewmachart/run_length/run_length.hpp>

#include <optional>

namespace ewmachart {

/// The limit at which the law's in-control ARL is the target, to the Markov chain's accuracy.
template <std::floating_point Real = double>
basic_design_result<Real> design(const basic_chart<Real>& c, const known& goal,
                                 const basic_continuous_law<std::type_identity_t<Real>>& law) {
    using wide = detail::wide_t<Real>;
    detail::check_searchable("design", c);
    detail::check_target("design", "arl", goal.arl);
    const auto in_control = law.shifted({});
    basic_design_result<Real> found;
    const auto arl = [&](wide limit) {
        const auto trial = detail::with_limit(c, static_cast<Real>(limit));
        const Real attained = mean(run_length(trial, in_control));
        if (attained >= goal.arl) found = {trial, attained};
        return wide{attained};
    };
    // Of the ARL and of the limit: the Markov chain resolves no more.
    constexpr wide slack = 5e-5, tolerance = 1e-6;
    detail::reaching_limit<wide>(detail::widen(c), goal.arl, arl, slack, tolerance);
    return found;
}

/// The smallest limit at which the law's in-control ARL reaches the target, with the ARL attained:
/// a discrete law's ARL can jump past the target, even to infinity.
template <std::floating_point Real = double>
basic_design_result<Real> design(const basic_chart<Real>& c, const known& goal,
                                 const basic_discrete_law<Real>& law) {
    using wide = detail::wide_t<Real>;
    detail::check_searchable("design", c);
    detail::check_target("design", "arl", goal.arl);
    const auto outcomes = detail::standardised(law.in_control_outcomes(), law);
    const auto at = [&](wide limit) { return detail::with_limit(c, static_cast<Real>(limit)); };
    const auto solve = [&](wide limit, std::optional<wide> only_side_of) {
        return detail::discrete_solver<wide>(detail::recursion_of(detail::widen(at(limit))),
                                             outcomes, outcomes, 0, only_side_of);
    };
    // Without memory the ARL is exact. The lattice's is good to 0.1%, so half of that is slack.
    const bool exact = c.lambda == 1;
    const wide tolerance = exact ? wide(1e-6) : wide(1e-4);
    wide limit = detail::reaching_limit<wide>(
        detail::widen(c), goal.arl,
        [&](wide trial) { return solve(trial, goal.arl).unchecked_arl(); }, exact ? 0 : wide(5e-4),
        tolerance);

    // A limit right on a jump cannot be resolved, and in a monitor rounding would decide its ties.
    if (exact) limit *= 1 + tolerance;
    for (int nudges = 0; nudges < 10; limit *= 1 + std::ldexp(tolerance, nudges++)) {
        const auto solved = solve(limit, std::nullopt);
        if (solved.converged() && solved.arl() >= goal.arl)
            return {at(limit), detail::narrow<Real>("design", solved.arl())};
    }
    detail::fail("design", "no limit near " + detail::text(limit) +
                               " has an ARL that can be resolved to 0.1%");
}

EWMACHART_DETAIL_PRECOMPILED(design_result design<double>(const chart&, const known&,
                                                          const continuous_law&));
EWMACHART_DETAIL_PRECOMPILED(design_result design<double>(const chart&, const known&,
                                                          const discrete_law&));

}  // namespace ewmachart
