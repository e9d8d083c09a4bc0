// The Monte Carlo design of Diko, Chakraborti and Does (2019), Appendices A to C: a cross-check of
// `design` that shares neither its quadrature nor its solver, and the benchmark's baseline.
#pragma once

#include <ewmachart/design/baseline_law.hpp>
#include <ewmachart/design/criteria.hpp>

namespace ewmachart {

/// The paper's settings.
struct paper_method {
    std::size_t states = 201;            ///< of each Markov chain
    double step = 0.01;                  ///< between the limits that are tried
    ewmachart::simulation simulation{};  ///< 5000 baselines by default
};

/// One pass (Appendix A): the CARLs of simulated baselines, with a chain solved for each.
EWMACHART_API std::vector<double> paper_carl_sample(const chart& c, const baseline_law& baseline,
                                                    const paper_method& method = {});

/// Appendix C: the first limit, in steps up from the textbook one, whose simulated quantile exceeds
/// the bound. Every pass uses the same baselines, so bisection finds the step that counting would.
EWMACHART_API design_result paper_design(const chart& c, const guaranteed& goal,
                                         const baseline_law& baseline,
                                         const paper_method& method = {});

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/detail/sampled_carl.hpp>
#include <ewmachart/design/detail/simulated_law.hpp>
#include <ewmachart/run_length/run_length.hpp>

namespace ewmachart {

EWMACHART_API std::vector<double> paper_carl_sample(const chart& c, const baseline_law& baseline,
                                                    const paper_method& method) {
    run_length(c, normal_shift{}, markov_chain{method.states});  // checks the arguments
    if (c.limits == limit_shape::varying)
        detail::fail("paper_carl_sample", "the paper's method is for asymptotic limits");
    const auto errors = detail::sample_errors(
        baseline, detail::with_default(method.simulation, detail::paper_replications));
    std::vector<double> carls(errors.size());
    detail::parallel_for(errors.size(), method.simulation.threads, [&](std::size_t i) {
        const auto actual = detail::with_limit(c, c.limit * errors[i].sigma_ratio);
        const auto length =
            run_length(actual, normal_shift{-errors[i].mean}, markov_chain{method.states});
        carls[i] = mean(length);
    });
    return carls;
}

EWMACHART_API design_result paper_design(const chart& c, const guaranteed& goal,
                                         const baseline_law& baseline, const paper_method& method) {
    detail::check("paper_design", goal);
    detail::require_positive("paper_design", "step", method.step);
    const double textbook = design(c, known{goal.arl}).chart.limit;
    const auto at = [&](std::size_t n) {
        return detail::with_limit(c, textbook + (static_cast<double>(n - 1) * method.step));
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
    return {at(*steps), static_cast<double>(attained.value), attained.standard_error / slope,
            std::sqrt(goal.risk * (1 - goal.risk) / draws)};
}

}  // namespace ewmachart

#endif
