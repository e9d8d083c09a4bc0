// The run length and the textbook limit of a multivariate EWMA.
#pragma once

#include <ewmachart/kinds/multivariate/multivariate.hpp>
#include <ewmachart/run_length/distribution.hpp>

namespace ewmachart::detail {

EWMACHART_API run_length_distribution mewma_run_length(const mewma& c, const normal_shift& shift);

/// The h for known parameters.
EWMACHART_API double mewma_limit(const mewma& c, double arl);

}  // namespace ewmachart::detail

namespace ewmachart {

/// The run length for normal values whose means and covariance are known.
/// @param c the chart, with its limit
/// @param shift its `mean` is the Mahalanobis distance by which a subgroup's means have moved, and
/// its `sd_ratio` multiplies every standard deviation
/// @throws std::domain_error if h / (lambda (2 - lambda)) is above 4900, or the ARL above 1e30.
run_length_distribution run_length(const std::same_as<mewma> auto& c,
                                   const normal_shift& shift = {}) {
    return detail::mewma_run_length(c, shift);
}

/// The chart with the limit h that gives this ARL for known parameters. For a baseline that is
/// planned, give `design` a `recipe`.
mewma design(std::same_as<mewma> auto c, const known& goal) {
    c.limit = detail::mewma_limit(c, goal.arl);
    return c;
}

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/kinds/multivariate/detail/draws.hpp>
#include <ewmachart/phase1/detail/data.hpp>

namespace ewmachart::detail {

EWMACHART_API run_length_distribution mewma_run_length(const mewma& c, const normal_shift& shift) {
    check("run_length", c);
    check("run_length", shift);
    const auto method = std::make_shared<const mewma_solver>(c, shift);
    // The terms that are neglected begin to tell beyond this ARL. Only a limit so far out in the
    // statistic's tail can give one.
    constexpr double longest = 1e30, far_tail = 1e-20;
    const double scaled = c.limit / (shift.sd_ratio * shift.sd_ratio);
    if (const auto p = static_cast<double>(c.variables);
        scaled > p - 2 * std::log(far_tail) && !(method->arl() < longest))
        fail("run_length", "the multivariate ARL is finite but above 1e30, too large to compute");
    return run_length_distribution(method);
}

EWMACHART_API double mewma_limit(const mewma& c, double arl) {
    check("design", mewma{c.lambda, 1, c.variables});
    check_target("design", "arl", arl);
    const auto surplus = [&](double limit) {
        return std::log(mewma_excess({c.lambda, limit, c.variables}) / (arl - 1));
    };
    // The first guess takes the approximate rate of false alarms at its word.
    const auto p = static_cast<double>(c.variables);
    const double guess = quadratic_form::known(c).limit_for(-std::log(max_of(arl, 4.0)));
    const double slope = max_of(guess - p + 2, std::sqrt(p)) / (2 * guess);
    return find_root("design", surplus, {guess, slope}, 1e-9).x;
}

}  // namespace ewmachart::detail

#endif
