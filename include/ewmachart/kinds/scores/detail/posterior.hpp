// The distribution of a rank score, and posterior draws of that or of a forecast error's.
#pragma once

#include <ewmachart/design/detail/even_draws.hpp>
#include <ewmachart/design/detail/required_limits.hpp>
#include <ewmachart/kinds/scores/detail/lag_regression.hpp>
#include <ewmachart/kinds/scores/detail/ranks.hpp>
#include <ewmachart/run_length/detail/discrete_sums.hpp>

namespace ewmachart::detail {

struct score_cell {
    double score;
    double gaps;
    double upper;  ///< where it ends, in the data's units
};

/// The cells of a rank table. Ties are taken to come from rounding. A value that was seen twice or
/// more has the gaps between its copies, and half of the gap on each side; it reaches halfway to
/// its nearer neighbour.
inline std::vector<score_cell> cells_of(const rank_table& table) {
    const auto shared = scores_of(table);
    const std::vector<double>& scores = *shared;
    const std::vector<double>& x = table.values;
    require(x.size() >= 2, "rank_table", "the number of different values", x.size(),
            "be at least 2");
    std::vector<score_cell> cells;
    double taken = 0;  // the gaps given out so far
    const auto add = [&](double score, double gaps_so_far, double upper) {
        if (gaps_so_far > taken) cells.push_back({score, gaps_so_far - taken, upper});
        taken = gaps_so_far;
    };
    for (std::size_t k = 0; k < x.size(); ++k) {
        const auto below = static_cast<double>(table.below[k]);
        if (table.equal[k] == 1) {
            add(scores[2 * k], below + 1, x[k]);
            continue;
        }
        const double room = min_of(k > 0 ? x[k] - x[k - 1] : infinity<double>,
                                   k + 1 < x.size() ? x[k + 1] - x[k] : infinity<double>);
        add(scores[2 * k], below + 0.5, x[k] - room / 2);
        add(scores[2 * k + 1], below + static_cast<double>(table.equal[k]) + 0.5, x[k] + room / 2);
    }
    add(scores.back(), static_cast<double>(table.count + 1), infinity<double>);
    return cells;
}

/// One value's score, once values have moved by `shift` and been stretched about the median.
/// Between the cells' ends, and beyond them, the data's cdf is taken to be straight on normal
/// paper.
inline outcome_list moved_scores(const rank_table& table, double shift = 0, double stretch = 1) {
    const std::vector<score_cell> cells = cells_of(table);
    std::vector<double> x;
    std::vector<double> z;
    double gaps = 0;
    for (std::size_t j = 0; j + 1 < cells.size(); ++j) {
        x.push_back(cells[j].upper);
        z.push_back(slice_edge(gaps += cells[j].gaps, table.count));
    }
    const auto score_at = [&](double value) {
        const auto next =
            static_cast<std::size_t>(std::upper_bound(x.begin(), x.end(), value) - x.begin());
        const bool inside = next > 0 && next < x.size();
        const std::size_t low = inside ? next - 1 : 0;
        const std::size_t high = inside ? next : x.size() - 1;
        return z[low] + (value - x[low]) / (x[high] - x[low]) * (z[high] - z[low]);
    };
    outcome_list outcomes;
    double before = 0;
    for (std::size_t j = 0; j < cells.size(); ++j) {
        double below = 1;
        if (j < x.size())
            below = normal_tail(
                shift == 0 && stretch == 1
                    ? -z[j]
                    : -score_at(table.median + (x[j] - shift - table.median) / stretch));
        outcomes.push_back({cells[j].score, max_of(below - before, 0.0)});
        before = max_of(below, before);
    }
    return outcomes;
}

/// The law of the mean of `size` scores, for a process shaped like the baseline. `shift` and
/// `stretch` are as for `moved_scores`.
inline discrete_law score_law(const rank_table& table, std::size_t size, double shift = 0,
                              double stretch = 1) {
    const outcome_list in_control = moved_scores(table);
    const double unit = moments_of(in_control).second;
    return {mean_of_scores(in_control, size, unit),
            mean_of_scores(moved_scores(table, shift, stretch), size, unit)};
}

// The posterior of the law of a rank score. For any continuous law, the chances of
// the gaps between the baseline's values are Dirichlet(1, ..., 1).

class rank_posterior {
public:
    /// The scores are standardised. Neighbouring scores are merged, so that the work does not grow
    /// with the baseline. At a large lambda their discreteness matters more, and fewer are merged.
    rank_posterior(const rank_table& table, double lambda) {
        const auto gaps = static_cast<double>(table.count + 1);
        std::vector<double> shapes;
        // In standard deviations: the second, over lambda squared, is what the EWMA's carry-over
        // blurs.
        constexpr double widest_pool = 0.25, blurred_width = 0.02;
        const double pooled_width = min_of(widest_pool, blurred_width / (lambda * lambda));
        double first = -infinity<double>;
        for (const score_cell& cell : cells_of(table)) {
            if (cell.score - first > pooled_width) {
                first = cell.score;
                expected_.emplace_back();
                shapes.push_back(0);
            }
            shapes.back() += cell.gaps;
            expected_.back().value +=
                (cell.score - expected_.back().value) * cell.gaps / shapes.back();
            expected_.back().probability = shapes.back() / gaps;
        }
        set_moments(expected_, 0, 1);
        for (std::size_t j = 0; j < shapes.size(); ++j) {
            weights_.emplace_back(shapes[j]);
            const auto [score, probability] = expected_[j];
            of_mean_.push_back(std::sqrt(probability) * score);
            of_variance_.push_back(std::sqrt(probability) * (score * score - 1));
        }
        set_component(of_variance_, of_mean_, 0);
        // Where there are only two scores, their mean fixes their variance.
        const double length = std::sqrt(product(of_variance_, of_variance_));
        for (double& part : of_variance_) part = length > 1e-6 ? part / length : 0;
    }

    std::size_t cells() const { return expected_.size(); }

    /// A draw from independent standard normal values: one that sets its mean, one that sets its
    /// variance, and one for each cell, which are overwritten.
    outcome_list draw(double mean, double variance, std::span<double> z) const {
        set_component(z, of_mean_, mean);
        set_component(z, of_variance_, variance);
        outcome_list law = expected_;
        double sum = 0;
        for (std::size_t j = 0; j < law.size(); ++j) sum += law[j].probability *= weights_[j](z[j]);
        const double scale = 1 / sum;
        for (auto& o : law) o.probability *= scale;
        return law;
    }

private:
    static double product(std::span<const double> a, std::span<const double> b) {
        return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
    }

    /// Replaces the part of `z` that lies along a unit vector.
    static void set_component(std::span<double> z, std::span<const double> direction,
                              double value) {
        add_multiple(z.data(), value - product(z, direction), direction.data(), std::ssize(z));
    }

    outcome_list expected_;
    std::vector<relative_gamma> weights_;
    // The directions, among the cells' normal values, in which the two moments change most.
    std::vector<double> of_mean_;
    std::vector<double> of_variance_;
};

// Draws from the posterior of an autoregression, as the fitted chart's plotted values would show
// them.
//
// If phi is true and phi' was fitted, the errors are (1 + H(B)) times the true ones, with
// 1 + H = phi'(B) / phi(B), about a mean that is not zero. They are replaced by independent values
// that give the EWMA the same mean and variance.

/// The bias of least squares in the polynomial's coefficients, times the rows, for any order and
/// an estimated mean (Shaman and Stine, 1988). For the first order it is 1 + 3 phi.
inline lag_polynomial least_squares_bias(const lag_polynomial& a, std::size_t order) {
    lag_polynomial bias{};
    for (std::size_t j = 1; j <= order; ++j) {
        bias[j] = -static_cast<double>(j) * a[j];
        for (std::size_t i = 0; i <= order; ++i)
            bias[j] +=
                ((i + j) % 2 == 0 ? 2 : 1) * a[i] * ((i < j ? 1 : 0) - (i + j > order ? 1 : 0));
    }
    return bias;
}

/// One posterior draw. Its unit is the standard deviation that the chart assumes for its plotted
/// value.
struct serial_draw {
    double sigma;     ///< the standard deviation of a plotted value's innovation
    double spread;    ///< the EWMA's standard deviation, over that for the innovations alone
    double leverage;  ///< the lags add this multiple of the intercept's error to the mean
    double offset;    ///< the lags also add this constant to the mean
    double marginal;  ///< a plotted value's standard deviation, over that of its innovation
};

class serial_posterior {
public:
    serial_posterior(const fitted_lags& fitted, double lambda)
        : fitted_(fitted),
          fit_(fitted.wider),
          order_(fit_.series.coefficients.size()),
          lambda_(lambda),
          estimate_(whitener_of(fit_.series.coefficients)),
          bias_(least_squares_bias(estimate_, order_)),
          plotted_(fitted.scores.value_or(score_fit{})),
          chi_square_(static_cast<double>(fit_.rows - order_ - 1) / 2) {
        if (fitted.scores) return;
        const lag_polynomial charted = whitener_of(fitted.series.coefficients);
        for (std::size_t j = 1; j <= order_; ++j) plotted_.slopes[j] = charted[j] - estimate_[j];
    }

    /// The number of normal values that a draw takes.
    std::size_t dimension() const { return 1 + (fitted_.scores ? 2 : 1) * order_; }

    /// A draw from the flat-prior posterior, corrected for the bias of least squares. If the
    /// standard normal values `z` give one that is not stationary, others are taken.
    serial_draw draw(std::span<double> z, random_engine& random) const {
        // If so few draws are stationary, the series is not.
        constexpr int most_attempts = 2000;
        for (int attempt = 0; attempt < most_attempts; ++attempt) {
            const double sigma = 1 / std::sqrt(chi_square_(z[0]));
            lag_polynomial error = coefficient_noise(sigma, &z[1]);  // the estimate less the truth
            for (std::size_t j = 1; j <= order_; ++j)
                error[j] += bias_[j] / static_cast<double>(fit_.rows);
            const lag_polynomial apart = fitted_.scores
                                             ? coefficient_noise(residual_share(), &z[1 + order_])
                                             : lag_polynomial{};
            if (const auto drawn = seen_as(error, apart, sigma)) return *drawn;
            for (double& value : z) value = boost::random::normal_distribution<double>()(random);
        }
        fail("fit",
             "the baseline wanders like a random walk, with no level that it returns to. Take a "
             "longer baseline, or chart the changes from one value to the next");
    }

private:
    double residual_share() const {
        return std::sqrt(max_of(1 - plotted_.correlation * plotted_.correlation, 0.0));
    }

    lag_polynomial coefficient_noise(double sigma, const double* z) const {
        lag_polynomial noise{};
        for (std::size_t j = 1; j <= order_; ++j) noise[j] = sigma * z[j - 1];
        regression::back_substitute(fit_.factor, &noise[1], order_);
        return noise;
    }

    /// The plotted value's law if the coefficients are wrong by `error`; nothing if that process is
    /// not stationary. For ranked errors, `apart` is the further, independent error in the scores'
    /// slopes on the lags.
    std::optional<serial_draw> seen_as(const lag_polynomial& error, const lag_polynomial& apart,
                                       double sigma) const {
        lag_polynomial bottom{};  // the true polynomial, times the EWMA's
        lag_polynomial slopes{};  // of the plotted value on the lags, under this draw
        lag_polynomial top{};
        lag_polynomial whitener{};
        double lasting = 0;
        double slope_sum = 0;
        double intercept = 0;
        for (std::size_t j = 0; j <= order_; ++j) {
            const double drawn = whitener[j] = estimate_[j] - error[j];
            bottom[j] += drawn;
            bottom[j + 1] -= (1 - lambda_) * drawn;
            const double slope = plotted_.slopes[j] + plotted_.correlation * error[j] + apart[j];
            slopes[j] = plotted_.steepness * slope;
            top[j] = drawn + plotted_.correlation * slopes[j];
            lasting += drawn;
            slope_sum += slope;
            if (j > 0) intercept -= error[j] * fit_.offsets[j - 1];
        }
        double variance = filter_variance(top, bottom, order_ + 1);
        if (variance < 0) return std::nullopt;
        if (fitted_.scores)
            variance +=
                residual_share() * residual_share() * filter_variance(slopes, bottom, order_ + 1);

        const autoregression& charted = fitted_.series;
        const double unit = fit_.series.error_sigma / charted.error_sigma;
        const double mean =
            intercept * unit / lasting + (fit_.series.mean - charted.mean) / charted.error_sigma;
        return serial_draw{fitted_.scores ? plotted_.spread : sigma * unit,
                           std::sqrt(variance * lambda_ * (2 - lambda_)), slope_sum / lasting,
                           charted.lasting_share() * mean,
                           std::sqrt(1 + max_of(filter_variance(slopes, whitener, order_), 0.0))};
    }

    const fitted_lags& fitted_;
    const lag_fit& fit_;
    std::size_t order_;
    double lambda_;
    lag_polynomial estimate_;
    lag_polynomial bias_;
    score_fit plotted_;
    relative_gamma chi_square_;  // over its degrees of freedom
};

/// Posterior draws of the law of a forecast error.
inline std::vector<score_draw> draw_forecast_errors(const fitted_lags& fitted, double lambda,
                                                    const simulation& run) {
    const double intercept_sd = 1 / std::sqrt(static_cast<double>(fitted.wider.rows));
    const serial_posterior posterior(fitted, lambda);
    return even_normals(run, 1 + posterior.dimension())
        .map([&](std::span<double> z, random_engine& random) {
            const serial_draw drawn = posterior.draw(z.subspan(1), random);
            const double intercept = drawn.sigma * intercept_sd * z[0];
            return score_draw{
                {(1 + drawn.leverage) * intercept + drawn.offset, drawn.sigma * drawn.marginal},
                drawn.spread / drawn.marginal};
        });
}

/// Posterior draws of the law of a pipeline's plotted value. `ranks` and `fitted` are its table and
/// its autoregression, of which either may be absent.
inline std::vector<score_draw> draw_scores(const std::optional<rank_table>& ranks,
                                           const fitted_lags* fitted, double lambda,
                                           const simulation& run) {
    if (!ranks) return draw_forecast_errors(*fitted, lambda, run);
    const rank_table& table = *ranks;
    const rank_posterior posterior(table, lambda);
    const double correlation = fitted != nullptr ? fitted->scores.value().correlation : 1;
    const double unexplained =
        std::sqrt(max_of(1 - correlation * correlation, 0.0) / static_cast<double>(table.count));
    std::optional<serial_posterior> lags;
    if (fitted != nullptr) lags.emplace(*fitted, lambda);
    // The normal values are for the scores' mean and variance, the intercept, the lags and the
    // cells.
    const std::size_t for_cells = lags ? 3 + lags->dimension() : 2;
    // Shapes are wanted only near the quantile, and a long run's would fill the memory.
    constexpr std::size_t most_shapes = 32768;
    const std::size_t one_in = 1 + (run.replications - 1) / most_shapes;
    return even_normals(run, for_cells + posterior.cells())
        .map([&](std::span<double> z, random_engine& random) {
            outcome_list law = posterior.draw(z[0], z[1], z.subspan(for_cells));
            score_draw one{value_moments::of(law)};
            if (one_in == 1 || random() % one_in == 0) one.shape = std::move(law);
            if (!lags) return one;
            // The draw of the ranks already allows for the error in the intercept. This adds
            // what the errors in the coefficients contribute to the mean.
            const serial_draw drawn = lags->draw(z.subspan(3, lags->dimension()), random);
            one.mean +=
                drawn.leverage * (correlation * one.mean + unexplained * z[2]) + drawn.offset;
            // Scores that depend on the lags come in clusters, and the extreme ones most of
            // all. A chart of the spread meets that as a larger variance; the power was set by
            // simulation.
            const double clustered = max_of(drawn.marginal, std::pow(drawn.spread, 0.4));
            one.sd *= drawn.sigma * clustered;
            one.spread = drawn.spread / clustered;
            return one;
        });
}

}  // namespace ewmachart::detail
