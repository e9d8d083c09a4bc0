// Draws of the law of a rank score, whether of values or of forecast errors.
#pragma once

#include <ewmachart/carl/detail/rank_truths.hpp>
#include <ewmachart/carl/detail/serial_truths.hpp>

#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <vector>

namespace ewmachart::detail {

/// One score's law, on the scale of the fitted chart.
struct plausible_scores {
    double mean = 0;
    double sd = 1;
    double skewness = 0;
    double kurtosis = 0;
    outcome_list<double> shape{};  ///< with other moments; kept only for some draws

    static plausible_scores of(const outcome_list<double>& law) {
        const auto [mean, sd] = moments_of(law);
        plausible_scores found{mean, sd};
        for (const auto& [value, probability] : law) {
            const double z = (value - mean) / sd;
            found.skewness += probability * z * z * z;
            found.kurtosis += probability * z * z * z * z;
        }
        return found;
    }
};

/// `fitted` is the autoregression whose errors are ranked, if any.
template <std::same_as<rank_table> Table>
std::vector<plausible_scores> draw_scores(const Table& table, const fitted_lags* fitted,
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
                plausible_scores& one = block.emplace_back(plausible_scores::of(law));
                if (block.size() <= shapes_a_block) one.shape = law;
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
        }));
}

}  // namespace ewmachart::detail
