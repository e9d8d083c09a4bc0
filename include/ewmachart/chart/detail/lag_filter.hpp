// Filters in the lag operator B, and the variance that they give white noise.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>
namespace ewmachart::detail {

inline constexpr std::size_t highest_order = 30;

/// After this many missed values even a correlation of 0.99 has faded to 1e-4, so a longer break
/// counts as this one.
inline constexpr std::size_t longest_break = 1000;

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
