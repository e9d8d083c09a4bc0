// The statistic as the solvers see it, in standard errors.
#pragma once

#include <ewmachart/chart/chart.hpp>

namespace ewmachart::detail {

/// z' = carry z + weight sign x + offset, which signals beyond the limit. A one-sided statistic is
/// `held` at zero from below; a lower chart is an upper chart of -x. CUSUMs have carry 1.
struct recursion {
    double carry;
    double weight;
    double offset;
    double sign;
    double limit;
    double start;
    bool held;
    bool varying;

    /// The limit at the step t at which carry^(2t) has fallen to `transient`.
    double limit_at(double transient) const { return limit * std::sqrt(1 - transient); }

    /// carry^(2t) at the first step, or 0 where the limit is constant.
    double first_transient() const { return varying ? carry * carry : 0; }

    /// Half the width of the region without a signal, in standard deviations of one step.
    double half_span(double sd_ratio) const { return limit / (weight * sd_ratio * (held ? 2 : 1)); }

    /// About the share of its memory that the statistic loses in a step.
    double mixing_rate() const { return carry < 1 ? weight : 1 / (1 + limit * limit); }

    /// The chart long after its start.
    recursion settled() const {
        recursion result = *this;
        result.varying = false;
        result.start = 0;
        return result;
    }
};

inline recursion recursion_of(const chart& c) {
    const double limit = c.limit * statistic_sd(c.lambda);
    const double sign = c.sides == sidedness::lower ? -1 : 1;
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
inline recursion recursion_between(double lambda, double below, double above, sidedness sides) {
    const double sign = sides == sidedness::lower ? -1 : 1;
    const bool held = sides != sidedness::two;
    const double start = !held ? (below - above) / 2 : sign > 0 ? below : above;
    return {1 - lambda, lambda, lambda * start, sign, (below + above) / (held ? 1 : 2),
            start,      held,   false};
}

inline recursion checked_recursion(const char* function, const chart& c) {
    check(function, c);
    check_lambda_domain(function, c.lambda);
    return recursion_of(c);
}

}  // namespace ewmachart::detail
