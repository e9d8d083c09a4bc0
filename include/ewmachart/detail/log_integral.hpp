// The trapezoid rule on the whole line, for a smooth positive integrand given by its logarithm.
// For such integrands its error falls exponentially: halving the step squares it.
#pragma once

#include <ewmachart/detail/check.hpp>

namespace ewmachart::detail {

template <std::floating_point W>
struct integral_plan {
    W origin;           ///< a point where the integrand is not negligible
    W step;             ///< small enough to resolve it
    W must_reach;       ///< a point to get to even across a negligible stretch
    bool even = false;  ///< the integrand is symmetric about the origin
    W precision = W(1e-7);
};

/// The logarithm of the integral of exp(log_integrand), to about ten times the precision; infinite
/// if a term is.
template <std::floating_point W, std::invocable<W> Function>
W log_integral(const char* caller, Function&& log_integrand, integral_plan<W> plan) {
    W scale = log_integrand(plan.origin);
    if (scale == infinity<W>) return scale;
    W sum = 1;     // over all points, in units of exp(scale)
    W coarse = 1;  // over every second one
    const auto add = [&](W x, bool in_coarse) {
        const W log_term = log_integrand(x);
        if (log_term > scale) {
            const W shrink = std::exp(scale - log_term);
            sum *= shrink;
            coarse *= shrink;
            scale = log_term;
        }
        const W term = std::exp(log_term - scale) * (plan.even ? 2 : 1);
        sum += term;
        coarse += in_coarse ? term : 0;
        return log_term;
    };

    long first = 0;
    long last = 0;
    const W at_origin = scale;
    for (const long direction : {1, -1}) {
        if (direction < 0 && plan.even) break;
        long& k = direction > 0 ? last : first;
        for (W before = at_origin;;) {
            k += direction;
            const W x = plan.origin + static_cast<W>(k) * plan.step;
            const W log_term = add(x, k % 2 == 0);
            if (log_term == infinity<W>) return log_term;
            const bool arrived = (x - plan.must_reach) * static_cast<W>(direction) >= 0;
            // What is left if the terms keep falling at their present rate.
            const W rest = std::exp(log_term - scale) / std::expm1(before - log_term);
            if (arrived && log_term < before && rest < plan.precision * sum) break;
            if (k * direction > 100'000) fail(caller, "an integrand did not die away");
            before = log_term;
        }
    }

    for (int halvings = 0; !(std::abs(2 * coarse / sum - 1) <= std::sqrt(10 * plan.precision));
         ++halvings) {
        if (halvings == 8) fail(caller, "an integral did not converge");
        coarse = sum;
        plan.step /= 2;
        first *= 2;
        last *= 2;
        for (long k = first + 1; k < last; k += 2)
            add(plan.origin + static_cast<W>(k) * plan.step, false);
    }
    return scale + std::log(sum * plan.step);
}

}  // namespace ewmachart::detail
