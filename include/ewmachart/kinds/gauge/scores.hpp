// Scores for a step gauge's groups, the law of their mean, and the process behind their counts
// (Steiner, 1998).
#pragma once

#include <ewmachart/kinds/gauge/gauge.hpp>
#include <ewmachart/run_length/discrete_law.hpp>

namespace ewmachart {

/// The probability of each group between the gauge's `limits`, for units of the law `unit`. There
/// is one more group than there are limits, and a unit on a limit is in the lower one.
EWMACHART_API std::vector<double> group_probabilities(const std::vector<double>& limits,
                                                      const continuous_law& unit);

/// Scores that are the in-control mean of the units in each group, in the readings' units.
EWMACHART_API std::vector<double> conditional_scores(const std::vector<double>& limits,
                                                     const continuous_law& unit);

/// Steiner's equation (7): the scores, in group order, whose mean and variance are the process's
/// when it is in control, and whose mean is least biased at shifts of `shift` sigmas either way.
EWMACHART_API std::vector<double> unbiased_scores(const std::vector<double>& limits,
                                                  const continuous_law& unit, double shift = 0.5);

/// The in-control mean and standard deviation of a unit's score: the process to draw limits for.
/// @param g the gauge, with its scores
/// @param unit the law of one unit before it is sorted
/// @param size the units in a sample
EWMACHART_API process score_process(const gauge& g, const continuous_law& unit, std::size_t size);

/// The result of `bias_of`.
struct score_bias {
    double mean = 0;      ///< E[score] less the process's mean
    double variance = 0;  ///< Var(score) less the process's variance
};

/// How far the mean and variance of the gauge's scores are from those of `unit`, the law of one
/// unit, which may be shifted. Both are in the readings' units.
EWMACHART_API score_bias bias_of(const gauge& g, const continuous_law& unit);

/// The law of the mean score of `size` units, with limits from the scores' own in-control moments.
/// `change.mean` is in standard errors of the true subgroup mean, as for any other law.
/// @throws std::domain_error for a sample of over 1000 units in which some group is too rare for
/// the expansion that is then used.
EWMACHART_API discrete_law mean_score_law(const gauge& g, const continuous_law& unit,
                                          std::size_t size, const normal_shift& change = {});

/// The kind with its scores filled in by its own `scoring`, for units of the law `unit`.
EWMACHART_API gauged scored(gauged kind, const continuous_law& unit);

/// The mean and sigma of a normal process, by maximum likelihood from a step gauge's counts.
/// @param limits the gauge's limits, strictly increasing
/// @param counts the baseline's units in each group; there is one more than there are limits
/// @throws std::domain_error if the counts do not determine both.
EWMACHART_API process estimate_grouped(const std::vector<double>& limits,
                                       const std::vector<std::size_t>& counts);

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/kinds/gauge/detail/groups.hpp>
#include <ewmachart/run_length/detail/discrete_sums.hpp>

#include <boost/math/quadrature/gauss_kronrod.hpp>

namespace ewmachart::detail {

inline outcome_list score_outcomes(const gauge& g, const continuous_law& unit, double origin = 0) {
    const auto chances = group_probabilities(g.limits(), unit);
    outcome_list outcomes;
    for (std::size_t j = 0; j < g.groups(); ++j)
        outcomes.push_back({g.scores()[j] - origin, chances[j]});
    return outcomes;
}

}  // namespace ewmachart::detail
namespace ewmachart {

EWMACHART_API std::vector<double> group_probabilities(const std::vector<double>& limits,
                                                      const continuous_law& unit) {
    const auto edges = detail::standard_edges("group_probabilities", limits, unit);
    std::vector<double> chances;
    for (std::size_t j = 0; j + 1 < edges.size(); ++j)
        chances.push_back(detail::chance_between(unit, edges[j], edges[j + 1]));
    return chances;
}

EWMACHART_API std::vector<double> conditional_scores(const std::vector<double>& limits,
                                                     const continuous_law& unit) {
    const auto law = unit.shifted({});
    const auto edges = detail::standard_edges("conditional_scores", limits, law);
    const auto chances = group_probabilities(limits, law);
    detail::require_every_group("conditional_scores", chances);
    const double tolerance = 1e-10;
    std::vector<double> scores;
    for (std::size_t j = 0; j < chances.size(); ++j) {
        // The mean distance from an edge is the integral of the chance of lying beyond each point.
        const double low = edges[j];
        const double high = edges[j + 1];
        const auto beyond = [&](double z) {
            return detail::chance_between(law, j == 0 ? low : z, j == 0 ? z : high) / chances[j];
        };
        double error = 0;
        const double distance = boost::math::quadrature::gauss_kronrod<double, 31>::integrate(
            beyond, low, high, 18, tolerance, &error);
        if (!(error < std::sqrt(tolerance)))
            detail::fail("conditional_scores",
                         "the mean of group " + detail::text(j + 1) + " did not converge");
        scores.push_back(law.in_control_mean() +
                         law.in_control_sd() * (j == 0 ? high - distance : low + distance));
    }
    return scores;
}

EWMACHART_API std::vector<double> unbiased_scores(const std::vector<double>& limits,
                                                  const continuous_law& unit, double shift) {
    detail::require(shift >= 1e-3 && shift <= 10, "unbiased_scores", "shift", shift,
                    "be between 0.001 and 10 sigmas");
    const auto chances = [&](double at) { return group_probabilities(limits, unit.shifted({at})); };
    const auto centre = chances(0);
    const auto up = chances(shift);
    const auto down = chances(-shift);
    detail::require_every_group("unbiased_scores", centre);
    std::vector<detail::group_chances> groups;
    for (std::size_t j = 0; j < centre.size(); ++j) groups.push_back({centre[j], up[j], down[j]});

    std::vector<double> scores;
    for (const double score : detail::least_biased_scores(groups, shift))
        scores.push_back(unit.in_control_mean() + unit.in_control_sd() * score);
    return scores;
}

EWMACHART_API process score_process(const gauge& g, const continuous_law& unit, std::size_t size) {
    const auto [mean, sd] = detail::moments_of(detail::score_outcomes(g, unit.shifted({})));
    if (!(sd > 1e-6 * (g.scores().back() - g.scores().front())))
        detail::fail("gauge",
                     "in control, virtually every unit gets the same score: are the gauge "
                     "limits in the process's units?");
    const process scores{mean, sd, size};
    detail::check("score_process", scores);
    return scores;
}

EWMACHART_API score_bias bias_of(const gauge& g, const continuous_law& unit) {
    const auto [mean, sd] =
        detail::moments_of(detail::score_outcomes(g, unit, unit.in_control_mean()));
    const double true_sd = unit.in_control_sd() * unit.shift().sd_ratio;
    return {mean - unit.in_control_sd() * unit.shift().mean, (sd - true_sd) * (sd + true_sd)};
}

EWMACHART_API discrete_law mean_score_law(const gauge& g, const continuous_law& unit,
                                          std::size_t size, const normal_shift& change) {
    detail::require(size >= 1, "mean_score_law", "size", size, "be at least 1");
    const double origin = score_process(g, unit, size).mean;
    const auto outcomes_at = [&](const normal_shift& shift) {
        const double per_unit = shift.mean / std::sqrt(static_cast<double>(size));
        const auto single =
            detail::score_outcomes(g, unit.shifted({per_unit, shift.sd_ratio}), origin);
        detail::outcome_list outcomes = detail::law_of_mean(single, size);
        for (outcome& one : outcomes) one.value += origin;
        return outcomes;
    };
    const auto in_control = outcomes_at({});
    const bool unchanged = change.mean == 0 && change.sd_ratio == 1;
    return {in_control, unchanged ? in_control : outcomes_at(change)};
}

EWMACHART_API gauged scored(gauged kind, const continuous_law& unit) {
    if (kind.scoring == gauge_scoring::midpoint) kind.scores = midpoint_scores(kind.limits);
    if (kind.scoring == gauge_scoring::unbiased)
        kind.scores = unbiased_scores(kind.limits, unit, kind.score_shift);
    if (kind.scoring == gauge_scoring::conditional)
        kind.scores = conditional_scores(kind.limits, unit);
    return kind;
}

EWMACHART_API process estimate_grouped(const std::vector<double>& limits,
                                       const std::vector<std::size_t>& counts) {
    detail::require_gauge_limits("estimate_grouped", limits.data(), limits.size());
    detail::require(counts.size() == limits.size() + 1, "estimate_grouped", "the number of counts",
                    counts.size(), "be one more than the number of limits");
    for (const std::size_t count : counts)
        detail::require_size("estimate_grouped", "count", count, 0);
    detail::check_identifiable(counts);

    // Work on the scale of the occupied groups, where the start (0, 1) gives each some probability.
    std::size_t first = 0;
    std::size_t last = limits.size();
    while (counts[first] == 0) ++first;
    while (counts[last] == 0) --last;
    const double unit = (limits[last - 1] - limits[first]) / 2;
    const double origin = limits[first] + unit;
    std::vector<double> scaled;
    for (const double limit : limits) scaled.push_back((limit - origin) / unit);

    double a = 0;
    double b = 1;
    for (int iteration = 0; iteration < 200; ++iteration) {
        const detail::grouped_likelihood here(scaled, counts, a, b);
        const auto [aa, ab, bb] = here.curvature;
        double da = (bb * here.gradient[0] - ab * here.gradient[1]) / (aa * bb - ab * ab);
        double db = (aa * here.gradient[1] - ab * here.gradient[0]) / (aa * bb - ab * ab);
        if (std::abs(da) + std::abs(db / b) < 1e-8)
            return {origin + unit * (a + da) / (b + db), unit / (b + db)};
        const double lowest = here.value * (1 + 1e-12);
        for (int halvings = 0; halvings < 60; ++halvings, da /= 2, db /= 2)
            if (b + db > 0 &&
                detail::grouped_likelihood(scaled, counts, a + da, b + db).value >= lowest)
                break;
        a += da;
        b += db;
    }
    detail::fail("estimate_grouped", "the search for the maximum likelihood did not converge");
}

}  // namespace ewmachart

#endif
