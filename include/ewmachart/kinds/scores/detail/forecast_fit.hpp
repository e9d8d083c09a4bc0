// A baseline's own forecast errors, the coefficients that suit their ranks, and whether the errors
// still depend on the level.
#pragma once

#include <ewmachart/kinds/scores/detail/lag_regression.hpp>
#include <ewmachart/kinds/scores/detail/step.hpp>
#include <ewmachart/phase1/detail/tests.hpp>

namespace ewmachart::detail {

/// Hands `keep` what a step makes of each subgroup's mean. The step also crosses the breaks.
template <std::invocable<sample&> Step, std::invocable<const sample&> Keep>
void pass_through(const subgroups& data, Step& step, const Keep& keep) {
    sample one;
    for (std::size_t t = 0; t < data.count(); ++t) {
        for (std::size_t k = min_of(data.break_before(t), longest_break); k > 0; --k)
            step(one = {});
        one.summarise(data.mean(t), data.size(t));
        step(one);
        keep(one);
    }
}

struct baseline_errors {
    subgroups errors;            ///< one for each subgroup that is not empty
    std::vector<double> memory;  ///< of the step, at the end

    baseline_errors(const subgroups& data, const autoregression& series) {
        forecast_errors step(series);
        pass_through(data, step, [this](const sample& one) {
            errors.add(std::span<const double>(one.values));
        });
        memory = step.memory();
    }

    rank_table table() const { return table_of({errors.values().begin(), errors.values().end()}); }

    /// One for each subgroup, with any value for an empty one.
    std::vector<double> scores() const {
        const rank_scores scorer(table());
        std::vector<double> all;
        for (std::size_t t = 0; t < errors.count(); ++t)
            all.push_back(scorer.score_of(errors.mean(t)));
        return all;
    }

    /// Those of the subgroups that are not empty.
    std::vector<double> scores_present() const {
        return rank_scores(table()).of_each(errors.values());
    }

    /// How much more a tail score moves with its error than the average score does. False alarms
    /// are made of scores of 1 to 2, which at the sharp edge of a skewed law move several times as
    /// fast. Ordinary scores contribute too, so the square root of that ratio is used; it gave the
    /// measured coverage.
    double steepness(sidedness sides) const {
        std::vector<double> sorted(errors.values().begin(), errors.values().end());
        std::sort(sorted.data(), sorted.data() + sorted.size());
        const auto at = [&](double z) {
            return sorted[static_cast<std::size_t>(normal_tail(-z) *
                                                   static_cast<double>(sorted.size()))];
        };
        const auto slope = [&](double z) {
            return 1 / max_of(at(z + 1) - at(z), 1e-3 * (sorted.back() - sorted.front()));
        };
        const double tail = normal_tail(1.0);
        const double mean = tail * (slope(-2) + slope(1)) + (0.5 - tail) * (slope(-1) + slope(0));
        constexpr double steepest = 4;  // a tail with few values can give any slope by chance
        const double lower = std::clamp(slope(-2) / mean, 1.0, steepest);
        const double upper = std::clamp(slope(1) / mean, 1.0, steepest);
        return std::sqrt(sides == sidedness::two     ? (lower + upper) / 2
                         : sides == sidedness::lower ? lower
                                                     : upper);
    }
};

/// Moves the coefficients until the errors' scores are uncorrelated with the lags (van der
/// Waerden's R-estimate). For skewed or heavy-tailed errors it is far closer than least squares,
/// whose error would decide the order of the values at a sharp edge. Coarse data may have no such
/// point, so a move is kept only if it helps; the limit allows for whatever is left.
inline autoregression rank_estimate(const subgroups& data, const lag_regression& fitter,
                                    autoregression series) {
    const auto imbalance = [&](const autoregression& trial) {
        return fitter.fit_scores(trial, baseline_errors(data, trial).scores());
    };
    score_fit now = imbalance(series);
    double stride = 1;
    constexpr int most_trials = 12;  // each ranks all the errors again
    // The first is far below the estimate's own error. Ranks make the chi-square jagged, so a step
    // must cut it to the second share to count.
    constexpr double balanced = 0.02, progress = 0.8;
    for (int trials = 0; trials < most_trials && now.chi_square > balanced; ++trials) {
        autoregression trial = series;
        for (std::size_t j = 0; j < trial.coefficients.size(); ++j)
            trial.coefficients[j] += stride * now.slopes[j + 1];
        const std::optional<score_fit> next =
            variance_gain(trial.coefficients) > 0 ? std::optional(imbalance(trial)) : std::nullopt;
        if (next && next->chi_square < progress * now.chi_square) {
            series = std::move(trial);
            now = *next;
        } else {
            stride /= 2;
        }
    }
    return series;
}

/// An autoregression of a baseline, and the errors that it leaves there.
struct forecast_fit {
    fitted_lags lags;
    baseline_errors own;

    /// An `order` of 0 is chosen from the data. `sides` are those that ranked errors are watched
    /// on.
    static forecast_fit of(const subgroups& data, std::size_t order, bool ranked, sidedness sides) {
        const lag_regression fitter("fit", data);
        fitted_lags lags = fitter.fit(order);
        if (ranked) lags.series = rank_estimate(data, fitter, lags.series);
        baseline_errors own(data, lags.series);
        if (ranked) {
            lags.scores = fitter.fit_scores(lags.wider.series, own.scores());
            lags.scores->steepness = own.steepness(sides);
        }
        return {std::move(lags), std::move(own)};
    }
};

/// A chi-square on four degrees of freedom for how the scores' mean and variance depend on the rank
/// of the reading before each. Unless the readings' scale suits a linear forecast, they do.
inline double dependence_on_level(const std::vector<double>& readings,
                                  const std::vector<double>& scores) {
    const std::vector<double> before = rank_scores(table_of(readings)).of_each(readings);
    double chi_square = 0;
    std::vector<double> row(3);
    for (const std::vector<double>& response : {scores, squares_of(scores)}) {
        const regression found = regression::of(row.size(), [&](const auto& visit) {
            for (std::size_t t = 1; t < response.size(); ++t) {
                row = {before[t - 1], before[t - 1] * before[t - 1], response[t]};
                visit(row.data());
            }
        });
        chi_square +=
            static_cast<double>(found.rows) * (1 - found.unexplained(2) / found.unexplained(0));
    }
    return chi_square;
}

/// Tests the errors' scores for that, and then for bursts and wander.
inline std::optional<baseline_warning> dependence_in_errors(std::vector<double> errors,
                                                            std::vector<double> readings) {
    if (errors.size() < fewest_for_dependence) return std::nullopt;
    // So many show any such fault that matters, and to rank more would slow a long fit.
    constexpr std::size_t most = 2000;
    errors.resize(min_of(errors.size(), most));
    readings.resize(errors.size());
    errors = rank_scores(table_of(errors)).of_each(errors);
    constexpr double chi_square_quantile = 17;  // at `leftover_rate`
    if (dependence_on_level(readings, winsorised(errors)) > chi_square_quantile)
        return {{concern::unsteady_variance,
                 "the baseline's forecast errors still depend on its level, which brings more "
                 "false alarms than promised"}};
    return leftover_dependence(errors);
}

}  // namespace ewmachart::detail
