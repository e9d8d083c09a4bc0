// The law of the estimation error of our own estimators: a formula if there is one, or a sample.
#pragma once

#include <ewmachart/carl/detail/cumulant_laws.hpp>
#include <ewmachart/carl/detail/simulated_law.hpp>

#include <optional>

namespace ewmachart::detail {

/// The law by formula, if there is one. The estimator must have been through `resolved`, and the
/// shape through `estimated_shape`. If the user asked for `replications`, a law that would only be
/// fitted to its cumulants is left to simulation.
inline std::optional<baseline_law> exact_law(const baseline_shape& shape, const estimator& choice,
                                             std::size_t replications = 0) {
    if (choice.location != location::mean || choice.screen_values ||
        choice.scale == scale::biweight)
        return std::nullopt;
    if (choice.scale == scale::sd)
        return baseline_law(chi_square_law(shape, shape.observations() - 1, true));
    if (choice.scale == scale::pooled || choice.scale == scale::pooled_unbiased)
        return baseline_law(chi_square_law(shape, shape.observations() - shape.subgroups,
                                           choice.scale == scale::pooled_unbiased));
    const auto fitted = replications == 0 ? cumulant_law(choice.scale, shape) : std::nullopt;
    return fitted ? std::optional(baseline_law(*fitted)) : std::nullopt;
}

/// The law for the grand mean with a classical estimator of sigma.
template <std::floating_point W = double>
baseline_law classical_law(const baseline_shape& shape, const estimator& choice,
                           const simulation& run, double risk) {
    if (auto exact = exact_law(shape, choice, run.replications)) return *exact;
    const auto make = [&](const baseline_shape&) { return classical_engine<W>(choice.scale); };
    return simulated_law<W>(shape, make, planned(run, shape, risk),
                            [](const baseline_shape&) { return simulated_value{1, 0}; });
}

template <std::floating_point W>
endless_ratio endless_ratio_of(const estimator& choice, const estimator_constants& constants) {
    if (choice.scale == scale::biweight)
        return [divisor = constants.biweight](const baseline_shape& shape) {
            return simulated_value{biweight_limit<W>(shape) / divisor, biweight_limit_error(shape)};
        };
    // Setting extreme data aside biases a spread that is measured across what is left.
    const bool across = choice.scale == scale::sd || choice.scale == scale::moving_range ||
                        choice.scale == scale::moving_means;
    if (choice.screen_values || (across && sets_data_aside(choice))) return {};
    return [](const baseline_shape&) { return simulated_value{1, 0}; };
}

template <std::floating_point W = double>
baseline_law law_with(const baseline_shape& shape, const estimator& choice,
                      const estimator_constants& constants, const simulation& wanted, double risk) {
    if (auto exact = exact_law(shape, choice, wanted.replications)) return *exact;
    const bool searches = choice.location == location::changepoint;
    const auto make = [&](const baseline_shape& simulated) {
        estimator_constants own = constants;
        if (searches && simulated.subgroups < shape.subgroups)
            own.changepoint_threshold =
                constants_for<W>(choice, simulated, wanted.threads).changepoint_threshold;
        return estimator_engine<W>(choice, own);
    };
    const simulation run = planned(wanted, shape, risk);
    const endless_ratio endless = endless_ratio_of<W>(choice, constants);
    if (run.replications < fewest_recombined) return simulated_law<W>(shape, make, run, endless);
    // Where the biweight's limit is known, only part of the error is extrapolated, so half the
    // usual length is enough.
    const baseline_shape simulated =
        endless && !searches ? shortened(shape, simulated_values / 2) : shortened(shape);
    // The relative error with which the mean sigma ratio is already known. The biweight's constant
    // came from a simulation of its own; for other scales, 1 means that nothing is known.
    const double known = choice.scale == scale::biweight
                             ? max_of(constants.biweight_error / constants.biweight, 1e-12)
                             : 1;
    return recombined_law<W>(simulated, shape, make, run, endless, known);
}

EWMACHART_DETAIL_PRECOMPILED(baseline_law law_with<double>(const baseline_shape&, const estimator&,
                                                           const estimator_constants&,
                                                           const simulation&, double));

}  // namespace ewmachart::detail
