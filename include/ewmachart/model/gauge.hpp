// The law of a step gauge's mean score (Steiner, 1998).
#pragma once

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/chart/gauge.hpp>
#include <ewmachart/model/detail/convolution.hpp>
#include <ewmachart/model/detail/score_outcomes.hpp>
#include <ewmachart/model/discrete_law.hpp>
#include <ewmachart/model/gauged.hpp>
#include <ewmachart/model/scores.hpp>

namespace ewmachart {

/// The in-control mean and standard deviation of a unit's score: the process to draw limits for.
/// @param g the gauge, with its scores
/// @param unit the law of one unit before it is sorted
/// @param size the units in a sample
template <std::floating_point Real>
basic_process<Real> score_process(const basic_gauge<Real>& g, const detail::unit_law<Real>& unit,
                                  std::size_t size) {
    const auto [mean, sd] = detail::moments_of(detail::score_outcomes(g, unit.shifted({})));
    if (!(sd > 1e-6 * (g.scores().back() - g.scores().front())))
        detail::fail("gauge",
                     "in control, virtually every unit gets the same score: are the gauge "
                     "limits in the process's units?");
    const basic_process<Real> scores{static_cast<Real>(mean), static_cast<Real>(sd), size};
    detail::check("score_process", scores);
    return scores;
}

/// The result of `bias_of`.
template <std::floating_point Real>
struct basic_score_bias {
    Real mean = 0;      ///< E[score] less the process's mean
    Real variance = 0;  ///< Var(score) less the process's variance
};

/// `basic_score_bias` for doubles.
using score_bias = basic_score_bias<double>;

/// How far the mean and variance of the gauge's scores are from those of `unit`, the law of one
/// unit, which may be shifted. Both are in the readings' units.
template <std::floating_point Real>
basic_score_bias<Real> bias_of(const basic_gauge<Real>& g, const detail::unit_law<Real>& unit) {
    const auto [mean, sd] =
        detail::moments_of(detail::score_outcomes(g, unit, unit.in_control_mean()));
    const Real true_sd = unit.in_control_sd() * unit.shift().sd_ratio;
    return {static_cast<Real>(mean - unit.in_control_sd() * unit.shift().mean),
            static_cast<Real>((sd - true_sd) * (sd + true_sd))};
}

/// The law of the mean score of `size` units, with limits from the scores' own in-control moments.
/// `change.mean` is in standard errors of the true subgroup mean, as for any other law.
/// @throws std::domain_error for a sample of over 1000 units in which some group is too rare for
/// the expansion that is then used.
template <std::floating_point Real>
basic_discrete_law<Real> mean_score_law(
    const basic_gauge<Real>& g, const detail::unit_law<Real>& unit, std::size_t size,
    const basic_normal_shift<std::type_identity_t<Real>>& change = {}) {
    detail::require(size >= 1, "mean_score_law", "size", size, "be at least 1");
    const Real origin = score_process(g, unit, size).mean;
    const auto outcomes_at = [&](const basic_normal_shift<Real>& shift) {
        const Real per_unit = shift.mean / std::sqrt(static_cast<Real>(size));
        const auto single =
            detail::score_outcomes(g, unit.shifted({per_unit, shift.sd_ratio}), origin);
        detail::outcome_list<Real> outcomes;
        for (const auto& [value, probability] : detail::law_of_mean(single, size))
            outcomes.push_back({static_cast<Real>(origin + value), static_cast<Real>(probability)});
        return outcomes;
    };
    const auto in_control = outcomes_at({});
    const bool unchanged = change.mean == 0 && change.sd_ratio == 1;
    return {in_control, unchanged ? in_control : outcomes_at(change)};
}

/// The kind with its scores filled in by its own `scoring`, for units of the law `unit`.
template <std::same_as<gauged> Kind>
Kind scored(Kind kind, const continuous_law& unit) {
    if (kind.scoring == gauge_scoring::midpoint) kind.scores = midpoint_scores(kind.limits);
    if (kind.scoring == gauge_scoring::unbiased)
        kind.scores = unbiased_scores(kind.limits, unit, kind.score_shift);
    if (kind.scoring == gauge_scoring::conditional)
        kind.scores = conditional_scores(kind.limits, unit);
    return kind;
}

/// The process that a scored kind's limits are drawn for, with samples of `size` units of the law
/// `unit`.
template <std::same_as<gauged> Kind>
process plotted_process(const Kind& kind, const continuous_law& unit, std::size_t size) {
    if (kind.centre == gauge_centre::measured)
        return {unit.in_control_mean(), unit.in_control_sd(), size};
    return score_process(gauge(kind.limits, kind.scores), unit, size);
}

/// The law of a scored kind's mean score after a `change`, as `mean_score_law` gives it, under the
/// limits of `plotted_process`.
template <std::same_as<gauged> Kind>
discrete_law plotted_law_of(const Kind& kind, const continuous_law& unit, std::size_t size,
                            const normal_shift& change = {}) {
    const auto law = mean_score_law(gauge(kind.limits, kind.scores), unit, size, change);
    if (kind.centre == gauge_centre::scores) return law;
    return law.centred_on(unit.in_control_mean(),
                          plotted_process(kind, unit, size).standard_error());
}

EWMACHART_DETAIL_PRECOMPILED(discrete_law mean_score_law<double>(const gauge&,
                                                                 const continuous_law&, std::size_t,
                                                                 const normal_shift&));

}  // namespace ewmachart
