// The statistic as the solvers see it, in standard errors.
#pragma once

#include <ewmachart/chart/detail/checks.hpp>

namespace ewmachart::detail {

/// z' = carry z + weight sign x + offset, which signals beyond the limit. A one-sided statistic is
/// `held` at zero from below; a lower chart is an upper chart of -x. CUSUMs have carry 1.
template <std::floating_point W>
struct recursion {
    W carry;
    W weight;
    W offset;
    W sign;
    W limit;
    W start;
    bool held;
    bool varying;

    /// The limit at the step t at which carry^(2t) has fallen to `transient`.
    W limit_at(W transient) const { return limit * std::sqrt(1 - transient); }

    /// carry^(2t) at the first step, or 0 where the limit is constant.
    W first_transient() const { return varying ? carry * carry : 0; }

    /// Half the width of the region without a signal, in standard deviations of one step.
    W half_span(W sd_ratio) const { return limit / (weight * sd_ratio * (held ? 2 : 1)); }

    /// About the share of its memory that the statistic loses in a step.
    W mixing_rate() const { return carry < 1 ? weight : 1 / (1 + limit * limit); }

    /// The chart long after its start.
    recursion settled() const {
        recursion result = *this;
        result.varying = false;
        result.start = 0;
        return result;
    }
};

/// Run lengths need a lambda of 0.001 or more; work grows without bound as it falls.
template <std::floating_point Real>
void check_lambda_domain(const char* function, Real lambda) {
    require(lambda >= Real(0.001) * (1 - Real(1e-6)), function, "lambda", lambda,
            "be at least 0.001 for run lengths to be computed");
}

template <std::floating_point W>
recursion<W> recursion_of(const basic_chart<W>& c) {
    const W limit = c.limit * statistic_sd(c.lambda);
    const W sign = c.sides == sidedness::lower ? -1 : 1;
    return {.carry = 1 - c.lambda,
            .weight = c.lambda,
            .offset = 0,
            .sign = sign,
            .limit = limit,
            .start = sign * c.start * limit,
            .held = c.sides != sidedness::two,
            .varying = c.limits == limit_shape::varying};
}

/// For limits `below` and `above` the start, in standard errors. A one-sided statistic is held at
/// its other end.
inline recursion<double> recursion_between(double lambda, double below, double above,
                                           sidedness sides) {
    const double sign = sides == sidedness::lower ? -1 : 1;
    const bool held = sides != sidedness::two;
    const double start = !held ? (below - above) / 2 : sign > 0 ? below : above;
    return {1 - lambda, lambda, lambda * start, sign, (below + above) / (held ? 1 : 2),
            start,      held,   false};
}

template <std::floating_point Real>
recursion<wide_t<Real>> checked_recursion(const char* function, const basic_chart<Real>& c) {
    check(function, c);
    check_lambda_domain(function, c.lambda);
    return recursion_of(widen(c));
}

}  // namespace ewmachart::detail
