// The special functions that come from Boost.Math, evaluated in the argument's own precision.
#pragma once

#include <boost/math/policies/policy.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include <cmath>
#include <concepts>
#include <utility>

namespace ewmachart::detail {

using math_policy = boost::math::policies::policy<boost::math::policies::promote_float<false>,
                                                  boost::math::policies::promote_double<false>>;

/// E[s] / sigma on `df` degrees of freedom, from a ratio of gamma functions that cannot overflow.
template <std::floating_point W>
W mean_of_s(W df) {
    return std::sqrt(2 / df) / boost::math::tgamma_delta_ratio(df / 2, W(0.5), math_policy{});
}

/// P(Q <= q) and P(Q > q), where df Q^2 is chi-square on `df` degrees of freedom.
template <std::floating_point W>
std::pair<W, W> s_tails(W df, W q) {
    const W a = df / 2;
    if (q <= 0) return {0, 1};
    // Chernoff's bound on the smaller tail, which spares the series where it would underflow.
    if (a * (q * q - 1 - 2 * std::log(q)) > 200) return {q < 1 ? 0 : 1, q < 1 ? 1 : 0};
    if (q < 1) {
        const W below = boost::math::gamma_p(a, a * q * q, math_policy{});
        return {below, 1 - below};
    }
    const W above = boost::math::gamma_q(a, a * q * q, math_policy{});
    return {1 - above, above};
}

/// The logarithm of the density of log Q at zero.
template <std::floating_point W>
W log_s_peak(W df) {
    return std::log(df * boost::math::gamma_p_derivative(df / 2, df / 2, math_policy{}));
}

}  // namespace ewmachart::detail
