// Draws from the posterior of an autoregression, as the fitted chart's plotted values would show
// them.
//
// If phi is true and phi' was fitted, the errors are (1 + H(B)) times the true ones, with
// 1 + H = phi'(B) / phi(B), about a mean that is not zero. They are replaced by independent values
// that give the EWMA the same mean and variance.
#pragma once

#include <ewmachart/carl/detail/even_draws.hpp>
#include <ewmachart/phase1/detail/lag_regression.hpp>

#include <boost/random/normal_distribution.hpp>

#include <optional>

namespace ewmachart::detail {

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

}  // namespace ewmachart::detail
