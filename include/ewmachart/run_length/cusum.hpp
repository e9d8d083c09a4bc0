// The tabular CUSUM, for comparison with EWMA charts (Steiner, 1998, section 4).
#pragma once

#include <ewmachart/run_length/detail/cusum_sides.hpp>
#include <ewmachart/run_length/run_length.hpp>

namespace ewmachart {

/// y_t = max(0, y_(t-1) + x_t - k) and its mirror image, from zero; either signals on reaching h.
/// Both constants are in standard errors of the plotted value.
template <std::floating_point Real>
struct basic_cusum {
    /// The reference value.
    Real k = Real(0.5);
    Real h = 5;                        ///< the decision interval
    sidedness sides = sidedness::two;  ///< which sums are kept
};

/// `basic_cusum` for doubles.
using cusum = basic_cusum<double>;

/// The mean and the standard deviation of the run length.
template <std::floating_point Real>
struct basic_cusum_performance {
    Real arl = 0;   ///< the mean, in subgroups
    Real sdrl = 0;  ///< the standard deviation, in subgroups
};

/// `basic_cusum_performance` for doubles.
using cusum_performance = basic_cusum_performance<double>;

/// The ARL and SDRL of a tabular CUSUM, for a normal plotted value after the shift `law`.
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

/// The ARL and SDRL of a tabular CUSUM, for the discrete `law` of a gauge or a count.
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

EWMACHART_DETAIL_PRECOMPILED(
    cusum_performance cusum_run_length<double, double>(const cusum&, const normal_shift&));
EWMACHART_DETAIL_PRECOMPILED(cusum_performance cusum_run_length<double>(const cusum&,
                                                                        const discrete_law&));

}  // namespace ewmachart
