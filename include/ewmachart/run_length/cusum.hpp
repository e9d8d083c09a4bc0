// The tabular CUSUM, for comparison with EWMA charts (Steiner, 1998, section 4).
#pragma once

#include <ewmachart/run_length/run_length.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <utility>

namespace ewmachart {

/// y_t = max(0, y_(t-1) + x_t - k) and its mirror image, from zero; either signals on reaching h.
/// Both constants are in standard errors of the plotted value.
template <std::floating_point Real>
struct basic_cusum {
    Real k = Real(0.5);
    Real h = 5;
    sidedness sides = sidedness::two;
};
using cusum = basic_cusum<double>;

template <std::floating_point Real>
struct basic_cusum_performance {
    Real arl = 0;
    Real sdrl = 0;
};
using cusum_performance = basic_cusum_performance<double>;

namespace detail {

/// The largest step of which all the moves are whole multiples, or 0 if there is no usable one.
template <std::floating_point W>
W common_pitch(const recursion<W>& r, const outcome_list<W>& outcomes) {
    const W finest = r.limit / 2000;
    W pitch = 0;
    for (const auto& o : outcomes) {
        W other = std::abs(r.sign * o.value + r.offset);
        while (other > finest * W(1e-6))
            pitch = std::exchange(other, std::abs(std::remainder(pitch, other)));
        if (pitch > 0 && pitch < finest) return 0;
    }
    return pitch < r.limit ? pitch : 0;
}

/// When one side signals the other stands at zero, so the sides combine exactly: their rates 1/ARL
/// add, and so do their squared coefficients of variation, less one (Lucas and Crosier, 1982).
template <std::floating_point Real, std::invocable<recursion<wide_t<Real>>> Side>
basic_cusum_performance<Real> combine_sides(const basic_cusum<Real>& c, Side side) {
    using W = wide_t<Real>;
    require_not_negative("cusum_run_length", "k", c.k);
    require(c.h > 0 && c.h <= 100, "cusum_run_length", "h", c.h, "be in (0, 100]");
    W rate = 0;
    W variation = 1;
    for (const W sign : {W(1), W(-1)}) {
        if (c.sides == (sign > 0 ? sidedness::lower : sidedness::upper)) continue;
        const auto solved = side(recursion<W>{1, 1, -W{c.k}, sign, c.h, 0, true, false});
        const W arl = solved.arl();
        if (arl == infinity<W>) continue;
        rate += 1 / arl;
        variation += std::pow(solved.sdrl() / arl, W(2)) - 1;
    }
    return {narrow<Real>("cusum_run_length", 1 / rate),
            rate > 0 ? narrow<Real>("cusum_run_length", std::sqrt(std::max(variation, W(0))) / rate)
                     : infinity<Real>};
}

}  // namespace detail

template <std::floating_point Real = double, std::floating_point Shift = Real>
basic_cusum_performance<Real> cusum_run_length(const basic_cusum<Real>& c,
                                               const basic_normal_shift<Shift>& law = {}) {
    using wide = detail::wide_t<Real>;
    const auto shift = detail::checked_shift<wide>("cusum_run_length", law);
    const auto result = detail::combine_sides(c, [&](const detail::recursion<wide>& r) {
        return detail::normal_solver<wide>(r, shift, 0);
    });
    if (!detail::is_finite(result.arl))
        detail::fail("cusum_run_length", "the ARL is finite but too large to compute");
    return result;
}

template <std::floating_point Real = double>
basic_cusum_performance<Real> cusum_run_length(const basic_cusum<Real>& c,
                                               const basic_discrete_law<Real>& law) {
    using wide = detail::wide_t<Real>;
    return detail::combine_sides(c, [&](detail::recursion<wide> r) {
        r.limit *= 1 - wide(1e-9);  // reaching h signals
        return detail::solver_of(
            r, law, detail::common_pitch(r, detail::standardised(law.outcomes(), law)));
    });
}

}  // namespace ewmachart
