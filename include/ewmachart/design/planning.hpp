// Choices made before any data are taken: baseline length, lambda, and repeated readings.
#pragma once

#include <ewmachart/carl/spread.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/detail/plan_searches.hpp>
#include <ewmachart/model/instrument.hpp>

#include <optional>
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
    const auto form = detail::widen(c);
    const wide excess = static_cast<wide>(goal.bound()) - 1;
    std::optional<detail::critical_limit<wide>> curve;
    const auto shortfall = [&](const baseline_law& law) {
        if (!curve)
            curve.emplace(name, form, basic_normal_shift<wide>{}, excess,
                          detail::peak_width<wide>(form, 1), wide(1e-9));
        return detail::exceedance<wide>(name, *curve, form, exact_part(law), 0).below;
    };
    return detail::fewest_subgroups<Real>(detail::normal_excess<wide>(form, {}), goal, size, choice,
                                          shortfall);
}

/// The fewest baseline subgroups of `size` with which several charts' own limits meet the guarantee
/// together, or nothing if no number is enough.
std::optional<std::size_t> smallest_baseline(const std::same_as<chart_pair> auto& c,
                                             const guaranteed& goal, std::size_t size,
                                             const estimator& choice = {}) {
    if (c.is_single()) return smallest_baseline(c.mean, goal, size, choice);
    const auto shortfall = [&](const baseline_law& law) { return cdf(carl(c, law), goal.bound()); };
    return detail::fewest_subgroups<double>(mean(run_length(c)) - 1, goal, size, choice, shortfall);
}

/// The design, lambda included, that catches `shift` soonest. Varying limits favour the first few
/// points ever more as lambda falls, so for them the steady-state delay is used, from lambda 0.01.
template <std::floating_point Real = double>
basic_design_result<Real> best_lambda(const basic_chart<Real>& c, std::type_identity_t<Real> shift,
                                      const known& goal) {
    return detail::fastest_design(c, shift, [&](const auto& trial) { return design(trial, goal); });
}

/// The design, lambda included, that catches `shift` soonest when the limit allows for a
/// `baseline`. The delay is that of estimates that happen to be right.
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
                                          const basic_instrument<Real>& device,
                                          std::type_identity_t<Real> shift,
                                          std::type_identity_t<Real> delay) {
    return detail::fewest_readings(c, truth, device, shift, delay);
}

/// The fewest readings a unit with which any of several charts catches a true `shift` within
/// `delay` subgroups on average, or nothing.
std::optional<std::size_t> fewest_repeats(const std::same_as<chart_pair> auto& c,
                                          const process& truth, const instrument& device,
                                          double shift, double delay) {
    return detail::fewest_readings(c, truth, device, shift, delay);
}

EWMACHART_DETAIL_PRECOMPILED(std::optional<std::size_t> smallest_baseline(
    const chart&, const guaranteed&, std::size_t, const estimator&));

}  // namespace ewmachart
