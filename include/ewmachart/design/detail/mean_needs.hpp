// The limit that a chart of forecast errors or of scores needs, under each plausible truth.
//
// Each truth first gets the limit that a normal law of its mean and variance would need. For a few
// dozen discrete ones near the quantile the chain then gives the true limit, and a regression on
// skewness and kurtosis carries their ratio over to all the rest.
#pragma once

#include <ewmachart/carl/detail/gauge_truths.hpp>
#include <ewmachart/carl/detail/plausible_scores.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/detail/ratio_model.hpp>
#include <ewmachart/run_length/detail/discrete_solver.hpp>

#include <algorithm>
#include <vector>

namespace ewmachart::detail {

/// What one limit must be under each truth.
struct limit_needs {
    std::vector<double> needed;
    double error = 0;  ///< relative, of a factor that they share
    double slope = 0;  ///< of the log ARL in L, where it has been found
    double arl = 0;    ///< that they are for, likewise
};

/// The truths that a baseline leaves plausible, and how its subgroups are made of their values.
struct plausible_truths {
    std::vector<plausible_scores> draws;
    std::size_t size = 1;   ///< values are averaged
    std::size_t count = 0;  ///< of the baseline's values, if they are ranked or gauged
    bool gauged = false;

    bool is_normal() const { return draws.front().shape.empty(); }

    /// The `wanted` draws, of those that can be solved, whose rough limits are nearest a target.
    std::vector<std::size_t> nearest(std::vector<double> rough, double target,
                                     std::size_t wanted) const {
        for (std::size_t i = 0; i < draws.size(); ++i)
            if (draws[i].shape.empty() != is_normal()) rough[i] = infinity<double>;
        return nearest_to(rough, target, min_of(wanted, draws.size()));
    }
};

/// The `usual` number of draws, or enough for 200 beyond the quantile. In a coverage of 0.9, 8192
/// give a standard error of 0.0033.
inline simulation enough_truths(const simulation& run, double risk, std::size_t usual) {
    return with_default(
        run, max_of(usual, static_cast<std::size_t>(min_of(200 / (risk * (1 - risk)), 2e6))));
}

/// Near a unit root the plausible means have no bound. Those beyond this many standard errors all
/// need a limit too wide to be of use, so they are held there, and must be too few to matter.
inline void hold_wild_means(std::vector<estimation_error>& errors, double risk) {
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

/// The true limit for one law of the plotted value, to about 0.3%. `count` is the baseline's.
inline double limit_for_law(const chart& c, double arl, const outcome_list<double>& law,
                            root_estimate<double> guess, std::size_t count) {
    const auto cells = [&](const recursion<double>& r) {
        return lattice_cells(r, 8, c.lambda > 0.3 ? 512 : 64);
    };
    const auto surplus = [&](double limit) {
        if (limit < 1e-6) fail_any_limit(arl);
        const auto r = recursion_of(with_limit(c, limit));
        if (odds_beyond_limit(r, law).signal == 0) return infinity<double>;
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

/// Skewness matters towards the limit that is nearer.
inline ratio_row row_of(const chart& c, const plausible_scores& draw,
                        const estimation_error& error) {
    double lean = c.sides == sidedness::upper ? 1 : -1;
    if (c.sides == sidedness::two) lean = std::tanh(-3 * error.mean / statistic_sd(c.lambda));
    return {lean * draw.skewness, draw.kurtosis, std::abs(error.mean), 0};
}

template <std::same_as<chart> Chart>
limit_needs mean_needs(const Chart& c, const guaranteed& goal, const plausible_truths& truths) {
    const std::vector<plausible_scores>& draws = truths.draws;
    const double root = std::sqrt(static_cast<double>(truths.size));
    std::vector<estimation_error> errors;
    for (const auto& draw : draws)
        errors.push_back(
            {-draw.mean * root / (draw.sd * draw.spread), 1 / (draw.sd * draw.spread)});
    hold_wild_means(errors, goal.risk);
    std::vector<double> needed = needed_limits(c, goal, errors);
    if (truths.is_normal()) return {std::move(needed)};

    const double rough = guarantee_among(c, goal, needed).chart.limit;
    std::vector<ratio_row> solved;
    double usual = 1;
    for (const std::size_t i : truths.nearest(needed, rough, truths_to_solve(c.lambda))) {
        const double sd = draws[i].sd * draws[i].spread;
        outcome_list<double> law = truths.gauged
                                       ? mean_of_gauged(draws[i].shape, truths.size, c.lambda)
                                       : mean_of_scores(draws[i].shape, truths.size, 1);
        set_moments(law, draws[i].mean * root, sd);
        const double slope = guess_limit(c.lambda, goal.bound() - 1).slope / sd;
        const double ratio =
            limit_for_law(c, goal.bound(), law, {needed[i] * usual, slope, 0.3}, truths.count) /
            needed[i];
        solved.emplace_back(row_of(c, draws[i], errors[i])).back() = ratio;
        usual += (ratio - usual) / static_cast<double>(solved.size());
    }
    const ratio_model ratio(std::move(solved));
    for (std::size_t i = 0; i < needed.size(); ++i)
        needed[i] *= ratio(row_of(c, draws[i], errors[i]), i);
    return {std::move(needed), ratio.standard_error()};
}

EWMACHART_DETAIL_PRECOMPILED(limit_needs mean_needs(const chart&, const guaranteed&,
                                                    const plausible_truths&));

}  // namespace ewmachart::detail
