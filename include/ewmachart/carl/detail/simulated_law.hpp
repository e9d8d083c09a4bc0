// The law of the estimation error of an estimator: exact where it can be, and else simulated.
#pragma once

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/phase1/calibrate.hpp>
#include <ewmachart/phase1/detail/baseline_source.hpp>

#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

namespace ewmachart::detail {

/// Enough for a standard error of 0.00075 in the coverage, so that 0.003 is four of them, and for
/// 200 baselines beyond the quantile.
inline std::size_t replications_for(double risk) {
    const double variance = risk * (1 - risk);
    return static_cast<std::size_t>(
        std::llround(min_of(max_of(variance / (0.00075 * 0.00075), 200 / variance), 2e6)));
}

/// Estimates from `next()` until one succeeds: a baseline that gives no chart breaks no promise.
template <std::invocable Next>
estimation_error next_error(Next&& next, std::size_t size) {
    for (int attempt = 0; attempt < 100; ++attempt) {
        const auto found = next();
        if (found.sigma == 0) continue;
        const estimation_error error{
            static_cast<double>(found.mean) * std::sqrt(static_cast<double>(size)),
            static_cast<double>(found.sigma)};
        require_finite("simulation", "the estimator's mean", error.mean);
        require_positive("simulation", "the estimator's sigma", error.sigma_ratio);
        return error;
    }
    fail("simulation", "the estimator failed on 100 simulated baselines in a row");
}

template <std::floating_point Real, std::invocable<const basic_subgroups<Real>&> Estimator>
std::vector<estimation_error> draw_errors(const baseline_shape& shape, const Estimator& prototype,
                                          const simulation& run, stream purpose) {
    return joined(simulate_blocks(run, purpose, [&](random_engine& random, std::size_t count) {
        baseline_source<Real> source(shape, random);
        Estimator estimate = prototype;
        std::vector<estimation_error> errors(count);
        for (auto& error : errors)
            error = next_error([&] { return estimate(source.next()); }, shape.size);
        return errors;
    }));
}

inline simulated_value mean_sigma_ratio(const std::vector<estimation_error>& errors) {
    tally<double> ratios;
    for (const auto& error : errors) ratios.add(error.sigma_ratio);
    return {ratios.mean, ratios.standard_error()};
}

/// A long baseline is simulated as a shorter one, whose errors then shrink as 1 / sqrt(length) and
/// whose bias shrinks as 1 / length. `limit` is the sigma ratio of an endless baseline, if known.
/// `make(shape)` gives the estimator for a shape.
template <std::floating_point Real, std::invocable<const baseline_shape&> Make>
baseline_law simulated_law(const baseline_shape& full, const Make& make, simulation run,
                           double risk, std::optional<simulated_value> limit) {
    require_probability("baseline_law_of", "risk", risk);
    const baseline_shape shape = shortened(full);
    run = with_default(run, affordable(replications_for(risk), shape));
    simulated_errors sample{draw_errors<Real>(shape, make(shape), run, stream::errors), 0,
                            run.threads};
    if (shape.subgroups == full.subgroups) return baseline_law(std::move(sample));

    const simulated_value own = mean_sigma_ratio(sample.draws);
    const double share =
        static_cast<double>(shape.observations()) / static_cast<double>(full.observations());
    const simulated_value centre =
        limit ? simulated_value{limit->value + share * (own.value - limit->value),
                                limit->standard_error}
              : extrapolated(own, shape, static_cast<double>(full.subgroups),
                             [&](const baseline_shape& other, stream purpose) {
                                 return mean_sigma_ratio(
                                     draw_errors<Real>(other, make(other), run, purpose));
                             });
    for (auto& [mean, sigma_ratio] : sample.draws) {
        mean *= std::sqrt(share);
        sigma_ratio = centre.value + std::sqrt(share) * (sigma_ratio - own.value);
    }
    sample.common_error = centre.standard_error;
    return baseline_law(std::move(sample));
}

/// The ranges are independent of the grand mean, and each is correlated with its neighbours only. A
/// chi law of the same variance is a little less skewed, so its guarantee errs slightly wide.
inline chi_square_errors moving_means_law(const baseline_shape& shape) {
    const auto inverse = [&](std::size_t i) { return 1 / static_cast<double>(shape.size_of(i)); };
    const auto ranges = static_cast<double>(shape.subgroups - 1);
    double sum = ranges * (std::numbers::pi / 2 - 1);
    const std::size_t distinct =
        shape.sizes.empty() ? min_of<std::size_t>(shape.subgroups, 3) : shape.subgroups;
    for (std::size_t i = 1; i + 1 < distinct; ++i) {
        const double r =
            inverse(i) / std::sqrt((inverse(i - 1) + inverse(i)) * (inverse(i) + inverse(i + 1)));
        sum += 2 * (std::sqrt(1 - r * r) + r * std::asin(r) - 1) *
               (shape.sizes.empty() ? ranges - 1 : 1);
    }
    const double variance = sum / (ranges * ranges);
    const double df = max_of(1 / (2 * variance) + 0.25 - 3 * variance / 8, 1.0);
    return {chi_square_law(shape, 1, false).m, df, mean_of_s(df)};
}

/// For a resolved estimator and its estimated shape.
inline std::optional<baseline_law> exact_law(const baseline_shape& shape, const estimator& choice) {
    if (choice.location != location::mean || choice.screen_values) return std::nullopt;
    if (choice.scale == scale::moving_means) return baseline_law(moving_means_law(shape));
    if (choice.scale == scale::sd)
        return baseline_law(chi_square_law(shape, shape.observations() - 1, true));
    if (choice.scale != scale::pooled && choice.scale != scale::pooled_unbiased)
        return std::nullopt;
    return baseline_law(chi_square_law(shape, shape.observations() - shape.subgroups,
                                       choice.scale == scale::pooled_unbiased));
}

/// For the grand mean with a classical scale.
template <std::floating_point W = double>
baseline_law classical_law(const baseline_shape& shape, const estimator& choice,
                           const simulation& run, double risk) {
    if (auto exact = exact_law(shape, choice)) return *exact;
    const auto make = [&](const baseline_shape&) { return classical_engine<W>(choice.scale); };
    return simulated_law<W>(shape, make, run, risk, simulated_value{1, 0});
}

template <std::floating_point W = double>
baseline_law law_with(const baseline_shape& shape, const estimator& choice,
                      const estimator_constants& constants, const simulation& run, double risk) {
    if (auto exact = exact_law(shape, choice)) return *exact;
    // Setting extreme data aside biases a spread that is measured across what is left.
    const bool across = choice.scale == scale::sd || choice.scale == scale::moving_range ||
                        choice.scale == scale::moving_means;
    std::optional<simulated_value> limit;
    if (choice.scale == scale::biweight)
        limit = {1, constants.biweight_error / constants.biweight};
    else if (!choice.screen_values && !(across && sets_data_aside(choice)))
        limit = {1, 0};
    const auto make = [&](const baseline_shape& simulated) {
        return estimator_engine<W>(choice, simulated.subgroups == shape.subgroups
                                               ? constants
                                               : constants_for<W>(choice, simulated, run.threads));
    };
    return simulated_law<W>(shape, make, run, risk, limit);
}

EWMACHART_DETAIL_PRECOMPILED(baseline_law law_with<double>(const baseline_shape&, const estimator&,
                                                           const estimator_constants&,
                                                           const simulation&, double));

}  // namespace ewmachart::detail
