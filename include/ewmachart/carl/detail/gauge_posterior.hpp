// The posterior of the normal process behind a gauge's baseline, and each draw's law of the score.
#pragma once

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/carl/detail/score_draws.hpp>
#include <ewmachart/model/gauged.hpp>
#include <ewmachart/phase1/detail/grouped_likelihood.hpp>
#include <ewmachart/run_length/detail/discrete_solver.hpp>

#include <algorithm>
#include <vector>

namespace ewmachart::detail {

/// A gauge's limits and scores, standardised by the estimates of the chart that was fitted to it.
struct fitted_gauge {
    /// The edges are in estimated sigmas from the estimated mean, and include the open ends.
    std::vector<double> edges;
    std::vector<double> scores;  ///< in the chart's own sigma, from its centre
    std::size_t size;

    fitted_gauge(const gauged& kind, const process& measured, const process& plotted)
        : edges{-infinity<double>}, size(measured.size) {
        for (const double limit : kind.limits)
            edges.push_back((limit - measured.mean) / measured.sigma);
        edges.push_back(infinity<double>);
        for (const double score : kind.scores)
            scores.push_back((score - plotted.mean) / plotted.sigma);
    }

    /// The law of one unit's score. `change` is measured from the process that this estimation
    /// error implies.
    outcome_list<double> law(const estimation_error& error, const normal_shift& change = {}) const {
        const double mean = (change.mean - error.mean) / std::sqrt(static_cast<double>(size));
        outcome_list<double> outcomes;
        outcomes.reserve(scores.size());
        // Keeps every score, so that all draws have one shape.
        constexpr double least_chance = 1e-30;
        // Each edge's smaller tail is found once, and serves the groups on both sides of it.
        double low = edges[0], low_tail = 0;
        for (std::size_t j = 0; j < scores.size(); ++j) {
            const double high = (edges[j + 1] * error.sigma_ratio - mean) / change.sd_ratio;
            const double tail = normal_tail(std::abs(high));
            const double chance =
                low < 0 && high >= 0 ? 1 - tail - low_tail : std::abs(tail - low_tail);
            outcomes.push_back({scores[j], max_of(chance, least_chance)});
            low = high;
            low_tail = tail;
        }
        return outcomes;
    }
};

/// Draws from the posterior of `units` whose counts are those expected, with a prior that is flat
/// in the mean and in log sigma. A grid along the likelihood's own axes is sampled evenly: a row,
/// and then a place in it. Each draw's error of the mean is multiplied by `widening`.
inline baseline_law gauge_posterior(const fitted_gauge& g, double units, double widening,
                                    const simulation& run) {
    constexpr double precision = 1e4;  // counts are whole, so they are scaled up
    constexpr int reach = 36;          // cells from the centre
    constexpr double cell = 1.0 / 6;   // in standard deviations
    const std::vector<double> limits(g.edges.begin() + 1, g.edges.end() - 1);
    std::vector<std::size_t> expected;
    for (const auto& group : g.law({}))
        expected.push_back(static_cast<std::size_t>(group.probability * units * precision));
    const grouped_likelihood<double> peak(limits, expected, 0, 1);
    const double aa = peak.curvature[0] / precision;
    const double slope = -peak.curvature[1] / peak.curvature[0];
    const double b_sd = 1 / std::sqrt(peak.curvature[2] / precision - slope * slope * aa);
    if (!(b_sd < 0.5))
        fail("fit",
             "the gauge's counts say too little about sigma for a guarantee. Collect more units, "
             "or use gauge limits that spread them over three groups");
    // A limit t lies at the normal score b t - a.
    const auto at = [&](double x, double y) {
        const double b = 1 + y * cell * b_sd;
        const double a = x * cell / std::sqrt(aa) + slope * (b - 1);
        return estimation_error{-a * std::sqrt(static_cast<double>(g.size)), b};
    };
    const auto weight_of = [&](const estimation_error& error) {
        // A sigma ten times the estimate has no weight, and the grid may reach beyond infinity.
        constexpr double least_precision = 0.1;
        if (error.sigma_ratio <= least_precision) return 0.0;
        const outcome_list<double> law = g.law(error);
        double value = -peak.value;
        for (std::size_t j = 0; j < law.size(); ++j)
            value += static_cast<double>(expected[j]) * std::log(law[j].probability);
        return std::exp(value / precision) / (error.sigma_ratio * error.sigma_ratio);
    };
    std::vector<std::vector<double>> rows;  // the cumulative weights of each one's cells
    std::vector<double> of_rows{0};
    for (int y = -reach; y <= reach; ++y) {
        std::vector<double>& row = rows.emplace_back(1, 0.0);
        for (int x = -reach; x <= reach; ++x) row.push_back(row.back() + weight_of(at(x, y)));
        of_rows.push_back(of_rows.back() + row.back());
    }
    // The cell in which a normal score's share of the weight is reached, and the place on the axis.
    const auto place_of = [](const std::vector<double>& cumulative, double z) {
        const double weight = normal_tail(-z) * cumulative.back();
        const auto above = std::lower_bound(cumulative.begin(), cumulative.end(), weight);
        const auto i = above - 1 - cumulative.begin();
        return std::pair{
            static_cast<std::size_t>(i),
            static_cast<double>(i) - reach - 0.5 + (weight - above[-1]) / (*above - above[-1])};
    };
    const auto draw = [&](std::span<double> z, random_engine&) {
        const auto [row, y] = place_of(of_rows, z[0]);
        estimation_error error = at(place_of(rows[row], z[1]).second, y);
        error.mean *= widening;
        return error;
    };
    return baseline_law(simulated_errors{even_normals(run, 2).map(draw), 0, run.threads});
}

/// The law of the mean of `size` scores: exact where its steps show, and otherwise on a lattice.
inline outcome_list<double> mean_of_gauged(outcome_list<double> single, std::size_t size,
                                           double lambda) {
    // A larger sample's steps are too fine to show.
    constexpr std::size_t largest_exact = 12;
    return lambda > unblurred_lambda && size <= largest_exact ? law_of_mean(single, size)
                                                              : mean_of_scores(single, size, 1);
}

}  // namespace ewmachart::detail
