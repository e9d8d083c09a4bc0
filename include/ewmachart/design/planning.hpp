// Choices made before any data are taken: baseline length, lambda, and repeated readings.
#pragma once

#include <ewmachart/carl/baseline_law_of.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/detail/fastest_design.hpp>
#include <ewmachart/model/instrument.hpp>

#include <concepts>
#include <cstddef>
#include <limits>
#include <optional>
#include <type_traits>
#include <variant>

namespace ewmachart {

/// The fewest baseline subgroups of `size` with which the chart's own limit meets the guarantee, or
/// nothing if no number is enough. The estimator must be one whose law is not simulated.
template <std::floating_point Real = double>
std::optional<std::size_t> smallest_baseline(const basic_chart<Real>& c, const guaranteed& goal,
                                             std::size_t size, const estimator& choice = {}) {
    using wide = detail::wide_t<Real>;
    constexpr const char* name = "smallest_baseline";
    detail::check(name, c);
    detail::check_searchable(name, c);
    detail::check(name, goal);
    detail::require(goal.risk < 0.5, name, "risk", goal.risk,
                    "be below 0.5; at more, a longer baseline can do worse");
    // A baseline too short for a fitted law is never enough.
    const auto law_with = [&](std::size_t count) {
        const baseline_shape shape{count, size};
        return detail::exact_law(detail::estimated_shape(shape, choice),
                                 detail::resolved(name, choice, shape));
    };
    constexpr std::size_t most = 1'000'000'000;
    if (!law_with(most))
        detail::fail(name,
                     "planning needs an estimator with an exact law: the grand mean with any "
                     "scale but the biweight, and no screening");

    // With an endless baseline CARL is the known-parameter ARL, and half of long baselines fall
    // short of that: the bound must lie below it.
    const auto form = detail::widen(c);
    const wide excess = static_cast<wide>(goal.bound()) - 1;
    const wide margin = 64 * std::numeric_limits<Real>::epsilon() + wide(1e-8);
    if (detail::normal_excess<wide>(form, {}) <= excess * (1 + margin)) return std::nullopt;

    detail::critical_limit<wide> curve(name, form, {}, excess, detail::peak_width<wide>(form, 1),
                                       wide(1e-9));
    const auto found = detail::smallest_enough(2, most, [&](std::size_t count) {
        const auto law = law_with(count);
        return law &&
               detail::exceedance<wide>(name, curve, form, exact_part(*law), 0).below <= goal.risk;
    });
    if (!found) detail::fail(name, "more than 1e9 subgroups would be needed: raise the tolerance");
    return found;
}

/// The design, lambda included, that catches `shift` soonest. Varying limits favour the first few
/// points ever more as lambda falls, so for them the steady-state delay is used, from lambda 0.01.
template <std::floating_point Real = double>
basic_design_result<Real> best_lambda(const basic_chart<Real>& c, std::type_identity_t<Real> shift,
                                      const known& goal) {
    return detail::fastest_design(c, shift, [&](const auto& trial) { return design(trial, goal); });
}

/// The same with an estimated baseline. The delay is that of estimates that happen to be right.
template <std::floating_point Real = double>
basic_design_result<Real> best_lambda(const basic_chart<Real>& c, std::type_identity_t<Real> shift,
                                      const criterion& goal, const baseline_law& baseline) {
    if (std::holds_alternative<given_limit>(goal))
        detail::fail("best_lambda",
                     "lambdas can be compared only at a common in-control ARL, not a given limit");
    return detail::fastest_design(c, shift,
                                  [&](const auto& trial) { return design(trial, goal, baseline); });
}

/// The ARL at a true shift with this instrument, over the ARL with a perfect one.
template <std::floating_point Real = double>
Real slowdown(const basic_chart<Real>& c, const basic_process<Real>& truth,
              const basic_instrument<Real>& device, std::type_identity_t<Real> shift) {
    return mean(run_length(c, measured_shift(truth, device, {shift}))) /
           mean(run_length(c, basic_normal_shift<Real>{device.slope > 0 ? shift : -shift}));
}

/// The fewest readings a unit that catch a true shift within `delay` subgroups on average, or
/// nothing if not even a perfect instrument would.
template <std::floating_point Real = double>
std::optional<std::size_t> fewest_repeats(const basic_chart<Real>& c,
                                          const basic_process<Real>& truth,
                                          basic_instrument<Real> device,
                                          std::type_identity_t<Real> shift,
                                          std::type_identity_t<Real> delay) {
    detail::check_target("fewest_repeats", "delay", static_cast<double>(delay));
    return detail::smallest_enough(1, std::size_t{1} << 31U, [&](std::size_t repeats) {
        device.repeats = repeats;
        return mean(run_length(c, measured_shift(truth, device, {shift}))) <= delay;
    });
}

EWMACHART_DETAIL_PRECOMPILED(std::optional<std::size_t> smallest_baseline(
    const chart&, const guaranteed&, std::size_t, const estimator&));

}  // namespace ewmachart
