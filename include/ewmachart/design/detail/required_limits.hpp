// The limit that a chart of forecast errors or of scores requires under each posterior draw.
//
// Each draw first gets the limit for a normal law of its mean and variance. For a few dozen
// discrete draws near the guarantee's quantile, the chain then gives the exact limit. A regression
// on skewness and kurtosis carries the ratio of exact to normal limit over to all the other draws.
#pragma once

#include <ewmachart/design/detail/limits.hpp>
#include <ewmachart/detail/regression.hpp>
#include <ewmachart/run_length/detail/discrete_solver.hpp>
#include <ewmachart/run_length/detail/discrete_sums.hpp>

namespace ewmachart::detail {

// An exact figure for each posterior draw, relative to its normal approximation. It is solved for
// some draws near the guarantee's quantile, and predicted by regression for the rest.

/// Three features of a posterior draw, and then its ratio.
using ratio_row = std::array<double, 4>;

/// From this lambda on, the ARL rises in steps at the scores themselves, which no regression
/// follows.
inline constexpr double stepped_lambda = 0.85;

/// A limit just short of a step loses all of it, so it is widened by this factor, which covers the
/// errors of the search and of the lattice.
inline double step_margin(double lambda) {
    return lambda >= stepped_lambda ? 1.006 : 1;
}

/// A small lambda makes each solve slow, but the statistic so nearly normal that eight are enough.
/// A larger one makes solves quick and the ratios scattered, and takes `most`. In between, it is
/// this `share` of the usual number.
inline std::size_t draws_to_solve(double lambda, std::size_t most, double share = 1) {
    constexpr double fewest = 8, usual = 24, usual_lambda = 0.15;
    if (lambda > unblurred_lambda) return most;
    return static_cast<std::size_t>(
        max_of(share * usual * min_of(lambda / usual_lambda, 1.0), fewest));
}

/// Fills in the ratios of the rows that are not among those `solved`, and returns the standard
/// error of their mean. Each takes the residual of a solved row, so that the scatter is kept, but
/// none goes more than `reach` beyond the ratios that were seen.
inline double predict_ratios(std::vector<ratio_row>& rows, const std::vector<std::size_t>& solved,
                             double reach) {
    std::vector<ratio_row> known;
    double least = infinity<double>;
    double most = -infinity<double>;
    for (const std::size_t i : solved) {
        least = min_of(least, known.emplace_back(rows[i])[3]);
        most = max_of(most, rows[i][3]);
    }
    const regression fit = regression::of(4, [&](const auto& visit) {
        for (const ratio_row& row : known) visit(row.data());
    });
    const std::vector<double> slopes = fit.coefficients(3);
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const ratio_row& twin = known[scramble(i) % known.size()];
        double ratio = twin[3];
        for (std::size_t j = 0; j < 3; ++j) ratio += slopes[j] * (rows[i][j] - twin[j]);
        rows[i][3] = std::clamp(ratio, least - reach, most + reach);
    }
    for (std::size_t k = 0; k < known.size(); ++k) rows[solved[k]][3] = known[k][3];
    return std::sqrt(fit.unexplained(3) / static_cast<double>(known.size() * (known.size() - 4)));
}

/// One plotted value's law under a posterior draw, on the scale of the fitted chart.
struct score_draw : value_moments {
    double spread = 1;  ///< correlation multiplies the EWMA's standard deviation by this
    /// The law before it is given these moments. Only some draws keep it.
    outcome_list shape{};
};

/// The law of the mean of `size` scores: exact where its steps show, and otherwise on a lattice.
inline outcome_list mean_of_gauged(outcome_list single, std::size_t size, double lambda) {
    // A larger sample's steps are too fine to show.
    constexpr std::size_t largest_exact = 12;
    return lambda > unblurred_lambda && size <= largest_exact ? law_of_mean(single, size)
                                                              : mean_of_scores(single, size, 1);
}

/// The least value of one limit that reaches the ARL, under each posterior draw.
struct required_limits {
    std::vector<double> needed;
    double error = 0;  ///< the relative standard error of a factor that they all share
};

/// Draws from the posterior of the law of one value, and how a subgroup is made of such values.
struct posterior_sample {
    std::vector<score_draw> draws;
    std::size_t size = 1;   ///< of a subgroup, whose values are averaged
    std::size_t count = 0;  ///< of the baseline's values, if they are ranked or gauged
    bool gauged = false;

    bool is_normal() const { return count == 0; }

    /// The `wanted` draws, of those that can be solved, whose rough limits are nearest a target.
    std::vector<std::size_t> nearest(std::vector<double> rough, double target,
                                     std::size_t wanted) const {
        for (std::size_t i = 0; i < draws.size(); ++i)
            if (draws[i].shape.empty() && !is_normal()) rough[i] = infinity<double>;
        return nearest_to(rough, target, min_of(wanted, draws.size()));
    }
};

/// With so many even draws, a coverage of 0.9 has a standard error of about 0.002, or 0.003 for
/// serial data, whose draws cost more.
inline constexpr std::size_t usual_draws = 4096, serial_draws = 2048;

/// Near a unit root the posterior of the mean has very heavy tails. Draws beyond this many standard
/// errors all need a limit too wide to be of use, so they are held there, and must be too few to
/// matter.
inline void clamp_extreme_means(std::vector<estimation_error>& errors, double risk) {
    constexpr double widest = 6;
    double wild = 0;
    for (auto& error : errors) {
        wild += std::abs(error.mean) > widest ? 1 : 0;
        error.mean = std::clamp(error.mean, -widest, widest);
    }
    if (wild > risk / 2 * static_cast<double>(errors.size()))
        fail("fit",
             "the baseline is too short to fix the level of a series that wanders so far. Take a "
             "longer one");
}

/// The exact limit for one law of the plotted value, to about 0.3%. `count` is the baseline's.
inline double limit_for_law(const chart& c, double arl, const outcome_list& law,
                            root_estimate guess, std::size_t count) {
    constexpr double tolerance = 3e-3;  // each draw's error averages out in the regression
    constexpr double harmless_count = 500;
    constexpr rough_lattice lattice{8, 64};  // the coarsest, whose bias is corrected below
    const auto surplus = [&](double limit) {
        if (limit < zero_limit) fail_any_limit(arl);
        return straightened(lattice.arl(recursion_of(with_limit(c, limit)), law) - 1) -
               straightened(arl - 1);
    };
    const double limit = find_root("design", surplus, guess, tolerance).x;

    // Splitting moves between cells adds variance, and so widens the limit by up to 0.25%. That is
    // a harmless margin up to 500 values; beyond, it is made to shrink as the baseline's errors do.
    const auto r = recursion_of(with_limit(c, limit));
    const double cell = 2 * r.half_span(1) / static_cast<double>(lattice.cells(r));
    const double unwanted = max_of(1 - std::sqrt(harmless_count / static_cast<double>(count)), 0.0);
    return limit / std::sqrt(1 + unwanted * cell * cell * (3 + r.carry * r.carry) / 12);
}

/// A draw's features for the regression. Skewness counts in the direction of the nearer limit, and
/// tanh passes smoothly from one to the other.
inline ratio_row row_of(const chart& c, const score_draw& draw, const estimation_error& error) {
    double direction = c.sides == sidedness::upper ? 1 : -1;
    if (c.sides == sidedness::two) direction = std::tanh(-3 * error.mean / statistic_sd(c.lambda));
    return {direction * draw.skewness, draw.kurtosis, std::abs(error.mean), 0};
}

inline required_limits required_mean_limits(const chart& c, const guaranteed& goal,
                                            const posterior_sample& posterior) {
    const std::vector<score_draw>& draws = posterior.draws;
    const double root = std::sqrt(static_cast<double>(posterior.size));
    std::vector<estimation_error> errors;
    errors.reserve(draws.size());
    for (const auto& draw : draws)
        errors.push_back(
            {-draw.mean * root / (draw.sd * draw.spread), 1 / (draw.sd * draw.spread)});
    clamp_extreme_means(errors, goal.risk);
    std::vector<double> needed = needed_limits(c, goal, errors);
    if (posterior.is_normal()) return {std::move(needed)};

    const double rough = guarantee_among(c, goal, needed).chart.limit;
    std::vector<ratio_row> rows;
    rows.reserve(draws.size());
    for (std::size_t i = 0; i < draws.size(); ++i) rows.push_back(row_of(c, draws[i], errors[i]));
    tally seen;
    // Where the ARL rises in steps, every draw that could be the quantile is solved.
    constexpr std::size_t most_solves = 128, all_near_the_quantile = 1024;
    const std::vector<std::size_t> chosen = posterior.nearest(
        needed, rough,
        c.lambda >= stepped_lambda ? all_near_the_quantile : draws_to_solve(c.lambda, most_solves));
    for (const std::size_t i : chosen) {
        const double sd = draws[i].sd * draws[i].spread;
        outcome_list law = posterior.gauged
                               ? mean_of_gauged(draws[i].shape, posterior.size, c.lambda)
                               : mean_of_scores(draws[i].shape, posterior.size, 1);
        set_moments(law, draws[i].mean * root, sd);
        const double slope = guess_limit(c.lambda, goal.bound() - 1).slope / sd;
        const double guess = needed[i] * (seen.count > 0 ? seen.mean : 1);
        rows[i].back() = limit_for_law(c, goal.bound(), law, {guess, slope, rough_slope_error},
                                       posterior.count) /
                         needed[i];
        seen.add(rows[i].back());
    }
    const double error = predict_ratios(rows, chosen, 0);
    for (const std::size_t i : chosen) rows[i].back() *= step_margin(c.lambda);
    for (std::size_t i = 0; i < needed.size(); ++i) needed[i] *= rows[i].back();
    return {std::move(needed), error};
}

}  // namespace ewmachart::detail
