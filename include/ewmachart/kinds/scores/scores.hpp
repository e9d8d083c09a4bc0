// Charts of forecast errors and of rank scores, which are one pipeline with optional stages.
#pragma once

#include <ewmachart/kinds/words.hpp>

namespace ewmachart::detail {

inline constexpr std::size_t highest_order = 30;

/// The coefficients of 1, B, B^2, ..., with room for an autoregression times the EWMA's own lag.
using lag_polynomial = std::array<double, highest_order + 2>;

/// 1 - phi_1 B - phi_2 B^2 - ...
inline lag_polynomial whitener_of(const std::vector<double>& coefficients) {
    lag_polynomial a{1};
    for (std::size_t j = 0; j < coefficients.size(); ++j) a.at(j + 1) = -coefficients[j];
    return a;
}

/// The variance of top(B) / bottom(B) applied to noise of variance 1, for a bottom that begins with
/// 1; negative if it is not stationary. Each pass lowers the degree by one (Astrom's recursion).
inline double filter_variance(lag_polynomial top, lag_polynomial bottom, std::size_t degree) {
    double* const a = bottom.data();
    double* const b = top.data();
    double variance = 0;
    for (std::size_t k = degree; k > 0; --k) {
        const double reflection = a[k] / a[0];
        const double share = b[k] / a[0];
        if (!(std::abs(reflection) < 1)) return -1;
        variance += share * b[k];
        for (std::size_t i = 0; i < k; ++i) b[i] -= share * a[k - i];
        for (std::size_t i = 0; 2 * i <= k; ++i) {
            const double low = a[i];
            const double high = a[k - i];
            a[i] = low - reflection * high;
            a[k - i] = high - reflection * low;
        }
    }
    return variance + b[0] * b[0] / a[0];
}

/// The variance of an autoregression over that of its errors; negative if it is not stationary.
inline double variance_gain(const std::vector<double>& coefficients) {
    return filter_variance({1}, whitener_of(coefficients), coefficients.size());
}

/// The covariances of as many consecutive values as there are coefficients, row by row, over the
/// errors' variance. They follow from Var(y_t + y_(t-k)).
inline std::vector<double> lag_covariances(const std::vector<double>& coefficients) {
    const std::size_t order = coefficients.size();
    const double variance = variance_gain(coefficients);
    std::vector<double> matrix(order * order);
    for (std::size_t k = 0; k < order; ++k) {
        lag_polynomial pair{1};
        pair[k] += 1;
        const double covariance =
            filter_variance(pair, whitener_of(coefficients), order) / 2 - variance;
        for (std::size_t i = k; i < order; ++i)
            matrix[i * order + i - k] = matrix[(i - k) * order + i] = covariance;
    }
    return matrix;
}

}  // namespace ewmachart::detail

namespace ewmachart {

/// y_t - mean = the sum of coefficients[j] (y_(t-1-j) - mean), plus an independent error. Each y is
/// a subgroup's mean.
struct autoregression {
    double mean = 0;                     ///< of y, in the readings' units
    std::vector<double> coefficients{};  ///< from lag 1 on; there are 1 to 30 of them
    /// The standard deviation of the errors, in the readings' units.
    double error_sigma = 1;
    std::size_t size = 1;     ///< of the subgroups that this describes
    double within_sigma = 0;  ///< of values within a subgroup: it makes a smaller one less sure

    /// The standard deviation of y itself: the unit of shifts. Throws unless y is stationary.
    double sigma() const {
        constexpr const char* name = "autoregression";
        detail::require(!coefficients.empty() && coefficients.size() <= detail::highest_order, name,
                        "the order", coefficients.size(), "be between 1 and 30");
        detail::require_finite(name, "mean", mean);
        detail::require_positive(name, "error_sigma", error_sigma);
        detail::require_size(name, "size", size, 1);
        detail::require_not_negative(name, "within_sigma", within_sigma);
        for (const double one : coefficients) detail::require_finite(name, "coefficient", one);
        const double gain = detail::variance_gain(coefficients);
        if (!(gain > 0))
            detail::fail(name,
                         "the coefficients, of sum " + detail::text(1 - lasting_share()) +
                             ", must describe a stationary series, one that returns to its mean");
        return error_sigma * std::sqrt(gain);
    }

    /// The share of a step in y that stays in the forecast errors.
    double lasting_share() const {
        double share = 1;
        for (const double one : coefficients) share -= one;
        return share;
    }
};

/// Of a long baseline it keeps a few hundred values, whose normal scores are evenly spaced.
struct rank_table {
    std::size_t count = 0;             ///< of all the baseline's values
    std::vector<double> values{};      ///< ascending, from the least to the greatest
    std::vector<std::size_t> below{};  ///< how many of all lie below each
    std::vector<std::size_t> equal{};  ///< and how many equal it
    double median = 0;                 ///< of all the baseline's values
};

/// What a pipeline does before it forecasts, and after it ranks. `fit` finds it from the baseline.
/// The defaults change nothing.
struct adaptation {
    /// Whether a reading that equals the last one is passed over, as one that was merely held.
    bool held = false;
    /// Coarse readings are jittered evenly over this width, by a fixed sequence. A slight forecast
    /// would otherwise decide the ranks of all equal readings, and make their scores depend on it.
    double jitter = 0;
    /// Readings are transformed to asinh((x - pivot) / width), which is a logarithm far from the
    /// pivot and linear near it.
    double pivot = 0;
    double width = 0;  ///< 0 for no transform
    /// An EWMA of the transformed readings, with this lambda, follows a level that wanders.
    double level_lambda = 0;
    double level_share = 0;   ///< of that EWMA's offset, which is taken from each reading
    double level_centre = 0;  ///< from which the offset is measured
    /// Each score is divided by a local sigma, whose square is this constant plus a multiple of the
    /// amount by which the recent scores' variance exceeds 1.
    double steady_variance = 1;
    double recent_weight = 0;  ///< that multiple

    /// A reading on the scale on which it is forecast.
    double transformed(double reading) const {
        constexpr double largest = 1e300;
        return width > 0 ? std::asinh(std::clamp((reading - pivot) / width, -largest, largest))
                         : reading;
    }
};

/// Asks `fit` for a chart of subgroups whose means are autocorrelated. It fits an autoregression,
/// and charts the forecast errors. The guarantee allows for the errors in the mean, sigma and
/// coefficients, and the monitor carries on from the baseline's last values. Keep a missing value's
/// place with an empty subgroup. A baseline that is too short, constant, trending or explosive is
/// an error.
struct serial {
    std::size_t order = 0;  ///< of the autoregression; 0: chosen from the baseline
    bool ranked = false;    ///< rank the errors, so that they may have any distribution
};

/// Asks `fit` for a chart of normal scores of ranks among the baseline's values, or among its
/// subgroup means under the `batch` model. The guarantee holds for independent values of every
/// continuous distribution, and is designed on the baseline's own ties where it has them. The
/// baseline needs 20 values, and enough for a value to signal at the chart's lambda.
struct any_distribution {};

/// What `serial`, `any_distribution` and often the default chart give. A subgroup passes through
/// four stages, of which any may be absent: prepare, forecast, rank and rescale.
struct score_pipeline {
    std::optional<adaptation> form{};        ///< prepares the readings, and rescales the scores
    std::optional<autoregression> series{};  ///< forecasts them, and leaves the errors
    std::optional<rank_table> ranks{};       ///< turns readings or errors into normal scores
    /// Whether a subgroup counts as one value, its mean. Only ranks alone can take single values.
    bool of_means = true;
    std::vector<double> memory{};  ///< of the stages, at the end of the baseline
    double median = 0;             ///< with a `form`, that of the baseline's readings
    /// The mean's limit was multiplied by this, for the dependence left in the baseline's scores.
    double widening = 1;
    double spread_widening = 1;  ///< the same for the spread's limit
};

}  // namespace ewmachart

namespace ewmachart::detail {

inline std::vector<remedy> settings_of(const serial& asked) {
    std::vector<remedy> all{{"model", "serial"}};
    if (asked.order > 0) all.push_back({"order", std::to_string(asked.order)});
    if (asked.ranked) all.push_back({"distribution", "any"});
    return all;
}

inline std::vector<remedy> settings_of(any_distribution /*asked*/) {
    return {{"distribution", "any"}};
}

template <>
inline constexpr saved_place saved_under<score_pipeline>{"scores"};

EWMACHART_DETAIL_RECORD(adaptation, held, jitter, pivot, width, level_lambda, level_share,
                        level_centre, steady_variance, recent_weight);
EWMACHART_DETAIL_RECORD(autoregression, mean, coefficients, error_sigma, size, within_sigma);
EWMACHART_DETAIL_RECORD(rank_table, count, values, below, equal, median);
EWMACHART_DETAIL_RECORD(score_pipeline, form, series, ranks, of_means, memory, median, widening,
                        spread_widening);

}  // namespace ewmachart::detail
