// chart of counts x true rate -> run length.
#pragma once

#include <ewmachart/run_length/detail/count_solver.hpp>
#include <ewmachart/run_length/distribution.hpp>

namespace ewmachart {

/// The run length of a chart of counts. When events come at this `rate`, with the kind's own
/// dispersion and denominators. It is good to 0.1% if those are equal and the limits asymptotic,
/// and else to a few per cent: see `error_estimate`.
template <std::same_as<counted> Kind>
run_length_distribution run_length(const chart& c, const Kind& kind, double rate) {
    detail::check("run_length", c, kind);
    detail::check_lambda_domain("run_length", c.lambda);
    detail::check_rate("run_length", kind.per, rate);
    const detail::count_problem problem{c, kind};
    return run_length_distribution(detail::solver_of(problem, problem.process_at(rate)));
}

}  // namespace ewmachart
