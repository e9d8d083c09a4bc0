// A CUSUM as one recursion a side.
#pragma once

#include <ewmachart/run_length/run_length.hpp>

namespace ewmachart {
template <std::floating_point Real>
struct basic_cusum;
template <std::floating_point Real>
struct basic_cusum_performance;
}  // namespace ewmachart

namespace ewmachart::detail {

/// The largest step of which all the moves are whole multiples, or 0 if there is no usable one.
template <std::floating_point W>
W common_pitch(const recursion<W>& r, const outcome_list<W>& outcomes) {
    constexpr W most_cells = 2000;  // with more, a lattice that splits the moves is quicker
    const W finest = r.limit / most_cells;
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
            rate > 0 ? narrow<Real>("cusum_run_length", std::sqrt(max_of(variation, W(0))) / rate)
                     : infinity<Real>};
}

}  // namespace ewmachart::detail
