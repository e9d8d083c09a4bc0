// The guaranteed limit of a chart of rank scores.
//
// Each plausible law first gets the limit that a normal law of its mean and variance would need.
// For a few dozen near the quantile the discrete chain then gives the true one, and a regression on
// skewness and kurtosis carries their ratio over to all the rest.
#pragma once

#include <ewmachart/carl/detail/rank_truths.hpp>
#include <ewmachart/design/detail/serial_limit.hpp>
#include <ewmachart/detail/cholesky.hpp>
#include <ewmachart/run_length/detail/lattice_walker.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

namespace ewmachart::detail {

/// One score's law, on the scale of the fitted chart.
struct plausible_scores {
    outcome_list<double> law;
    double mean = 0;
    double sd = 1;
    double skewness = 0;
    double kurtosis = 0;

    void measure() {
        std::tie(mean, sd) = moments_of(law);
        skewness = kurtosis = 0;
        for (const auto& [value, probability] : law) {
            const double z = (value - mean) / sd;
            skewness += probability * z * z * z;
            kurtosis += probability * z * z * z * z;
        }
    }
};

/// The true limit for one law of the plotted value, to about 0.3%.
inline double limit_for_law(const chart& c, double arl, const outcome_list<double>& law,
                            root_estimate<double> guess) {
    const auto surplus = [&](double limit) {
        if (limit < 1e-6) fail_any_limit(arl);
        const auto r = recursion_of(with_limit(c, limit));
        if (!(r.held ? r.sign * (r.sign > 0 ? law.back() : law.front()).value > r.limit
                     : max_of(-law.front().value, law.back().value) > r.limit))
            return infinity<double>;
        lattice_walker<double> path(r, law, lattice_cells(r, 8, c.lambda > 0.3 ? 512 : 64));
        return straightened(walk_moments(path, 1e-4).mean - 1) - straightened(arl - 1);
    };
    return find_root<double>("design", surplus, guess, 3e-3).x;
}

/// `size` scores are averaged. `fitted` is the autoregression whose errors are ranked, if any.
template <std::same_as<chart> Chart>
design_result rank_guarantee(const Chart& c, const guaranteed& goal, const rank_table& table,
                             std::size_t size, const fitted_lags* fitted, const simulation& run) {
    const rank_truths truths(table, c.lambda);
    const double likeness = fitted != nullptr ? fitted->scores.value().likeness : 1;
    const double unexplained =
        std::sqrt(max_of(1 - likeness * likeness, 0.0) / static_cast<double>(table.count));
    const auto blocks =
        simulate_blocks(run, stream::errors, [&](random_engine& random, std::size_t count) {
            std::optional<serial_truths> lags;
            if (fitted != nullptr) lags.emplace(*fitted, c.lambda);
            std::vector<plausible_scores> block(count);
            for (auto& one : block) {
                truths.draw(random, one.law);
                one.measure();
                if (!lags) continue;
                // The ranks hold the intercept's error already, but not what the lags make of it.
                const serial_truth truth = lags->draw(random);
                const double intercept =
                    likeness * one.mean +
                    unexplained * boost::random::normal_distribution<double>()(random);
                one.mean += truth.leverage * intercept + truth.offset;
                one.sd *= truth.sigma * truth.spread;
            }
            return block;
        });
    const auto draw = [&](std::size_t i) -> const plausible_scores& {
        return blocks[i / block_size][i % block_size];
    };
    const double root = std::sqrt(static_cast<double>(size));
    std::vector<estimation_error> errors;
    for (std::size_t i = 0; i < run.replications; ++i)
        errors.push_back({-draw(i).mean * root / draw(i).sd, 1 / draw(i).sd});
    hold_wild_means(errors, goal.risk);
    std::vector<double> needed = needed_limits(c, goal, errors);

    // Skewness matters towards the limit that is nearer.
    const auto shape_of_draw = [&](std::size_t i) {
        const double lean = c.sides == sidedness::two
                                ? std::tanh(-3 * errors[i].mean / statistic_sd(c.lambda))
                            : c.sides == sidedness::upper ? 1
                                                          : -1;
        return std::array{lean * draw(i).skewness, draw(i).kurtosis, std::abs(errors[i].mean), 0.0};
    };
    // A small lambda makes each solve slow, but the statistic nearly normal; a large one, the
    // reverse.
    const auto wanted =
        static_cast<std::size_t>(c.lambda > 0.3 ? 128 : std::clamp(240 * c.lambda, 8.0, 24.0));
    const std::vector<std::size_t> solved =
        nearest_to(needed, guarantee_among(c, goal, needed).chart.limit, wanted);
    std::vector<std::array<double, 4>> rows;
    double usual = 1;
    for (const std::size_t i : solved) {
        outcome_list<double> law = mean_of_scores(draw(i).law, size, 1);
        set_moments(law, draw(i).mean * root, draw(i).sd);
        const double slope = guess_limit(c.lambda, goal.bound() - 1).slope / draw(i).sd;
        const double ratio =
            limit_for_law(c, goal.bound(), law, {needed[i] * usual, slope, 0.3}) / needed[i];
        rows.push_back(shape_of_draw(i));
        rows.back().back() = ratio;
        usual += (ratio - usual) / static_cast<double>(rows.size());
    }
    const auto fit = regression::of(4, [&](const auto& visit) {
        for (const auto& row : rows) visit(row.data());
    });
    const std::vector<double> slopes = fit.factor.coefficients(3);
    const auto predicted = [&](const std::array<double, 4>& row) {
        double ratio = fit.means[3];
        for (std::size_t j = 0; j < 3; ++j) ratio += slopes[j] * (row[j] - fit.means[j]);
        return ratio;
    };
    const auto [least, most] = std::minmax_element(
        rows.begin(), rows.end(), [](const auto& a, const auto& b) { return a[3] < b[3]; });
    for (std::size_t i = 0; i < needed.size(); ++i) {
        const auto& twin = rows[i % rows.size()];
        needed[i] *= std::clamp(predicted(shape_of_draw(i)) + twin[3] - predicted(twin),
                                (*least)[3], (*most)[3]);
    }
    const double ratio_error =
        std::sqrt(fit.factor.unexplained(3) / static_cast<double>(rows.size() * (rows.size() - 4)));
    return guarantee_among(c, goal, std::move(needed), ratio_error);
}

}  // namespace ewmachart::detail
