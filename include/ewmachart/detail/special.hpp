// The special functions behind our laws and tests, from Boost.Math.
#pragma once

#include <ewmachart/detail/normal.hpp>

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include <array>
#include <cstddef>
#include <utility>

namespace ewmachart::detail {

/// By default Boost.Math works in long double, at several times the cost.
using in_double = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// The x with P(X > x) = p, for a standard normal X.
inline double normal_tail_inverse(double p) {
    return std::numbers::sqrt2 * boost::math::erfc_inv(2 * p, in_double());
}

/// The Taylor coefficients of eta / mu, where eta^2 / 2 = mu - log(1 + mu).
inline constexpr auto temme_coefficients = [] {
    constexpr std::size_t terms = 28;
    // Those of mu itself follow from mu mu' = eta (1 + mu).
    std::array<long double, terms + 1> mu{0, 1};
    for (std::size_t m = 2; m <= terms; ++m) {
        mu[m] = mu[m - 1];
        for (std::size_t k = 2; k < m; ++k) mu[m] -= k * mu[k] * mu[m + 1 - k];
        mu[m] /= m + 1;
    }
    std::array<double, terms> inverse{1};
    for (std::size_t m = 1; m < terms; ++m)
        for (std::size_t k = 0; k < m; ++k)
            inverse[m] -= inverse[k] * static_cast<double>(mu[m + 1 - k]);
    return inverse;
}();

/// The tail of a gamma law on eta's side of its mean, by Temme's uniform expansion in the form of
/// Gil, Segura and Temme (2007, section 8.3). For a large shape and |eta| <= 1.
inline double uniform_gamma_tail(double a, double eta) {
    const double* const f = temme_coefficients.data();
    const double inverse = 1 / a;
    double sum = 0;
    double last = 0;
    double before_last = 0;
    for (auto m = static_cast<int>(temme_coefficients.size()) - 1; m > 0; --m) {
        const double term = f[m] + static_cast<double>(m + 1) * inverse * before_last;
        before_last = last;
        last = term;
        sum = sum * eta + term;
    }
    const double z = eta * std::sqrt(a);
    const double correction = normal_density(z) * std::sqrt(a) / (a + before_last) * sum;
    return eta < 0 ? normal_tail(-z) - correction : normal_tail(z) + correction;
}

/// P(Q <= q) and P(Q > q), where df Q^2 is chi-square on `df` degrees of freedom.
inline std::pair<double, double> s_tails(double df, double q) {
    constexpr double negligible = 200;  // a tail below e to minus this counts as zero
    constexpr double large_shape =
        400;  // from here on Boost's series would double the time of a design
    const double a = df / 2;
    const double distance = std::abs((q - 1) * (q + 1) - 2 * std::log(q));
    // Chernoff's bound on the smaller tail. Within it, a large shape has |eta| <= 1.
    if (q <= 0 || !(a * distance <= negligible)) return {q < 1 ? 0 : 1, q < 1 ? 1 : 0};
    const bool lower = q < 1 && distance > 0;
    const double tail = a >= large_shape
                            ? uniform_gamma_tail(a, std::sqrt(2 * distance) * (lower ? -1 : 1))
                        : lower ? boost::math::gamma_p(a, a * q * q, in_double())
                                : boost::math::gamma_q(a, a * q * q, in_double());
    return {lower ? tail : 1 - tail, lower ? 1 - tail : tail};
}

/// log E[(s / sigma)^power] on `df` degrees of freedom.
inline double log_moment_of_s(double df, double power) {
    return -std::log(boost::math::tgamma_delta_ratio(df / 2, power / 2, in_double()) *
                     std::pow(df / 2, power / 2));
}

/// The logarithm of the density of log Q at zero.
inline double log_s_peak(double df) {
    return std::log(df * boost::math::gamma_p_derivative(df / 2, df / 2, in_double()));
}

}  // namespace ewmachart::detail
