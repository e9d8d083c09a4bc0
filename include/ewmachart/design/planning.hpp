// Choices made before any data are taken: baseline length, lambda, and repeated readings.
#pragma once

#include <ewmachart/design/baseline_law.hpp>
#include <ewmachart/design/criteria.hpp>

namespace ewmachart::detail {

EWMACHART_API std::optional<std::size_t> baseline_needed(const chart_pair& c,
                                                         const guaranteed& goal, std::size_t size,
                                                         const estimator& choice);

EWMACHART_API std::optional<std::size_t> repeats_needed(const chart_pair& c, const process& truth,
                                                        instrument device, double shift,
                                                        double delay);

}  // namespace ewmachart::detail

namespace ewmachart {

/// The fewest baseline subgroups of `size` with which the limits of a `chart` or a `chart_pair`
/// meet the guarantee, or nothing if no number is enough. The estimator must be one whose law is
/// not simulated.
template <class Charts = chart>
    requires std::same_as<Charts, chart> || spread_form<Charts>
std::optional<std::size_t> smallest_baseline(const Charts& c, const guaranteed& goal,
                                             std::size_t size, const estimator& choice = {}) {
    return detail::baseline_needed(detail::as_pair(c), goal, size, choice);
}

/// The fewest readings a unit with which a `chart` or a `chart_pair` catches a true `shift` within
/// `delay` subgroups on average, or nothing if not even a perfect instrument would.
template <class Charts = chart>
    requires std::same_as<Charts, chart> || spread_form<Charts>
std::optional<std::size_t> fewest_repeats(const Charts& c, const process& truth,
                                          const instrument& device, double shift, double delay) {
    return detail::repeats_needed(detail::as_pair(c), truth, device, shift, delay);
}

/// The design, lambda included, that catches `shift` soonest. Varying limits favour the first few
/// points ever more as lambda falls, so for them the steady-state delay is used, from lambda 0.01.
EWMACHART_API design_result best_lambda(const chart& c, double shift, const known& goal);

/// The design, lambda included, that catches `shift` soonest when the limit allows for a
/// `baseline`. The delay is that of estimates that happen to be right.
EWMACHART_API design_result best_lambda(const chart& c, double shift, const criterion& goal,
                                        const baseline_law& baseline);

/// The ARL at a true shift with this instrument, over the ARL with a perfect one.
EWMACHART_API double slowdown(const chart& c, const process& truth, const instrument& device,
                              double shift);

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/design/carl.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/detail/estimator_law.hpp>
#include <ewmachart/design/detail/exact_carl.hpp>
#include <ewmachart/design/spread.hpp>

namespace ewmachart::detail {

template <std::invocable<chart> Design>
design_result fastest_design(chart c, double shift, Design design_for) {
    const bool towards =
        c.sides == sidedness::two ? shift != 0 : (shift > 0) == (c.sides == sidedness::upper);
    require(towards && shift != 0 && is_finite(shift), "best_lambda", "shift", shift,
            "be a number other than 0, towards a limit");
    const bool varying = c.limits == limit_shape::varying;
    const auto at = [&](double log_lambda) {
        c.lambda = std::exp(log_lambda);
        return design_for(c);
    };
    const auto delay = [&](double log_lambda) {
        const auto length = run_length(at(log_lambda).chart, normal_shift{shift});
        return varying ? steady_state_arl(length) : mean(length);
    };
    return at(find_minimum("best_lambda", delay, std::log(varying ? 0.01 : 0.001), 0.0, 13));
}

/// `known_excess` is the ARL - 1 with known parameters, and `shortfall(law)` the share of baselines
/// with that law whose charts miss the goal.
template <std::invocable<const baseline_law&> Shortfall>
std::optional<std::size_t> fewest_subgroups(double known_excess, const guaranteed& goal,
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
             "planning needs an estimator with an exact distribution: the grand mean with any "
             "scale but the biweight, and no screening");
    // With an endless baseline CARL is the known-parameter ARL, and half of long baselines fall
    // short of that: the bound must lie below it by more than the solver's error.
    const double margin = 64 * std::numeric_limits<double>::epsilon() + 1e-8;
    if (known_excess <= (goal.bound() - 1) * (1 + margin)) return std::nullopt;
    const auto found = smallest_enough(2, most, [&](std::size_t count) {
        const auto law = law_with(count);
        return law && shortfall(*law) <= goal.risk;
    });
    if (!found) fail(name, "more than 1e9 subgroups would be needed: raise the tolerance");
    return found;
}

EWMACHART_API std::optional<std::size_t> baseline_needed(const chart_pair& c,
                                                         const guaranteed& goal, std::size_t size,
                                                         const estimator& choice) {
    constexpr const char* name = "smallest_baseline";
    if (!c.is_single())
        return fewest_subgroups(
            mean(run_length(c)) - 1, goal, size, choice,
            [&](const baseline_law& law) { return cdf(carl(c, law), goal.bound()); });
    check(name, c.mean);
    check_searchable(name, c.mean);
    std::optional<critical_limit> curve;
    const auto shortfall = [&](const baseline_law& law) {
        if (!curve)
            curve.emplace(name, c.mean, normal_shift{}, goal.bound() - 1, peak_width(c.mean, 1),
                          1e-9);
        return exceedance(name, *curve, c.mean, exact_part(law), 0).below;
    };
    return fewest_subgroups(normal_excess(c.mean, {}), goal, size, choice, shortfall);
}

EWMACHART_API std::optional<std::size_t> repeats_needed(const chart_pair& c, const process& truth,
                                                        instrument device, double shift,
                                                        double delay) {
    check_target("fewest_repeats", "delay", delay);
    return smallest_enough(1, std::size_t{1} << 31U, [&](std::size_t repeats) {
        device.repeats = repeats;
        return mean(run_length(c, measured_shift(truth, device, {shift}))) <= delay;
    });
}

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_API design_result best_lambda(const chart& c, double shift, const known& goal) {
    return detail::fastest_design(c, shift, [&](const auto& trial) { return design(trial, goal); });
}

EWMACHART_API design_result best_lambda(const chart& c, double shift, const criterion& goal,
                                        const baseline_law& baseline) {
    if (std::holds_alternative<given_limit>(goal))
        detail::fail("best_lambda",
                     "lambdas can be compared only at a common in-control ARL, not a given limit");
    return detail::fastest_design(c, shift,
                                  [&](const auto& trial) { return design(trial, goal, baseline); });
}

EWMACHART_API double slowdown(const chart& c, const process& truth, const instrument& device,
                              double shift) {
    return mean(run_length(c, measured_shift(truth, device, {shift}))) /
           mean(run_length(c, normal_shift{device.slope > 0 ? shift : -shift}));
}

}  // namespace ewmachart

#endif
