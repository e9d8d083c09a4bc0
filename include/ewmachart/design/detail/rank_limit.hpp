// The guaranteed limit of a chart of rank scores.
//
// Each plausible law first gets the limit that a normal law of its mean and variance would need.
// For a few dozen near the quantile the discrete chain then gives the true one, and a regression on
// skewness and kurtosis carries their ratio over to all the rest.
#pragma once

#include <ewmachart/carl/detail/plausible_scores.hpp>
#include <ewmachart/design/detail/serial_limit.hpp>
#include <ewmachart/detail/cholesky.hpp>
#include <ewmachart/run_length/detail/lattice_walker.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

namespace ewmachart::detail {

/// The true limit for one law of the plotted value, to about 0.3%. `count` is the baseline's.
inline double limit_for_law(const chart& c, double arl, const outcome_list<double>& law,
                            root_estimate<double> guess, std::size_t count) {
    const auto cells = [&](const recursion<double>& r) {
        return lattice_cells(r, 8, c.lambda > 0.3 ? 512 : 64);
    };
    const auto surplus = [&](double limit) {
        if (limit < 1e-6) fail_any_limit(arl);
        const auto r = recursion_of(with_limit(c, limit));
        if (!(r.held ? r.sign * (r.sign > 0 ? law.back() : law.front()).value > r.limit
                     : max_of(-law.front().value, law.back().value) > r.limit))
            return infinity<double>;
        lattice_walker<double> path(r, law, cells(r));
        return straightened(walk_moments(path, 1e-4).mean - 1) - straightened(arl - 1);
    };
    const double limit = find_root<double>("design", surplus, guess, 3e-3).x;

    // Splitting moves between cells adds variance, and so widens the limit by up to 0.25%. That is
    // a harmless margin up to 500 values; beyond, it is made to shrink as the baseline's errors do.
    const auto r = recursion_of(with_limit(c, limit));
    const double cell = 2 * r.half_span(1) / static_cast<double>(cells(r));
    const double unwanted = max_of(1 - std::sqrt(500 / static_cast<double>(count)), 0.0);
    return limit / std::sqrt(1 + unwanted * cell * cell * (3 + r.carry * r.carry) / 12);
}

/// What a draw's true limit over its normal one depends on, and then that ratio.
using ratio_row = std::array<double, 4>;

/// Skewness matters towards the limit that is nearer.
inline ratio_row row_of(const chart& c, const plausible_scores& draw,
                        const estimation_error& error) {
    double lean = c.sides == sidedness::upper ? 1 : -1;
    if (c.sides == sidedness::two) lean = std::tanh(-3 * error.mean / statistic_sd(c.lambda));
    return {lean * draw.skewness, draw.kurtosis, std::abs(error.mean), 0};
}

/// The ratio for any draw, from those that were solved.
class ratio_model {
public:
    explicit ratio_model(std::vector<ratio_row> solved)
        : solved_(std::move(solved)),
          fit_(regression::of(4,
                              [this](const auto& visit) {
                                  for (const auto& row : solved_) visit(row.data());
                              })),
          slopes_(fit_.factor.coefficients(3)) {
        for (const ratio_row& row : solved_) {
            least_ = min_of(least_, row[3]);
            most_ = max_of(most_, row[3]);
        }
    }

    /// Draw i borrows a solved one's residual. No ratio goes beyond those that were seen.
    double operator()(const ratio_row& row, std::size_t i) const {
        const ratio_row& twin = solved_[i % solved_.size()];
        double ratio = twin[3];
        for (std::size_t j = 0; j < 3; ++j) ratio += slopes_[j] * (row[j] - twin[j]);
        return std::clamp(ratio, least_, most_);
    }

    double standard_error() const {
        return std::sqrt(fit_.factor.unexplained(3) /
                         static_cast<double>(solved_.size() * (solved_.size() - 4)));
    }

private:
    std::vector<ratio_row> solved_;
    regression fit_;
    std::vector<double> slopes_;
    double least_ = infinity<double>;
    double most_ = 0;
};

/// `size` scores are averaged. `fitted` is the autoregression whose errors are ranked, if any.
template <std::same_as<chart> Chart>
design_result rank_guarantee(const Chart& c, const guaranteed& goal, const rank_table& table,
                             std::size_t size, const fitted_lags* fitted, const simulation& run) {
    const std::vector<plausible_scores> draws = draw_scores(table, fitted, c.lambda, run);
    const double root = std::sqrt(static_cast<double>(size));
    std::vector<estimation_error> errors;
    for (const auto& draw : draws) errors.push_back({-draw.mean * root / draw.sd, 1 / draw.sd});
    hold_wild_means(errors, goal.risk);
    std::vector<double> needed = needed_limits(c, goal, errors);
    const double rough = guarantee_among(c, goal, needed).chart.limit;

    // A small lambda makes each solve slow, but the statistic nearly normal; a large one, the
    // reverse.
    const auto wanted =
        static_cast<std::size_t>(c.lambda > 0.3 ? 128 : std::clamp(240 * c.lambda, 8.0, 24.0));
    std::vector<double> solvable = needed;
    for (std::size_t i = 0; i < draws.size(); ++i)
        if (draws[i].shape.empty()) solvable[i] = infinity<double>;
    std::vector<ratio_row> solved;
    double usual = 1;
    for (const std::size_t i : nearest_to(solvable, rough, min_of(wanted, draws.size()))) {
        outcome_list<double> law = mean_of_scores(draws[i].shape, size, 1);
        set_moments(law, draws[i].mean * root, draws[i].sd);
        const double slope = guess_limit(c.lambda, goal.bound() - 1).slope / draws[i].sd;
        const double ratio =
            limit_for_law(c, goal.bound(), law, {needed[i] * usual, slope, 0.3}, table.count) /
            needed[i];
        solved.emplace_back(row_of(c, draws[i], errors[i])).back() = ratio;
        usual += (ratio - usual) / static_cast<double>(solved.size());
    }

    const ratio_model ratio(std::move(solved));
    for (std::size_t i = 0; i < needed.size(); ++i)
        needed[i] *= ratio(row_of(c, draws[i], errors[i]), i);
    return guarantee_among(c, goal, std::move(needed), ratio.standard_error());
}

}  // namespace ewmachart::detail
