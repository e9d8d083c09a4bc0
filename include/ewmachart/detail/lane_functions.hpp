// The exponential and the normal tail, several values at a time.
#pragma once

#include <ewmachart/detail/lanes.hpp>
#include <ewmachart/detail/normal.hpp>

namespace ewmachart::detail {

/// exp(x) for x below 709. In vectors, x = k ln 2 + r and e^r is a Taylor polynomial, good to
/// 1e-14; this needs no division, and arguments below -709 give exactly zero.
template <index N>
EWMACHART_DETAIL_INLINE inline lanes<N> exp_lanes(lanes<N> values) {
#if defined(__clang__)
#pragma clang fp reassociate(off)
#endif
    using packet = typename lanes<N>::packet;
    for (packet& x : values.part) {
        if constexpr (lanes<N>::vectorised) {
            x = x > -709.0 ? x : -709.0;
            // The sum leaves k + 1023 in the low bits. Under -ffast-math only a conversion rounds.
            constexpr double shift = 0x1.8p52 + 1023;
            packet k = x * std::numbers::log2e;
            if constexpr (assumes_finite)
                for (index i = 0; i < N / lanes<N>::parts; ++i)
                    k[i] = static_cast<int>(k[i] + 1023.5) - 1023;
            const packet shifted = k + shift;
            if constexpr (!assumes_finite) k = shifted - shift;
            const packet r = x - k * std::numbers::ln2;
            const packet r2 = r * r;
            packet even = r2 * (1.0 / 3628800) + 1.0 / 40320;
            packet odd = r2 * (1.0 / 39916800) + 1.0 / 362880;
            even = (((even * r2 + 1.0 / 720) * r2 + 1.0 / 24) * r2 + 0.5) * r2 + 1.0;
            odd = (((odd * r2 + 1.0 / 5040) * r2 + 1.0 / 120) * r2 + 1.0 / 6) * r2 + 1.0;
            const auto exponent = reinterpret_cast<typename lanes<N>::types::bits>(shifted);
            x = (even + odd * r) * reinterpret_cast<packet>(exponent << 52U);
        } else {
            x = std::exp(x);
        }
    }
    return values;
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
            value[i] = (x + 4) * std::exp(x * x / 2) * std::erfc(x / std::sqrt(2.0L)) / 2;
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
template <index N>
EWMACHART_DETAIL_INLINE inline lanes<N> normal_tail_lanes(const lanes<N>& x,
                                                          const tail_polynomial& polynomial) {
    if constexpr (lanes<N>::vectorised) {
        const double* const c = polynomial.coefficients.data();
        lanes<N> distance = x.abs();
        for (auto& d : distance.part) d = d < 38.0 ? d : 38.0;
        const lanes<N> inverse = 1 / (distance + 4);
        const lanes<N> t = (distance - 4) * inverse;
        const lanes<N> t2 = t * t;
        lanes<N> even = 0;
        lanes<N> odd = 0;
        for (std::size_t k = tail_polynomial::terms; k > 0; k -= 2) {
            even = even * t2 + c[k - 2];
            odd = odd * t2 + c[k - 1];
        }
        lanes<N> tail = (even + odd * t) * inverse * exp_lanes(-0.5 * distance * distance);
        for (index p = 0; p < lanes<N>::parts; ++p)
            tail.part[p] = x.part[p] < 0.0 ? 1.0 - tail.part[p] : tail.part[p];
        return tail;
    } else {
        return {normal_tail(x[0]), normal_tail(x[1]), normal_tail(x[2]), normal_tail(x[3])};
    }
}

}  // namespace ewmachart::detail
