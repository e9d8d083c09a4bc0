// Four values at a time: the unit of work of the chain builders and the solver.
#pragma once

#include <ewmachart/detail/normal.hpp>

#include <Eigen/Core>

#include <array>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <numbers>

// In a large translation unit compilers stop inlining Eigen's expressions, at many times the cost.
#if defined(__GNUC__) && defined(__OPTIMIZE__)
#define EWMACHART_DETAIL_KERNEL [[gnu::flatten, gnu::noinline]]
#else
#define EWMACHART_DETAIL_KERNEL
#endif

namespace ewmachart::detail {

using index = std::ptrdiff_t;

inline constexpr index lane_count = 4;

template <std::floating_point W>
using lanes = Eigen::Array<W, lane_count, 1>;

constexpr index round_up(index count, index multiple = lane_count) {
    return (count + multiple - 1) / multiple * multiple;
}

template <std::floating_point W>
lanes<W> load(const W* from) {
    return Eigen::Map<const lanes<W>>(from);
}

template <std::floating_point W>
void store(W* to, const std::type_identity_t<lanes<W>>& values) {
    Eigen::Map<lanes<W>>{to} = values;
}

/// The sum of a[j] b[j] over a whole number of lanes.
template <std::floating_point W>
W dot(const W* a, const W* b, index size) {
    lanes<W> sum = lanes<W>::Zero();
    for (index j = 0; j < size; j += lane_count) sum += load(a + j) * load(b + j);
    return sum.sum();
}

template <std::floating_point W>
W total(const W* values, index size) {
    lanes<W> sum = lanes<W>::Zero();
    for (index j = 0; j < size; j += lane_count) sum += load(values + j);
    return sum.sum();
}

/// exp(x) for x below 709. For double, x = k ln 2 + r and e^r is a Taylor polynomial, good to
/// 1e-14; this needs no division, and arguments below -709 give exactly zero.
template <std::floating_point W>
lanes<W> exp_lanes(const lanes<W>& argument) {
    if constexpr (std::same_as<W, double>) {
        constexpr double integer_shift = 0x1.8p52 + 1023;  // leaves k + 1023 in the low bits
        const lanes<W> x = argument.max(-709.0);
        const lanes<W> k = (x * std::numbers::log2e).rint();
        const lanes<W> r = x - k * std::numbers::ln2;
        const lanes<W> r2 = r * r;
        lanes<W> even = r2 * (1.0 / 3628800) + 1.0 / 40320;
        lanes<W> odd = r2 * (1.0 / 39916800) + 1.0 / 362880;
        even = (((even * r2 + 1.0 / 720) * r2 + 1.0 / 24) * r2 + 0.5) * r2 + 1.0;
        odd = (((odd * r2 + 1.0 / 5040) * r2 + 1.0 / 120) * r2 + 1.0 / 6) * r2 + 1.0;
        lanes<W> power = k + integer_shift;
        for (index i = 0; i < lane_count; ++i)
            power[i] = std::bit_cast<double>(std::bit_cast<std::uint64_t>(power[i]) << 52U);
        return (even + odd * r) * power;
    } else {
        return argument.exp();
    }
}

/// A polynomial for (x + 4) e^(x^2/2) P(X > x) in t = (x - 4) / (x + 4), which is nearly flat.
/// It interpolates the library's erfc at Chebyshev points of 0 <= x <= 37.
struct tail_polynomial {
    static constexpr std::size_t terms = 20;
    static constexpr double last_t = 33.0 / 41;
    std::array<double, terms> coefficients{};

    tail_polynomial() {
        std::array<long double, terms> t{};
        std::array<long double, terms> value{};
        for (std::size_t i = 0; i < terms; ++i) {
            const long double angle = std::numbers::pi_v<long double> * (i + 0.5L) / terms;
            t[i] = (1 + std::cos(angle)) * (last_t + 1) / 2 - 1;
            const long double x = 4 * (1 + t[i]) / (1 - t[i]);
            value[i] = (x + 4) * std::exp(x * x / 2) * normal_tail(x);
        }
        // Divided differences, then Newton's form multiplied out (Bjorck and Pereyra, 1970).
        for (std::size_t k = 1; k < terms; ++k)
            for (std::size_t i = terms - 1; i >= k; --i)
                value[i] = (value[i] - value[i - 1]) / (t[i] - t[i - k]);
        for (std::size_t k = terms - 1; k-- > 0;)
            for (std::size_t i = k; i + 1 < terms; ++i) value[i] -= t[k] * value[i + 1];
        for (std::size_t i = 0; i < terms; ++i) coefficients[i] = static_cast<double>(value[i]);
    }

    static const tail_polynomial& shared() {
        static const tail_polynomial polynomial;
        return polynomial;
    }
};

/// P(X > x) for a standard normal X, to a relative 1e-12 however small.
template <std::floating_point W>
lanes<W> normal_tail_lanes(const lanes<W>& x, const tail_polynomial& polynomial) {
    if constexpr (std::same_as<W, double>) {
        const auto& c = polynomial.coefficients;
        const lanes<W> distance = x.abs().min(38.0);
        const lanes<W> inverse = (distance + 4.0).inverse();
        const lanes<W> t = (distance - 4.0) * inverse;
        const lanes<W> t2 = t * t;
        lanes<W> even = lanes<W>::Zero();
        lanes<W> odd = lanes<W>::Zero();
        for (std::size_t k = c.size(); k > 0; k -= 2) {
            even = even * t2 + c[k - 2];
            odd = odd * t2 + c[k - 1];
        }
        lanes<W> tail = (even + odd * t) * inverse * exp_lanes<W>(-0.5 * distance * distance);
        for (index i = 0; i < lane_count; ++i) tail[i] = x[i] < 0 ? 1 - tail[i] : tail[i];
        return tail;
    } else {
        return x.unaryExpr([](W value) { return normal_tail(value); });
    }
}

}  // namespace ewmachart::detail
