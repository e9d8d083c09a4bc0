// The Monte Carlo design of Diko, Chakraborti and Does (2019), Appendices A to C: a cross-check of
// `design` that shares neither its quadrature nor its solver, and the benchmark's baseline.
#pragma once

#include <ewmachart/carl/sample.hpp>
#include <ewmachart/design/design.hpp>

#include <vector>

namespace ewmachart {

/// The paper's settings.
struct paper_method {
    std::size_t states = 201;            ///< of each Markov chain
    double step = 0.01;                  ///< between the limits that are tried
    ewmachart::simulation simulation{};  ///< 5000 baselines by default
};

/// One pass (Appendix A): the CARLs of simulated baselines, with a chain solved for each.
template <std::floating_point Real = double>
std::vector<Real> paper_carl_sample(const basic_chart<Real>& c, const baseline_law& baseline,
                                    const paper_method& method = {}) {
    using wide = detail::wide_t<Real>;
    run_length(c, basic_normal_shift<Real>{}, markov_chain{method.states});  // checks the arguments
    if (c.limits == limit_shape::varying)
        detail::fail("paper_carl_sample", "the paper's method is for asymptotic limits");
    const auto errors = detail::sample_errors(
        baseline, detail::with_default(method.simulation, detail::paper_replications));
    std::vector<Real> carls(errors.size());
    detail::parallel_for(errors.size(), method.simulation.threads, [&](std::size_t i) {
        const auto actual = detail::with_limit(detail::widen(c), c.limit * errors[i].sigma_ratio);
        const auto length = run_length(actual, basic_normal_shift<wide>{-errors[i].mean},
                                       markov_chain{method.states});
        carls[i] = detail::narrow<Real>("paper_carl_sample", mean(length));
    });
    return carls;
}

/// Appendix C: the first limit, in steps up from the textbook one, whose simulated quantile exceeds
/// the bound. Every pass uses the same baselines, so bisection finds the step that counting would.
template <std::floating_point Real = double>
basic_design_result<Real> paper_design(const basic_chart<Real>& c, const guaranteed& goal,
                                       const baseline_law& baseline,
                                       const paper_method& method = {}) {
    detail::check("paper_design", goal);
    detail::require_positive("paper_design", "step", method.step);
    const Real textbook = design(c, known{goal.arl}).chart.limit;
    const auto at = [&](std::size_t n) {
        return detail::with_limit(
            c, textbook + static_cast<Real>(static_cast<double>(n - 1) * method.step));
    };
    const auto quantile_at = [&](std::size_t n) {
        return detail::sample_quantile("paper_design", paper_carl_sample(at(n), baseline, method),
                                       goal.risk);
    };
    const auto steps =
        detail::smallest_enough(1, static_cast<std::size_t>(20 / method.step) + 1,
                                [&](std::size_t n) { return quantile_at(n).value > goal.bound(); });
    if (!steps)
        detail::fail("paper_design", "no limit within 20 of the textbook one meets the guarantee");

    const simulated_value attained = quantile_at(*steps);
    const double slope = (quantile_at(*steps + 1).value - attained.value) / method.step;
    const auto draws = static_cast<double>(
        detail::with_default(method.simulation, detail::paper_replications).replications);
    return {at(*steps), static_cast<Real>(attained.value),
            static_cast<Real>(attained.standard_error / slope),
            static_cast<Real>(std::sqrt(goal.risk * (1 - goal.risk) / draws))};
}

EWMACHART_DETAIL_PRECOMPILED(std::vector<double> paper_carl_sample(const chart&,
                                                                   const baseline_law&,
                                                                   const paper_method&));

}  // namespace ewmachart
