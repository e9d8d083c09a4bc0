// The searches for a baseline's length, a lambda, and a number of repeated readings.
#pragma once

#include <ewmachart/carl/baseline_law_of.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/model/instrument.hpp>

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

/// `known_excess` is the ARL - 1 with known parameters, and `shortfall(law)` the share of baselines
/// with that law whose charts miss the goal.
template <std::floating_point Real, std::invocable<const baseline_law&> Shortfall>
std::optional<std::size_t> fewest_subgroups(wide_t<Real> known_excess, const guaranteed& goal,
                                            std::size_t size, const estimator& choice,
                                            const Shortfall& shortfall) {
    constexpr const char* name = "smallest_baseline";
    check(name, goal);
    require(goal.risk < 0.5, name, "risk", goal.risk,
            "be below 0.5; at more, a longer baseline can do worse");
    // A baseline too short for a fitted law is never enough.
    const auto law_with = [&](std::size_t count) {
        const baseline_shape shape{count, size};
        return exact_law(estimated_shape(shape, choice), resolved(name, choice, shape));
    };
    constexpr std::size_t most = 1'000'000'000;
    if (!law_with(most))
        fail(name,
             "planning needs an estimator with an exact law: the grand mean with any scale but the "
             "biweight, and no screening");
    // With an endless baseline CARL is the known-parameter ARL, and half of long baselines fall
    // short of that: the bound must lie below it by more than the solver's error.
    const wide_t<Real> margin = 64 * std::numeric_limits<Real>::epsilon() + wide_t<Real>(1e-8);
    if (known_excess <= (goal.bound() - 1) * (1 + margin)) return std::nullopt;
    const auto found = smallest_enough(2, most, [&](std::size_t count) {
        const auto law = law_with(count);
        return law && shortfall(*law) <= goal.risk;
    });
    if (!found) fail(name, "more than 1e9 subgroups would be needed: raise the tolerance");
    return found;
}

template <std::copyable Charts, std::floating_point Real>
std::optional<std::size_t> fewest_readings(const Charts& c, const basic_process<Real>& truth,
                                           basic_instrument<Real> device, Real shift, Real delay) {
    check_target("fewest_repeats", "delay", static_cast<double>(delay));
    return smallest_enough(1, std::size_t{1} << 31U, [&](std::size_t repeats) {
        device.repeats = repeats;
        return mean(run_length(c, measured_shift(truth, device, {shift}))) <= delay;
    });
}

}  // namespace ewmachart::detail
