// The standard normal law, one value at a time, with both tails computed directly.
#pragma once

#include <cmath>
#include <concepts>
#include <numbers>

namespace ewmachart::detail {

template <std::floating_point W>
inline constexpr W normal_peak = std::numbers::inv_sqrtpi_v<W> / std::numbers::sqrt2_v<W>;

template <std::floating_point W>
W normal_density(W x) {
    return normal_peak<W> * std::exp(-x * x / 2);
}

/// P(X > x).
template <std::floating_point W>
W normal_tail(W x) {
    return std::erfc(x / std::numbers::sqrt2_v<W>) / 2;
}

/// P(low < X <= high), from the nearer tail.
template <std::floating_point W>
W normal_between(W low, W high) {
    return low > 0 ? normal_tail(low) - normal_tail(high) : normal_tail(-high) - normal_tail(-low);
}

/// log P(X > x), by the continued fraction of Mills' ratio where the tail would underflow.
template <std::floating_point W>
W log_normal_tail(W x) {
    // That far out, these terms give every digit.
    constexpr int underflows = 30, terms = 12;
    if (x < underflows) return std::log(normal_tail(x));
    W fraction = x;
    for (int k = terms; k > 0; --k) fraction = x + static_cast<W>(k) / fraction;
    return std::log(normal_peak<W> / fraction) - x * x / 2;
}

}  // namespace ewmachart::detail
