// The run length of an EWMA for any law of the plotted value, and that of a tabular CUSUM for
// comparison (Steiner, 1998, section 4).
#pragma once

#include <ewmachart/run_length/discrete_law.hpp>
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

/// The run length of a chart for a normal plotted value. It is good to 1e-9 for lambda in [0.001,
/// 1] and ARLs up to 1e15.
/// @param c the chart, with its limit
/// @param law the shift in standard errors, and the sd ratio
/// @param method the number of nodes, if not automatic
/// @throws std::invalid_argument for a lambda below 0.001, or a limit that is not positive.
EWMACHART_API run_length_distribution run_length(const chart& c, const normal_shift& law = {},
                                                 quadrature method = {});

/// The run length for any continuous `law` of the plotted value, by the Markov chain, refined until
/// the ARL is good to 0.1% or better.
/// @throws std::domain_error if it does not converge.
EWMACHART_API run_length_distribution run_length(const chart& c, const continuous_law& law);

/// The run length for a discrete `law` of the plotted value, on a lattice that is refined until the
/// ARL is good to 0.1%.
EWMACHART_API run_length_distribution run_length(const chart& c, const discrete_law& law);

/// The run length for a normal plotted value, by the papers' Markov chain.
EWMACHART_API run_length_distribution run_length(const chart& c, const normal_shift& law,
                                                 markov_chain method);

/// The run length for a continuous `law`, by the papers' Markov chain.
EWMACHART_API run_length_distribution run_length(const chart& c, const continuous_law& law,
                                                 markov_chain method);

/// The run length for a discrete `law`, by the papers' Markov chain.
EWMACHART_API run_length_distribution run_length(const chart& c, const discrete_law& law,
                                                 markov_chain method);

/// The run length for a discrete `law`, by Steiner's (1998) rounding chains.
EWMACHART_API run_length_distribution run_length(const chart& c, const discrete_law& law,
                                                 averaged_rounding /*method*/);

}  // namespace ewmachart

namespace ewmachart::detail {

EWMACHART_API run_length_distribution changing_run_length(const chart& c,
                                                          const std::vector<normal_shift>& laws);

EWMACHART_API run_length_distribution changing_run_length(const chart& c,
                                                          const std::vector<discrete_law>& laws);

}  // namespace ewmachart::detail

namespace ewmachart {

/// The run length when the plotted value's law changes over the first points. For normal laws it is
/// good to 1e-8. For discrete ones it uses one fine lattice, and `error_estimate` compares with a
/// finer. In the steady state, the laws begin with the change.
template <std::copyable Law>
run_length_distribution run_length(const chart& c, const changing_law<Law>& changing) {
    detail::require_size("run_length", "the number of distributions", changing.laws.size(), 1);
    return detail::changing_run_length(c, changing.laws);
}

/// y_t = max(0, y_(t-1) + x_t - k) and its mirror image, from zero; either signals on reaching h.
/// Both constants are in standard errors of the plotted value.
struct cusum {
    /// The reference value.
    double k = 0.5;
    double h = 5;                      ///< the decision interval
    sidedness sides = sidedness::two;  ///< which sums are kept
};

/// The mean and the standard deviation of the run length.
struct cusum_performance {
    double arl = 0;   ///< the mean, in subgroups
    double sdrl = 0;  ///< the standard deviation, in subgroups
};

/// The ARL and SDRL of a tabular CUSUM, for a normal plotted value after the shift `law`.
EWMACHART_API cusum_performance cusum_run_length(const cusum& c, const normal_shift& law = {});

/// The ARL and SDRL of a tabular CUSUM, for the discrete `law` of a gauge or a count.
EWMACHART_API cusum_performance cusum_run_length(const cusum& c, const discrete_law& law);

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/run_length/detail/changing_solver.hpp>
#include <ewmachart/run_length/detail/markov_solver.hpp>
#include <ewmachart/run_length/detail/normal_solver.hpp>

namespace ewmachart::detail {

/// The largest step of which all the moves are whole multiples, or 0 if there is no usable one.
inline double common_pitch(const recursion& r, const outcome_list& outcomes) {
    constexpr double most_cells = 2000;  // with more, a lattice that splits the moves is quicker
    const double finest = r.limit / most_cells;
    double pitch = 0;
    for (const auto& o : outcomes) {
        double other = std::abs(r.sign * o.value + r.offset);
        while (other > finest * 1e-6)
            pitch = std::exchange(other, std::abs(std::remainder(pitch, other)));
        if (pitch > 0 && pitch < finest) return 0;
    }
    return pitch < r.limit ? pitch : 0;
}

/// When one side signals the other stands at zero, so the sides combine exactly: their rates 1/ARL
/// add, and so do their squared coefficients of variation, less one (Lucas and Crosier, 1982).
template <std::invocable<recursion> Side>
cusum_performance combine_sides(const cusum& c, Side side) {
    require_not_negative("cusum_run_length", "k", c.k);
    require(c.h > 0 && c.h <= 100, "cusum_run_length", "h", c.h, "be in (0, 100]");
    double rate = 0;
    double variation = 1;
    for (const double sign : {1.0, -1.0}) {
        if (c.sides == (sign > 0 ? sidedness::lower : sidedness::upper)) continue;
        const auto solved = side(recursion{1, 1, -c.k, sign, c.h, 0, true, false});
        const double arl = solved.arl();
        if (arl == infinity<double>) continue;
        rate += 1 / arl;
        variation += std::pow(solved.sdrl() / arl, 2.0) - 1;
    }
    return {1 / rate, rate > 0 ? std::sqrt(max_of(variation, 0.0)) / rate : infinity<double>};
}

EWMACHART_API run_length_distribution changing_run_length(const chart& c,
                                                          const std::vector<normal_shift>& laws) {
    using path = chain_walker<quadrature_builder>;
    double narrowest = 1;
    for (const normal_shift& law : laws)
        narrowest = min_of(narrowest, checked_shift("run_length", law).sd_ratio);
    const auto start = [narrowest](const recursion& from, index fineness) {
        return std::make_unique<path>(from, normal_shift{},
                                      fineness * automatic_nodes(from, narrowest, walking_margin),
                                      false);
    };
    return distribution_of(
        changing_solver<path, normal_shift>(checked_recursion("run_length", c), laws, start));
}

EWMACHART_API run_length_distribution changing_run_length(const chart& c,
                                                          const std::vector<discrete_law>& laws) {
    std::vector<outcome_list> outcomes;
    for (const discrete_law& law : laws) outcomes.push_back(standardised(law.outcomes(), law));
    const auto start = [in_control =
                            standardised(laws.front().in_control_outcomes(), laws.front())](
                           const recursion& from, index fineness) {
        // There is no refinement here, so the lattice starts as fine as a refined one usually ends.
        constexpr int cells_a_step = 64, fewest_cells = 1024;
        return std::make_unique<lattice_walker>(
            from, in_control, fineness * lattice_cells(from, cells_a_step, fewest_cells));
    };
    return distribution_of(changing_solver<lattice_walker, outcome_list>(
        checked_recursion("run_length", c), std::move(outcomes), start));
}

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_API run_length_distribution run_length(const chart& c, const normal_shift& law,
                                                 quadrature method) {
    const auto r = detail::checked_recursion("run_length", c);
    const auto shift = detail::checked_shift("run_length", law);
    detail::require(method.nodes <= detail::most_nodes, "run_length", "nodes", method.nodes,
                    "be at most 60000");
    return detail::distribution_of(
        detail::normal_solver(r, shift, static_cast<detail::index>(method.nodes)));
}

EWMACHART_API run_length_distribution run_length(const chart& c, const continuous_law& law) {
    const auto r = detail::checked_recursion("run_length", c);
    return detail::distribution_of(
        detail::refined_markov_solver(detail::problem_of(r, law), law.shift().sd_ratio));
}

EWMACHART_API run_length_distribution run_length(const chart& c, const discrete_law& law) {
    return detail::distribution_of(
        detail::solver_of(detail::checked_recursion("run_length", c), law));
}

EWMACHART_API run_length_distribution run_length(const chart& c, const normal_shift& law,
                                                 markov_chain method) {
    return detail::markov_run_length(c, law, method.states);
}

EWMACHART_API run_length_distribution run_length(const chart& c, const continuous_law& law,
                                                 markov_chain method) {
    return detail::markov_run_length(c, law, method.states);
}

EWMACHART_API run_length_distribution run_length(const chart& c, const discrete_law& law,
                                                 markov_chain method) {
    return detail::markov_run_length(c, law, method.states);
}

EWMACHART_API run_length_distribution run_length(const chart& c, const discrete_law& law,
                                                 averaged_rounding /*method*/) {
    return detail::distribution_of(detail::averaged_rounding_solver(
        detail::problem_of(detail::checked_recursion("run_length", c), law)));
}

EWMACHART_API cusum_performance cusum_run_length(const cusum& c, const normal_shift& law) {
    const auto shift = detail::checked_shift("cusum_run_length", law);
    const auto result = detail::combine_sides(
        c, [&](const detail::recursion& r) { return detail::normal_solver(r, shift, 0); });
    if (!detail::is_finite(result.arl))
        detail::fail("cusum_run_length", "the ARL is finite but too large to compute");
    return result;
}

EWMACHART_API cusum_performance cusum_run_length(const cusum& c, const discrete_law& law) {
    return detail::combine_sides(c, [&](detail::recursion r) {
        r.limit *= 1 - 1e-9;  // reaching h signals
        return detail::solver_of(
            r, law, detail::common_pitch(r, detail::standardised(law.outcomes(), law)));
    });
}

}  // namespace ewmachart

#endif
