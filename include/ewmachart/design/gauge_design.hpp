// The sample size and the placement of a step gauge (Steiner, 1998, sections 3 and 6).
#pragma once

#include <ewmachart/design/detail/gauge_trial.hpp>
#include <ewmachart/design/non_normal.hpp>
#include <ewmachart/model/gauge.hpp>

#include <algorithm>
#include <optional>
#include <vector>

namespace ewmachart {

/// A gauge with its sample size and chart, and what they achieve.
template <std::floating_point Real>
struct basic_gauge_design {
    basic_gauge<Real> gauge;    ///< with its limits and scores
    std::size_t size = 1;       ///< units in a sample
    basic_chart<Real> chart{};  ///< with its limit designed
    Real arl = 0;               ///< in control, as attained
    Real delay = 0;  ///< the ARL at the shift; the longer of up and down on a two-sided chart
};

/// `basic_gauge_design` for doubles.
using gauge_design = basic_gauge_design<double>;

/// Steiner's procedure: the smallest sample, with its limit, that catches a shift of `shift` sigmas
/// within `delay` samples on average; nothing if 256 units are not enough. Sizes up to 32 are tried
/// in turn, because discreteness makes the delay uneven; above that they are bisected.
template <std::floating_point Real = double>
std::optional<basic_gauge_design<Real>> smallest_sample(const basic_chart<Real>& c,
                                                        const known& goal,
                                                        const basic_gauge<Real>& g,
                                                        const detail::unit_law<Real>& unit,
                                                        std::type_identity_t<Real> shift,
                                                        std::type_identity_t<Real> delay) {
    detail::check_target("smallest_sample", "delay", static_cast<double>(delay));
    std::optional<basic_gauge_design<Real>> found;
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

/// The Fisher information about a normal mean in a gauged unit, over that in a measured one.
template <std::floating_point Real = double>
Real gauge_efficiency(const std::vector<Real>& limits, const basic_process<Real>& p) {
    const auto unit = normal_law<Real>(p.mean, p.sigma);
    const auto edges = detail::standard_edges("gauge_efficiency", limits, unit);
    const auto chances = group_probabilities(limits, unit);
    Real information = 0;
    for (std::size_t j = 0; j < chances.size(); ++j) {
        const Real slope = detail::normal_density(edges[j]) - detail::normal_density(edges[j + 1]);
        if (chances[j] > 0) information += slope * slope / chances[j];
    }
    return information;
}

/// The limits of `groups` groups with the most Fisher information about a normal mean. At that
/// maximum each limit is midway between the conditional means on its sides (Lloyd's iteration).
template <std::floating_point Real = double>
std::vector<Real> most_informative_limits(std::size_t groups, const basic_process<Real>& p = {}) {
    using W = detail::wide_t<Real>;
    detail::require(groups >= 2 && groups <= 32, "most_informative_limits", "groups", groups,
                    "be between 2 and 32");
    detail::check("most_informative_limits", p);
    std::vector<W> edges(groups + 1);
    for (std::size_t j = 1; j < groups; ++j)
        edges[j] = 4 * static_cast<W>(j) / static_cast<W>(groups) - 2;
    edges.front() = -detail::infinity<W>;
    edges.back() = detail::infinity<W>;
    const auto centre = [&](std::size_t j) {
        return (detail::normal_density(edges[j]) - detail::normal_density(edges[j + 1])) /
               (detail::normal_tail(edges[j]) - detail::normal_tail(edges[j + 1]));
    };
    for (int sweep = 0; sweep < 100'000; ++sweep) {
        W change = 0;
        // Only the upper half is free: the best gauge is symmetric.
        for (std::size_t j = groups / 2 + 1; j < groups; ++j) {
            const W next = (centre(j - 1) + centre(j)) / 2;
            change = detail::max_of(change, std::abs(next - edges[j]));
            edges[j] = next;
            edges[groups - j] = -next;
        }
        if (change > W(1e-13)) continue;
        std::vector<Real> limits;
        for (std::size_t j = 1; j < groups; ++j)
            limits.push_back(static_cast<Real>(p.mean + p.sigma * edges[j]));
        return limits;
    }
    detail::fail("most_informative_limits", "the iteration did not converge");
}

/// The gauge, with conditional-mean scores, that catches a shift of `shift` sigmas in a normal
/// process soonest at the wanted in-control ARL. A pattern search from the most informative gauge
/// finds a local optimum to 0.025 sigma, keeping the gauge symmetric for a two-sided chart.
template <std::floating_point Real = double>
basic_gauge_design<Real> fastest_gauge(const basic_chart<Real>& c, const known& goal,
                                       std::size_t groups, const basic_process<Real>& p,
                                       std::type_identity_t<Real> shift) {
    detail::require(groups >= 2 && groups <= 8, "fastest_gauge", "groups", groups,
                    "be between 2 and 8");
    const auto unit = normal_law<Real>(p.mean, p.sigma);
    const auto evaluate = [&](const std::vector<Real>& limits) {
        return detail::design_gauge(c, goal,
                                    basic_gauge<Real>(limits, conditional_scores(limits, unit)),
                                    unit, p.size, shift);
    };
    auto best = evaluate(most_informative_limits(groups, p));
    const bool symmetric = c.sides == sidedness::two;
    const auto improved_by = [&](std::size_t j, Real move) {
        auto limits = best.gauge.limits();
        limits[j] += move;
        if (symmetric) limits[limits.size() - 1 - j] -= move;
        const auto crowded = [&](Real a, Real b) { return b - a < p.sigma / 100; };
        if (std::adjacent_find(limits.begin(), limits.end(), crowded) != limits.end()) return false;
        auto trial = evaluate(limits);
        // A gain within the solver's own error is no gain.
        if (!(trial.delay < best.delay * Real(0.9995))) return false;
        best = std::move(trial);
        return true;
    };
    for (const Real step : {Real(0.2), Real(0.1), Real(0.05), Real(0.025)}) {
        for (bool moved = true; moved;) {
            moved = false;
            for (std::size_t j = symmetric ? groups / 2 : 0; j + 1 < groups; ++j)
                moved |= improved_by(j, step * p.sigma) || improved_by(j, -step * p.sigma);
        }
    }
    return best;
}

}  // namespace ewmachart
