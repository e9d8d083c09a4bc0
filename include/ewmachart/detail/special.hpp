// The gamma functions behind the law of a sample standard deviation.
//
// Boost.Math has them, and the tests compare with it, but its header takes as long to read as all
// the rest of `fit`.
#pragma once

#include <ewmachart/detail/config.hpp>
#include <ewmachart/detail/normal.hpp>

#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <limits>
#include <utility>

namespace ewmachart::detail {

/// From here on the asymptotic series below are good to the last digit of a double.
inline constexpr int large_shape = 20;

/// log Gamma(a) less Stirling's formula, for a large shape.
template <std::floating_point W>
W stirling_remainder(W a) {
    const W r = 1 / (a * a);
    const W late = 1 / W(1680) - r * (1 / W(1188) - r * (691 / W(360360)));
    return (1 / W(12) - r * (1 / W(360) - r * (1 / W(1260) - r * late))) / a;
}

/// log(x^a e^-x / Gamma(a)) at x = a.
template <std::floating_point W>
W log_gamma_peak(W a) {
    if (a < large_shape) return a * std::log(a) - a - std::log(std::tgamma(a));
    return std::log(std::sqrt(a) * normal_peak<W>) - stirling_remainder(a);
}

template <std::floating_point W>
W digamma(W a) {
    W shifted = 0;
    for (; a < large_shape; a += 1) shifted -= 1 / a;
    const W r = 1 / (a * a);
    const W late = 1 / W(240) - r * (1 / W(132) - r * (691 / W(32760)));
    return shifted + std::log(a) - 1 / (2 * a) -
           r * (1 / W(12) - r * (1 / W(120) - r * (1 / W(252) - r * late)));
}

/// The Taylor coefficients of eta / mu, where eta^2 / 2 = mu - log(1 + mu).
template <std::floating_point W>
inline constexpr auto temme_coefficients = [] {
    constexpr std::size_t terms = std::same_as<W, double> ? 28 : 36;
    // Those of mu itself follow from mu mu' = eta (1 + mu).
    std::array<long double, terms + 1> mu{0, 1};
    for (std::size_t m = 2; m <= terms; ++m) {
        mu[m] = mu[m - 1];
        for (std::size_t k = 2; k < m; ++k) mu[m] -= k * mu[k] * mu[m + 1 - k];
        mu[m] /= m + 1;
    }
    std::array<W, terms> inverse{1};
    for (std::size_t m = 1; m < terms; ++m)
        for (std::size_t k = 0; k < m; ++k)
            inverse[m] -= inverse[k] * static_cast<W>(mu[m + 1 - k]);
    return inverse;
}();

/// The tail on eta's side, by Temme's uniform expansion in the form of Gil, Segura and Temme (2007,
/// section 8.3). For a large shape and |eta| <= 1.
template <std::floating_point W>
W uniform_gamma_tail(W a, W eta) {
    const W* const f = temme_coefficients<W>.data();
    const W inverse = 1 / a;
    W sum = 0;
    W last = 0;
    W before_last = 0;
    for (auto m = static_cast<int>(temme_coefficients<W>.size()) - 1; m > 0; --m) {
        const W term = f[m] + static_cast<W>(m + 1) * inverse * before_last;
        before_last = last;
        last = term;
        sum = sum * eta + term;
    }
    const W z = eta * std::sqrt(a);
    const W correction = normal_density(z) * std::sqrt(a) / (a + before_last) * sum;
    return eta < 0 ? normal_tail(-z) - correction : normal_tail(z) + correction;
}

/// The smaller tail, near enough, over x^a e^-x / Gamma(a): a power series below a + 1, and
/// Legendre's continued fraction above.
template <std::floating_point W>
W gamma_tail_ratio(W a, W x) {
    constexpr W epsilon = std::numeric_limits<W>::epsilon();
    if (x < a + 1) {
        W sum = 0;
        for (W term = 1 / a; term > epsilon * sum; term *= x / (a += 1)) sum += term;
        return sum;
    }
    W b = x + 1 - a;
    W d = 1 / b;
    W sum = d;
    for (W k = 1, term = d; std::abs(term) > epsilon * sum; k += 1) {
        const W numerator = k * (a - k) * d;
        d = 1 / ((b += 2) + numerator);
        sum += term *= -numerator * d;
    }
    return sum;
}

/// P(Q <= q) and P(Q > q), where df Q^2 is chi-square on `df` degrees of freedom.
template <std::floating_point W>
std::pair<W, W> s_tails(W df, W q) {
    const W a = df / 2;
    if (q <= 0) return {0, 1};
    const W distance = std::abs((q - 1) * (q + 1) - 2 * std::log(q));
    // Chernoff's bound on the smaller tail, which spares the series where it would underflow.
    if (!(a * distance <= 200)) return {q < 1 ? 0 : 1, q < 1 ? 1 : 0};
    const bool uniform = a >= large_shape && distance <= W(0.5);
    const bool lower = uniform ? q < 1 && distance > 0 : a * q * q < a + 1;
    const W tail =
        uniform ? uniform_gamma_tail(a, std::sqrt(2 * distance) * (lower ? -1 : 1))
                : std::exp(log_gamma_peak(a) - a * distance) * gamma_tail_ratio(a, a * q * q);
    return {lower ? tail : 1 - tail, lower ? 1 - tail : tail};
}

/// log E[(s / sigma)^power] on `df` degrees of freedom.
template <std::floating_point W>
W log_moment_of_s(W df, W power) {
    const W a = df / 2;
    const W t = power / 2;
    if (a < large_shape) return std::log(std::tgamma(a + t) / std::tgamma(a)) - t * std::log(a);
    return (a + t - W(0.5)) * std::log1p(t / a) - t + stirling_remainder(a + t) -
           stirling_remainder(a);
}

/// E[s] / sigma.
template <std::floating_point W>
W mean_of_s(W df) {
    return std::exp(log_moment_of_s(df, W(1)));
}

/// The logarithm of the density of log Q at zero.
template <std::floating_point W>
W log_s_peak(W df) {
    return std::log(W(2)) + log_gamma_peak(df / 2);
}

EWMACHART_DETAIL_PRECOMPILED(std::pair<double, double> s_tails(double, double));

}  // namespace ewmachart::detail
