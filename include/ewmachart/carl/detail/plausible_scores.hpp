// Draws of the law of a forecast error, or of a rank score.
#pragma once

#include <ewmachart/carl/detail/rank_truths.hpp>
#include <ewmachart/carl/detail/serial_truths.hpp>
#include <ewmachart/model/detail/score_variance.hpp>

#include <optional>
#include <vector>

namespace ewmachart::detail {

/// One plotted value's law under a truth, on the scale of the fitted chart.
struct plausible_scores : value_moments {
    double spread = 1;  ///< correlation multiplies the EWMA's standard deviation by this
    outcome_list<double>
        shape{};  ///< with other moments; kept only for some draws, and if not normal
};

/// For forecast errors.
inline std::vector<plausible_scores> draw_scores(const fitted_lags& fitted, double lambda,
                                                 const simulation& run) {
    const double intercept_sd = 1 / std::sqrt(static_cast<double>(fitted.wider.rows));
    return joined(
        simulate_blocks(run, stream::errors, [&](random_engine& random, std::size_t count) {
            serial_truths truths(fitted, lambda);
            std::vector<plausible_scores> block(count);
            for (auto& one : block) {
                const serial_truth truth = truths.draw(random);
                const double intercept = truth.sigma * boost::random::normal_distribution<double>(
                                                           0, intercept_sd)(random);
                one = {
                    {(1 + truth.leverage) * intercept + truth.offset, truth.sigma * truth.marginal},
                    truth.spread / truth.marginal};
            }
            return block;
        }));
}

/// For ranks. `fitted` is the autoregression whose errors are ranked, if any.
inline std::vector<plausible_scores> draw_scores(const rank_table& table, const fitted_lags* fitted,
                                                 double lambda, const simulation& run) {
    const rank_truths truths(table, lambda);
    const double likeness = fitted != nullptr ? fitted->scores.value().likeness : 1;
    const double unexplained =
        std::sqrt(max_of(1 - likeness * likeness, 0.0) / static_cast<double>(table.count));
    constexpr std::size_t most_shapes = 32768;
    const std::size_t shapes_a_block = 1 + most_shapes * block_size / run.replications;
    return joined(
        simulate_blocks(run, stream::errors, [&](random_engine& random, std::size_t count) {
            std::optional<serial_truths> lags;
            if (fitted != nullptr) lags.emplace(*fitted, lambda);
            outcome_list<double> law;
            std::vector<plausible_scores> block;
            while (block.size() < count) {
                truths.draw(random, law);
                plausible_scores& one =
                    block.emplace_back(plausible_scores{value_moments::of(law)});
                if (block.size() <= shapes_a_block) one.shape = law;
                if (!lags) continue;
                // The ranks hold the intercept's error already, but not what the lags make of it.
                const serial_truth truth = lags->draw(random);
                const double intercept =
                    likeness * one.mean +
                    unexplained * boost::random::normal_distribution<double>()(random);
                one.mean += truth.leverage * intercept + truth.offset;
                // Scores that lean on the lags come in clusters, and the extreme ones most of all.
                // A chart of the spread meets that as a larger variance; the power was set by
                // simulation.
                const double clustered = max_of(truth.marginal, std::pow(truth.spread, 0.4));
                one.sd *= truth.sigma * clustered;
                one.spread = truth.spread / clustered;
            }
            return block;
        }));
}

}  // namespace ewmachart::detail
