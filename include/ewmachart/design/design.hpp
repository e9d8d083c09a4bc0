// The limit L of a normal chart, for each criterion.
#pragma once

#include <ewmachart/carl/carl.hpp>
#include <ewmachart/design/criteria.hpp>
#include <ewmachart/design/detail/limits.hpp>

#include <variant>

namespace ewmachart {

/// The textbook limit: the L at which the chart `c` has the in-control ARL of `goal`, if the mean
/// and sigma are known.
/// @throws std::domain_error if even a limit of zero gives a longer ARL.
template <std::floating_point Real = double>
basic_design_result<Real> design(const basic_chart<Real>& c, const known& goal) {
    detail::check_searchable("design", c);
    detail::check_target("design", "arl", goal.arl);
    const auto limit = static_cast<Real>(detail::known_limit(detail::widen(c), goal.arl));
    return {detail::with_limit(c, limit), static_cast<Real>(goal.arl)};
}

/// The limit that guarantees the ARL, for clean normal baselines of this law.
/// @param c the chart; its own limit is ignored
/// @param goal the ARL, and the share of baselines that may miss it
/// @param baseline the law of the estimation error, such as a `pooled_baseline`
template <std::floating_point Real = double>
basic_design_result<Real> design(const basic_chart<Real>& c, const guaranteed& goal,
                                 const baseline_law& baseline) {
    detail::check_searchable("design", c);
    detail::check("design", goal);
    const auto form = detail::widen(c);
    if (baseline.is_simulated())
        return detail::narrowed(c, detail::simulated_guarantee(form, goal, baseline));
    const auto limit = detail::guaranteed_limit(form, goal, exact_part(baseline));
    return detail::narrowed(c, {detail::with_limit(form, limit), goal.bound()});
}

/// The limit at which the in-control ARL is right on average, over baselines of this law.
/// @throws std::domain_error if the baseline is so short that the average is on the brink of being
/// infinite.
template <std::floating_point Real = double>
basic_design_result<Real> design(const basic_chart<Real>& c, const average& goal,
                                 const baseline_law& baseline) {
    detail::check_searchable("design", c);
    detail::check_target("design", "arl", goal.arl);
    const auto form = detail::widen(c);
    if (baseline.is_simulated())
        return detail::narrowed(c, detail::simulated_average(form, goal.arl, baseline));
    const auto limit = detail::average_limit(form, goal.arl, exact_part(baseline));
    return detail::narrowed(c, {detail::with_limit(form, limit), goal.arl});
}

/// The limit for a criterion that is chosen at run time. `known` and `given_limit` ignore the
/// baseline, and `given_limit` attains no ARL: that is left at 0.
template <std::floating_point Real = double>
basic_design_result<Real> design(const basic_chart<Real>& c, const criterion& goal,
                                 const baseline_law& baseline) {
    if (const auto* sure = std::get_if<guaranteed>(&goal)) return design(c, *sure, baseline);
    if (const auto* mean = std::get_if<average>(&goal)) return design(c, *mean, baseline);
    if (const auto* textbook = std::get_if<known>(&goal)) return design(c, *textbook);
    detail::check("design", c);
    return {c};
}

EWMACHART_DETAIL_PRECOMPILED(design_result design(const chart&, const known&));
EWMACHART_DETAIL_PRECOMPILED(design_result design(const chart&, const guaranteed&,
                                                  const baseline_law&));
EWMACHART_DETAIL_PRECOMPILED(design_result design(const chart&, const average&,
                                                  const baseline_law&));

}  // namespace ewmachart
