// The search for the lambda that catches a shift soonest.
#pragma once

#include <ewmachart/design/design.hpp>

#include <cmath>
#include <concepts>

namespace ewmachart::detail {

template <std::floating_point Real, std::invocable<basic_chart<Real>> Design>
basic_design_result<Real> fastest_design(basic_chart<Real> c, Real shift, Design design_for) {
    using W = wide_t<Real>;
    const bool towards =
        c.sides == sidedness::two ? shift != 0 : (shift > 0) == (c.sides == sidedness::upper);
    require(towards && shift != 0 && is_finite(shift), "best_lambda", "shift", shift,
            "be a number other than 0, towards a limit");
    const bool varying = c.limits == limit_shape::varying;
    const auto at = [&](W log_lambda) {
        c.lambda = static_cast<Real>(std::exp(log_lambda));
        return design_for(c);
    };
    const auto delay = [&](W log_lambda) {
        const auto length = run_length(at(log_lambda).chart, basic_normal_shift<Real>{shift});
        return W{varying ? steady_state_arl(length) : mean(length)};
    };
    return at(find_minimum<W>("best_lambda", delay, std::log(W(varying ? 0.01 : 0.001)), W(0), 13));
}

}  // namespace ewmachart::detail
