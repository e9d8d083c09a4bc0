// The limit L of a normal chart, for each criterion.
#pragma once

#include <ewmachart/design/baseline_law.hpp>
#include <ewmachart/design/criteria.hpp>

namespace ewmachart {

/// The textbook limit: the L at which the chart `c` has the in-control ARL of `goal`, if the mean
/// and sigma are known.
/// @throws std::domain_error if even a limit of zero gives a longer ARL.
EWMACHART_API design_result design(const chart& c, const known& goal);

/// The limit that meets the criterion over clean normal baselines of this law. `known` and
/// `given_limit` ignore the baseline, and `given_limit` attains no ARL: that is left at 0.
/// @param c the chart; its own limit is ignored, unless it is given
/// @param goal such as the ARL, and the share of baselines that may miss it
/// @param baseline the law of the estimation error, such as a `pooled_baseline`
/// @throws std::domain_error for `average`, if the baseline is so short that the average is on the
/// brink of being infinite.
EWMACHART_API design_result design(const chart& c, const criterion& goal,
                                   const baseline_law& baseline);

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/design/detail/limits.hpp>

namespace ewmachart {

EWMACHART_API design_result design(const chart& c, const known& goal) {
    detail::check_searchable("design", c);
    detail::check_target("design", "arl", goal.arl);
    return {detail::with_limit(c, detail::known_limit(c, goal.arl)), goal.arl};
}

EWMACHART_API design_result design(const chart& c, const criterion& goal,
                                   const baseline_law& baseline) {
    using namespace detail;
    if (const auto* textbook = std::get_if<known>(&goal)) return design(c, *textbook);
    if (std::holds_alternative<given_limit>(goal)) return {(check("design", c), c)};
    check_searchable("design", c);
    if (const auto* sure = std::get_if<guaranteed>(&goal)) {
        check("design", *sure);
        if (baseline.is_simulated()) return simulated_guarantee(c, *sure, baseline);
        return {with_limit(c, guaranteed_limit(c, *sure, exact_part(baseline))), sure->bound()};
    }
    const double arl = std::get<average>(goal).arl;
    check_target("design", "arl", arl);
    if (baseline.is_simulated()) return simulated_average(c, arl, baseline);
    return {with_limit(c, average_limit(c, arl, exact_part(baseline))), arl};
}

}  // namespace ewmachart

#endif
