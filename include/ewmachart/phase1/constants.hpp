// The unbiasing constants of normal theory, for any sample size.
#pragma once

#include <ewmachart/detail/check.hpp>
#include <ewmachart/detail/normal.hpp>
#include <ewmachart/detail/special.hpp>

namespace ewmachart {

/// E[s] / sigma for n normal values.
template <std::floating_point Real = double>
Real c4(std::size_t n) {
    detail::require_size("c4", "n", n, 2);
    return static_cast<Real>(std::exp(detail::log_moment_of_s<detail::wide_t<Real>>(
        static_cast<detail::wide_t<Real>>(n - 1), 1)));
}

/// E[range] / sigma for n normal values: the integral of 1 - Phi(x)^n - Phi(-x)^n.
template <std::floating_point Real = double>
Real d2(std::size_t n) {
    using W = detail::wide_t<Real>;
    detail::require_size("d2", "n", n, 2);
    // The integrand is even and entire, so at this step the trapezoid rule is exact to rounding.
    constexpr W step = W(1) / 64;
    const auto count = static_cast<W>(n);
    W sum = 0;
    for (int k = 14 * 64; k >= 0; --k) {
        const W tail = detail::normal_tail(static_cast<W>(k) * step);
        sum += (k == 0 ? 1 : 2) * (-std::expm1(count * std::log1p(-tail)) - std::pow(tail, count));
    }
    return static_cast<Real>(sum * step);
}

}  // namespace ewmachart
