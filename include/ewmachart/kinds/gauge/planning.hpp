// The sample size and the placement of a step gauge (Steiner, 1998, sections 3 and 6).
#pragma once

#include <ewmachart/kinds/gauge/gauge.hpp>
#include <ewmachart/run_length/continuous_law.hpp>

namespace ewmachart {

/// A gauge with its sample size and chart, and what they achieve.
struct gauge_design {
    ewmachart::gauge gauge;    ///< with its limits and scores
    std::size_t size = 1;      ///< units in a sample
    ewmachart::chart chart{};  ///< with its limit designed
    double arl = 0;            ///< in control, as attained
    double delay = 0;  ///< the ARL at the shift; the longer of up and down on a two-sided chart
};

/// Steiner's procedure: the smallest sample, with its limit, that catches a shift of `shift` sigmas
/// within `delay` samples on average; nothing if 256 units are not enough. Sizes up to 32 are tried
/// in turn, because discreteness makes the delay uneven; above that they are bisected.
EWMACHART_API std::optional<gauge_design> smallest_sample(const chart& c, const known& goal,
                                                          const gauge& g,
                                                          const continuous_law& unit, double shift,
                                                          double delay);

/// The Fisher information about a normal mean in a gauged unit, over that in a measured one.
EWMACHART_API double gauge_efficiency(const std::vector<double>& limits, const process& p);

/// The limits of `groups` groups with the most Fisher information about a normal mean. At that
/// maximum each limit is midway between the conditional means on its sides (Lloyd's iteration).
EWMACHART_API std::vector<double> most_informative_limits(std::size_t groups,
                                                          const process& p = {});

/// The gauge, with conditional-mean scores, that catches a shift of `shift` sigmas in a normal
/// process soonest at the wanted in-control ARL. A pattern search from the most informative gauge
/// finds a local optimum to 0.025 sigma, keeping the gauge symmetric for a two-sided chart.
EWMACHART_API gauge_design fastest_gauge(const chart& c, const known& goal, std::size_t groups,
                                         const process& p, double shift);

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/design/non_normal.hpp>
#include <ewmachart/kinds/gauge/detail/groups.hpp>
#include <ewmachart/kinds/gauge/scores.hpp>
#include <ewmachart/run_length/run_length.hpp>

namespace ewmachart::detail {

/// `shift` is in sigmas of one unit.
inline gauge_design design_gauge(const chart& c, const known& goal, const gauge& g,
                                 const continuous_law& unit, std::size_t size, double shift) {
    require_positive("gauge design", "shift", shift);
    const auto designed = design(c, goal, mean_score_law(g, unit, size));
    double delay = 0;
    for (const double sign : {1.0, -1.0}) {
        if (c.sides == (sign > 0 ? sidedness::lower : sidedness::upper)) continue;
        const auto law =
            mean_score_law(g, unit, size, {sign * shift * std::sqrt(static_cast<double>(size))});
        delay = max_of(delay, mean(run_length(designed.chart, law)));
    }
    return {g, size, designed.chart, designed.arl, delay};
}

}  // namespace ewmachart::detail
namespace ewmachart {

EWMACHART_API std::optional<gauge_design> smallest_sample(const chart& c, const known& goal,
                                                          const gauge& g,
                                                          const continuous_law& unit, double shift,
                                                          double delay) {
    detail::check_target("smallest_sample", "delay", delay);
    std::optional<gauge_design> found;
    const auto enough = [&](std::size_t size) {
        auto trial = detail::design_gauge(c, goal, g, unit, size, shift);
        if (trial.delay > delay) return false;
        found = std::move(trial);
        return true;
    };
    // In small samples the delay does not fall steadily with the size, so each is tried.
    constexpr std::size_t steady_from = 32, largest = 256;
    for (std::size_t size = 1; size < steady_from; ++size)
        if (enough(size)) return found;
    detail::smallest_enough(steady_from, largest, enough);
    return found;
}

EWMACHART_API double gauge_efficiency(const std::vector<double>& limits, const process& p) {
    const auto unit = normal_law(p.mean, p.sigma);
    const auto edges = detail::standard_edges("gauge_efficiency", limits, unit);
    const auto chances = group_probabilities(limits, unit);
    double information = 0;
    for (std::size_t j = 0; j < chances.size(); ++j) {
        const double slope =
            detail::normal_density(edges[j]) - detail::normal_density(edges[j + 1]);
        if (chances[j] > 0) information += slope * slope / chances[j];
    }
    return information;
}

EWMACHART_API std::vector<double> most_informative_limits(std::size_t groups, const process& p) {
    detail::require_between("most_informative_limits", "groups", groups, 2, 32);
    detail::check("most_informative_limits", p);
    std::vector<double> edges(groups + 1);
    for (std::size_t j = 1; j < groups; ++j)
        edges[j] = 4 * static_cast<double>(j) / static_cast<double>(groups) - 2;
    edges.front() = -detail::infinity<double>;
    edges.back() = detail::infinity<double>;
    const auto centre = [&](std::size_t j) {
        return (detail::normal_density(edges[j]) - detail::normal_density(edges[j + 1])) /
               (detail::normal_tail(edges[j]) - detail::normal_tail(edges[j + 1]));
    };
    for (int sweep = 0; sweep < 100'000; ++sweep) {
        double change = 0;
        // Only the upper half is free: the best gauge is symmetric.
        for (std::size_t j = groups / 2 + 1; j < groups; ++j) {
            const double next = (centre(j - 1) + centre(j)) / 2;
            change = detail::max_of(change, std::abs(next - edges[j]));
            edges[j] = next;
            edges[groups - j] = -next;
        }
        if (change > 1e-13) continue;
        std::vector<double> limits;
        for (std::size_t j = 1; j < groups; ++j) limits.push_back(p.mean + p.sigma * edges[j]);
        return limits;
    }
    detail::fail("most_informative_limits", "the iteration did not converge");
}

EWMACHART_API gauge_design fastest_gauge(const chart& c, const known& goal, std::size_t groups,
                                         const process& p, double shift) {
    detail::require_between("fastest_gauge", "groups", groups, 2, 8);
    const auto unit = normal_law(p.mean, p.sigma);
    const auto evaluate = [&](const std::vector<double>& limits) {
        return detail::design_gauge(c, goal, gauge(limits, conditional_scores(limits, unit)), unit,
                                    p.size, shift);
    };
    auto best = evaluate(most_informative_limits(groups, p));
    const bool symmetric = c.sides == sidedness::two;
    const auto improved_by = [&](std::size_t j, double move) {
        auto limits = best.gauge.limits();
        limits[j] += move;
        if (symmetric) limits[limits.size() - 1 - j] -= move;
        const auto crowded = [&](double a, double b) { return b - a < p.sigma / 100; };
        if (std::adjacent_find(limits.begin(), limits.end(), crowded) != limits.end()) return false;
        auto trial = evaluate(limits);
        // A gain within the solver's own error is no gain.
        if (!(trial.delay < best.delay * 0.9995)) return false;
        best = std::move(trial);
        return true;
    };
    for (const double step : {0.2, 0.1, 0.05, 0.025}) {
        for (bool moved = true; moved;) {
            moved = false;
            for (std::size_t j = symmetric ? groups / 2 : 0; j + 1 < groups; ++j)
                moved |= improved_by(j, step * p.sigma) || improved_by(j, -step * p.sigma);
        }
    }
    return best;
}

}  // namespace ewmachart

#endif
