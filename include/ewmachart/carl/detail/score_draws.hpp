// Draws of the law of a forecast error, or of a rank score.
#pragma once

#include <ewmachart/carl/detail/rank_posterior.hpp>
#include <ewmachart/carl/detail/serial_posterior.hpp>
#include <ewmachart/model/detail/score_variance.hpp>

#include <optional>
#include <vector>

namespace ewmachart::detail {

/// One plotted value's law under a posterior draw, on the scale of the fitted chart.
struct score_draw : value_moments {
    double spread = 1;  ///< correlation multiplies the EWMA's standard deviation by this
    outcome_list<double>
        shape{};  ///< the law before it is given these moments; only some draws keep it
};

/// Posterior draws of the law of a forecast error.
inline std::vector<score_draw> draw_scores(const fitted_lags& fitted, double lambda,
                                           const simulation& run) {
    const double intercept_sd = 1 / std::sqrt(static_cast<double>(fitted.wider.rows));
    return joined(
        simulate_blocks(run, stream::errors, [&](random_engine& random, std::size_t count) {
            serial_posterior posterior(fitted, lambda);
            std::vector<score_draw> block(count);
            for (auto& one : block) {
                const serial_draw drawn = posterior.draw(random);
                const double intercept = drawn.sigma * boost::random::normal_distribution<double>(
                                                           0, intercept_sd)(random);
                one = {
                    {(1 + drawn.leverage) * intercept + drawn.offset, drawn.sigma * drawn.marginal},
                    drawn.spread / drawn.marginal};
            }
            return block;
        }));
}

/// Posterior draws of the law of a rank score. `fitted` is the autoregression whose errors are
/// ranked, if there is one.
inline std::vector<score_draw> draw_scores(const rank_table& table, const fitted_lags* fitted,
                                           double lambda, const simulation& run) {
    const rank_posterior posterior(table, lambda);
    const double correlation = fitted != nullptr ? fitted->scores.value().correlation : 1;
    const double unexplained =
        std::sqrt(max_of(1 - correlation * correlation, 0.0) / static_cast<double>(table.count));
    constexpr std::size_t most_shapes = 32768;
    const std::size_t shapes_a_block = 1 + most_shapes * block_size / run.replications;
    return joined(
        simulate_blocks(run, stream::errors, [&](random_engine& random, std::size_t count) {
            std::optional<serial_posterior> lags;
            if (fitted != nullptr) lags.emplace(*fitted, lambda);
            outcome_list<double> law;
            std::vector<score_draw> block;
            while (block.size() < count) {
                posterior.draw(random, law);
                score_draw& one = block.emplace_back(score_draw{value_moments::of(law)});
                if (block.size() <= shapes_a_block) one.shape = law;
                if (!lags) continue;
                // The draw of the ranks already allows for the error in the intercept. This adds
                // what the errors in the coefficients contribute to the mean.
                const serial_draw drawn = lags->draw(random);
                const double intercept =
                    correlation * one.mean +
                    unexplained * boost::random::normal_distribution<double>()(random);
                one.mean += drawn.leverage * intercept + drawn.offset;
                // Scores that depend on the lags come in clusters, and the extreme ones most of
                // all. A chart of the spread meets that as a larger variance; the power was set by
                // simulation.
                const double clustered = max_of(drawn.marginal, std::pow(drawn.spread, 0.4));
                one.sd *= drawn.sigma * clustered;
                one.spread = drawn.spread / clustered;
            }
            return block;
        }));
}

}  // namespace ewmachart::detail
