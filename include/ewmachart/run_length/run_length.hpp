// chart x law -> run length.
#pragma once

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/model/continuous_law.hpp>
#include <ewmachart/model/discrete_law.hpp>
#include <ewmachart/model/normal_shift.hpp>
#include <ewmachart/run_length/detail/normal_solver.hpp>
#include <ewmachart/run_length/detail/problems.hpp>
#include <ewmachart/run_length/distribution.hpp>

namespace ewmachart {

/// The default method for the normal law.
struct quadrature {
    std::size_t nodes = 0;  ///< 0 picks enough; other counts are rounded up to a multiple of 4 or 8
};

/// The papers' method, for any law. Its error falls as 1 / states^2 for a smooth one.
struct markov_chain {
    std::size_t states = 201;  ///< from 1 to 4001
};

/// Steiner's (1998) average of six rounding chains, for discrete laws. It can be 10% off.
struct averaged_rounding {};

/// A normal, continuous or discrete law of the plotted value.
template <class Law, class Real>
concept plotted_law = requires(const detail::recursion<detail::wide_t<Real>>& r, const Law& law) {
    detail::problem_of(r, law);
};

/// The run length of a chart for a normal plotted value. It is good to 1e-9 for lambda in [0.001,
/// 1] and ARLs up to 1e15.
/// @param c the chart, with its limit
/// @param law the shift in standard errors, and the sd ratio
/// @param method the number of nodes, if not automatic
/// @throws std::invalid_argument for a lambda below 0.001, or a limit that is not positive.
template <std::floating_point Real = double, std::floating_point Shift = Real>
basic_run_length_distribution<Real> run_length(const basic_chart<Real>& c,
                                               const basic_normal_shift<Shift>& law = {},
                                               quadrature method = {}) {
    using wide = detail::wide_t<Real>;
    const auto r = detail::checked_recursion("run_length", c);
    const auto shift = detail::checked_shift<wide>("run_length", law);
    detail::require(method.nodes <= detail::most_nodes, "run_length", "nodes", method.nodes,
                    "be at most 60000");
    return detail::distribution_of<Real>(
        detail::normal_solver<wide>(r, shift, static_cast<detail::index>(method.nodes)));
}

/// The run length for any continuous `law` of the plotted value, by the Markov chain, refined until
/// the ARL is good to 0.1% or better.
/// @throws std::domain_error if it does not converge.
template <std::floating_point Real = double>
basic_run_length_distribution<Real> run_length(
    const basic_chart<Real>& c, const basic_continuous_law<std::type_identity_t<Real>>& law) {
    const auto r = detail::checked_recursion("run_length", c);
    return detail::distribution_of<Real>(detail::refined_markov_solver<detail::wide_t<Real>>(
        detail::problem_of(r, law), law.shift().sd_ratio));
}

/// The run length for a discrete `law` of the plotted value, on a lattice that is refined until the
/// ARL is good to 0.1%.
template <std::floating_point Real = double>
basic_run_length_distribution<Real> run_length(const basic_chart<Real>& c,
                                               const basic_discrete_law<Real>& law) {
    return detail::distribution_of<Real>(
        detail::solver_of(detail::checked_recursion("run_length", c), law));
}

/// The run length for any `law`, by the papers' Markov chain with a given number of states.
template <std::floating_point Real = double, plotted_law<Real> Law>
basic_run_length_distribution<Real> run_length(const basic_chart<Real>& c, const Law& law,
                                               markov_chain method) {
    const auto r = detail::checked_recursion("run_length", c);
    detail::require(method.states >= 1 && method.states <= detail::most_states, "run_length",
                    "states", method.states, "be between 1 and 4001");
    constexpr bool normal = requires { law.sd_ratio; };
    return detail::distribution_of<Real>(detail::markov_solver<detail::wide_t<Real>>(
        detail::problem_of(r, law), static_cast<detail::index>(method.states), !normal));
}

/// The run length for a discrete `law`, by Steiner's (1998) rounding chains.
template <std::floating_point Real = double>
basic_run_length_distribution<Real> run_length(const basic_chart<Real>& c,
                                               const basic_discrete_law<Real>& law,
                                               averaged_rounding /*method*/) {
    return detail::distribution_of<Real>(detail::averaged_rounding_solver<detail::wide_t<Real>>(
        detail::problem_of(detail::checked_recursion("run_length", c), law)));
}

EWMACHART_DETAIL_PRECOMPILED(run_length_distribution run_length<double, double>(const chart&,
                                                                                const normal_shift&,
                                                                                quadrature));
EWMACHART_DETAIL_PRECOMPILED(run_length_distribution run_length<double>(const chart&,
                                                                        const continuous_law&));
EWMACHART_DETAIL_PRECOMPILED(run_length_distribution run_length<double>(const chart&,
                                                                        const discrete_law&));
EWMACHART_DETAIL_PRECOMPILED(run_length_distribution run_length<double>(const chart&,
                                                                        const normal_shift&,
                                                                        markov_chain));
EWMACHART_DETAIL_PRECOMPILED(run_length_distribution run_length<double>(const chart&,
                                                                        const continuous_law&,
                                                                        markov_chain));
EWMACHART_DETAIL_PRECOMPILED(run_length_distribution run_length<double>(const chart&,
                                                                        const discrete_law&,
                                                                        markov_chain));
EWMACHART_DETAIL_PRECOMPILED(run_length_distribution run_length<double>(const chart&,
                                                                        const discrete_law&,
                                                                        averaged_rounding));

}  // namespace ewmachart
