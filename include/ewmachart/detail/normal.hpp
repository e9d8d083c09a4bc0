// The standard normal law, one value at a time, with both tails computed directly.
#pragma once

#include <cmath>
#include <numbers>

namespace ewmachart::detail {

inline constexpr double normal_peak = std::numbers::inv_sqrtpi / std::numbers::sqrt2;

inline double normal_density(double x) {
    return normal_peak * std::exp(-x * x / 2);
}

/// P(X > x).
inline double normal_tail(double x) {
    return std::erfc(x / std::numbers::sqrt2) / 2;
}

/// P(low < X <= high), from the nearer tail.
inline double normal_between(double low, double high) {
    return low > 0 ? normal_tail(low) - normal_tail(high) : normal_tail(-high) - normal_tail(-low);
}

/// log P(X > x), by the continued fraction of Mills' ratio where the tail would underflow.
inline double log_normal_tail(double x) {
    // That far out, these terms give every digit.
    constexpr int underflows = 30, terms = 12;
    if (x < underflows) return std::log(normal_tail(x));
    double fraction = x;
    for (int k = terms; k > 0; --k) fraction = x + static_cast<double>(k) / fraction;
    return std::log(normal_peak / fraction) - x * x / 2;
}

}  // namespace ewmachart::detail
