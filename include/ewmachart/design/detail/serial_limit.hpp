// The guaranteed limit of a chart of forecast errors.
#pragma once

#include <ewmachart/carl/detail/serial_truths.hpp>
#include <ewmachart/design/design.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <vector>

namespace ewmachart::detail {

/// The `usual` number of draws, or enough for 200 beyond the quantile. In a coverage of 0.9, 8192
/// give a standard error of 0.0033.
inline simulation plausible_truths(const simulation& run, double risk, std::size_t usual) {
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

template <std::same_as<chart> Chart>
design_result serial_guarantee(const Chart& c, const guaranteed& goal, const fitted_lags& fitted,
                               const simulation& run) {
    const double intercept_sd = 1 / std::sqrt(static_cast<double>(fitted.wider.rows));
    auto errors =
        joined(simulate_blocks(run, stream::errors, [&](random_engine& random, std::size_t count) {
            serial_truths truths(fitted, c.lambda);
            std::vector<estimation_error> block(count);
            for (auto& error : block) {
                const serial_truth truth = truths.draw(random);
                const double intercept = truth.sigma * boost::random::normal_distribution<double>(
                                                           0, intercept_sd)(random);
                const double sd = truth.sigma * truth.spread;
                error = {-((1 + truth.leverage) * intercept + truth.offset) / sd, 1 / sd};
            }
            return block;
        }));
    hold_wild_means(errors, goal.risk);
    return guarantee_among(c, goal, needed_limits(c, goal, errors));
}

}  // namespace ewmachart::detail
