// Scores for the groups of a step gauge (Steiner, 1998, section 2).
#pragma once

#include <ewmachart/chart/gauge.hpp>
#include <ewmachart/detail/check.hpp>
#include <ewmachart/model/continuous_law.hpp>
#include <ewmachart/model/detail/gauge_groups.hpp>
#include <ewmachart/model/detail/score_fit.hpp>

#include <boost/math/quadrature/gauss_kronrod.hpp>

#include <vector>

namespace ewmachart {

/// The probability of each group between the gauge's `limits`, for units of the law `unit`. There
/// is one more group than there are limits, and a unit on a limit is in the lower one.
template <std::floating_point Real = double>
std::vector<Real> group_probabilities(const std::vector<Real>& limits,
                                      const detail::unit_law<Real>& unit) {
    const auto edges = detail::standard_edges("group_probabilities", limits, unit);
    std::vector<Real> chances;
    for (std::size_t j = 0; j + 1 < edges.size(); ++j)
        chances.push_back(detail::chance_between(unit, edges[j], edges[j + 1]));
    return chances;
}

/// Scores that are the in-control mean of the units in each group, in the readings' units.
template <std::floating_point Real = double>
std::vector<Real> conditional_scores(const std::vector<Real>& limits,
                                     const detail::unit_law<Real>& unit) {
    const auto law = unit.shifted({});
    const auto edges = detail::standard_edges("conditional_scores", limits, law);
    const auto chances = group_probabilities(limits, law);
    detail::require_every_group("conditional_scores", chances);
    const Real tolerance = std::same_as<Real, float> ? Real(1e-5) : Real(1e-10);
    std::vector<Real> scores;
    for (std::size_t j = 0; j < chances.size(); ++j) {
        // The mean distance from an edge is the integral of the chance of lying beyond each point.
        const Real low = edges[j];
        const Real high = edges[j + 1];
        const auto beyond = [&](Real z) {
            return detail::chance_between(law, j == 0 ? low : z, j == 0 ? z : high) / chances[j];
        };
        Real error = 0;
        const Real distance = boost::math::quadrature::gauss_kronrod<Real, 31>::integrate(
            beyond, low, high, 18, tolerance, &error);
        if (!(error < std::sqrt(tolerance)))
            detail::fail("conditional_scores",
                         "the mean of group " + detail::text(j + 1) + " did not converge");
        scores.push_back(law.in_control_mean() +
                         law.in_control_sd() * (j == 0 ? high - distance : low + distance));
    }
    return scores;
}

/// Steiner's equation (7): the scores, in group order, whose mean and variance are the process's
/// when it is in control, and whose mean is least biased at shifts of `shift` sigmas either way.
template <std::floating_point Real = double>
std::vector<Real> unbiased_scores(const std::vector<Real>& limits,
                                  const detail::unit_law<Real>& unit,
                                  std::type_identity_t<Real> shift = Real(0.5)) {
    using W = detail::wide_t<Real>;
    detail::require(shift >= Real(1e-3) && shift <= 10, "unbiased_scores", "shift", shift,
                    "be between 0.001 and 10 sigmas");
    const auto chances = [&](Real at) { return group_probabilities(limits, unit.shifted({at})); };
    const auto centre = chances(0);
    const auto up = chances(shift);
    const auto down = chances(-shift);
    detail::require_every_group("unbiased_scores", centre);
    std::vector<detail::group_chances<W>> groups;
    for (std::size_t j = 0; j < centre.size(); ++j) groups.push_back({centre[j], up[j], down[j]});

    std::vector<Real> scores;
    for (const W score : detail::least_biased_scores<W>(groups, shift))
        scores.push_back(static_cast<Real>(unit.in_control_mean() + unit.in_control_sd() * score));
    return scores;
}

EWMACHART_DETAIL_PRECOMPILED(std::vector<double> conditional_scores<double>(
    const std::vector<double>&, const continuous_law&));
EWMACHART_DETAIL_PRECOMPILED(std::vector<double> unbiased_scores<double>(const std::vector<double>&,
                                                                         const continuous_law&,
                                                                         double));

}  // namespace ewmachart
