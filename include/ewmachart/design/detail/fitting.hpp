// The stages of `fit`.
#pragma once

#include <ewmachart/carl/baseline_law_of.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/detail/fit_entries.hpp>
#include <ewmachart/design/recording.hpp>
#include <ewmachart/phase1/anova.hpp>
#include <ewmachart/phase1/diagnose.hpp>
#include <ewmachart/phase1/estimate.hpp>

#include <variant>

namespace ewmachart::detail {

inline double risk_of(const criterion& goal) {
    const auto* sure = std::get_if<guaranteed>(&goal);
    return sure != nullptr ? sure->risk : guaranteed{}.risk;
}

/// Checks what it can before any time is spent on simulation, and returns the baseline's shape.
template <std::floating_point Real>
baseline_shape checked_fit(const basic_subgroups<Real>& data, const basic_chart<Real>& c,
                           const criterion& goal, const fit_options& options) {
    check_form("fit", c);
    if (const auto* sure = std::get_if<guaranteed>(&goal)) check("fit", *sure);
    if (options.mean) require_finite("fit", "mean", *options.mean);
    if (options.sigma) require_positive("fit", "sigma", *options.sigma);
    if (options.mean && options.sigma)
        fail("fit", "with both the mean and sigma given there is nothing to fit: see design");
    baseline_shape shape = data.shape();
    require(options.estimator.model != variation::batch || options.size == 0 ||
                options.size == shape.size,
            "fit", "size", options.size, "be the baseline's own batch size under the batch model");
    if (options.size > 0) shape.size = options.size;
    check("fit", shape);
    if (options.size == 0 && options.estimator.scale == scale::moving_means &&
        options.estimator.model == variation::within) {
        // When the sizes vary widely no one size is typical. Their harmonic mean gives the
        // statistic its usual variance.
        double inverses = 0;
        for (const std::size_t size : shape.sizes) inverses += 1 / static_cast<double>(size);
        shape.size =
            static_cast<std::size_t>(std::llround(static_cast<double>(shape.subgroups) / inverses));
    }
    return shape;
}

/// Splits the sigma of a batch mean into its two components, so that a batch of another size gets
/// limits of its own.
template <std::floating_point Real>
basic_process<Real> batch_process(const basic_subgroups<Real>& kept, Real mean, Real sigma,
                                  std::size_t size) {
    const std::size_t batches = kept.shape().subgroups;
    const Real root = std::sqrt(static_cast<Real>(size));
    const Real within = batches >= 2 && kept.observations() > batches
                            ? min_of(std::sqrt(anova(kept).within.mean_square) / root, sigma)
                            : 0;
    return {mean, within * root, size, std::sqrt((sigma - within) * (sigma + within))};
}

/// Designs the limit. `law()` is called only for a criterion that needs it, and only the search for
/// this type of criterion is compiled.
template <std::floating_point Real, std::convertible_to<criterion> Goal, std::invocable Law>
void design_fitted(basic_fitted_chart<Real>& fitted, const Goal& goal, const Law& law) {
    basic_design_result<Real> designed{fitted.chart};
    if constexpr (std::same_as<Goal, guaranteed> || std::same_as<Goal, average>)
        designed = design(fitted.chart, goal, fitted.law ? *fitted.law : fitted.law.emplace(law()));
    else if constexpr (std::same_as<Goal, known>)
        designed = design(fitted.chart, goal);
    else if constexpr (std::same_as<Goal, given_limit>)
        check("fit", fitted.chart);
    else
        return std::visit([&](const auto& one) { design_fitted(fitted, one, law); },
                          criterion(goal));
    fitted.chart = designed.chart;
    fitted.limit_error = designed.limit_error;
    fitted.criterion_error = designed.criterion_error;
}

/// The subgroups' means as individuals, each scaled for its size. Only these can be checked if the
/// subgroups came without their s.
template <std::floating_point Real>
basic_subgroups<Real> scaled_means(const basic_subgroups<Real>& data, Real centre) {
    basic_subgroups<Real> scaled;
    for (std::size_t i = 0; i < data.count(); ++i)
        scaled.add_summary((data.mean(i) - centre) * std::sqrt(static_cast<Real>(data.size(i))), 0,
                           min_of<std::size_t>(data.size(i), 1));
    return scaled;
}

/// Adds the warnings and the records to a chart whose estimates and limit are in place.
template <std::floating_point Real>
void finish_fit(basic_fitted_chart<Real>& fitted, const basic_subgroups<Real>& data,
                const baseline_shape& shape, const criterion& goal, const fit_options& options) {
    const auto& found = fitted.estimate;
    const bool whole = found.excluded.empty() && found.excluded_values.empty();
    basic_subgroups<Real> part;
    if (!whole)
        copy_kept(data, found.excluded, found.excluded_values, excluded_rows::left_empty, part);
    const basic_subgroups<Real>& kept = whole ? data : part;

    const variation model = options.estimator.model;
    const auto mean = options.mean ? static_cast<Real>(*options.mean) : found.mean;
    const auto sigma = options.sigma ? static_cast<Real>(*options.sigma) : found.sigma;
    fitted.process = model == variation::batch ? batch_process(kept, mean, sigma, shape.size)
                                               : basic_process<Real>{mean, sigma, shape.size};
    const chart form{static_cast<double>(fitted.chart.lambda), 3, {}, fitted.chart.sides};
    if (shape.subgroups - found.excluded.size() >= 2)
        fitted.warnings =
            found.scale == scale::moving_means && model == variation::within
                ? concerns_about(scaled_means(kept, found.mean), model, form, assumed_law::normal)
                : concerns_about(kept, model, form, assumed_law::normal);

    fitted.design = record_of(goal);
    fitted.baseline = record_of(shape, data.count());
    fitted.baseline.estimator = options.estimator;
    fitted.baseline.estimator.scale = found.scale;
    fitted.baseline.lag1_correlation = lag1_correlation(kept);
    fitted.baseline.mean_given = options.mean.has_value();
    fitted.baseline.sigma_given = options.sigma.has_value();
    fitted.baseline.seed = options.simulation.seed;
    fitted.baseline.replications = fitted.law ? fitted.law->draws().size() : 0;
    if (model != variation::batch || data.observations() == shape.subgroups) return;
    const auto table = anova(data);
    fitted.baseline.components = {static_cast<double>(table.within.mean_square),
                                  static_cast<double>(table.raw_between_variance)};
}

template <estimators Offered, std::floating_point Real, std::convertible_to<criterion> Goal>
basic_fitted_chart<Real> fit_subgroups(const basic_subgroups<Real>& data,
                                       const basic_chart<Real>& c, const Goal& goal,
                                       const fit_options& options) {
    const baseline_shape shape = checked_fit(data, c, goal, options);
    const estimator choice = resolved("fit", options.estimator, shape);
    const baseline_shape seen = estimated_shape(shape, choice);

    basic_fitted_chart<Real> fitted{c};
    const auto of_estimated = [&](const baseline_law& law) {
        return law.given(options.mean.has_value(), options.sigma.has_value());
    };
    // With sigma given, the grand mean has its exact law whatever the scale.
    const estimator lawful =
        options.sigma && choice.location == location::mean && !choice.screen_values
            ? estimator{.scale = scale::sd}
            : choice;
    const simulation& run = options.simulation;
    const auto exact = exact_law(seen, lawful, run.replications);
    if (exact) fitted.law = of_estimated(*exact);
    if constexpr (Offered == estimators::classical) {
        fitted.estimate = classical_estimate("fit", data, choice);
        design_fitted(fitted, goal,
                      [&] { return classical_law(seen, choice, run, risk_of(goal)); });
    } else {
        fitted.estimate = estimate_from("fit", data, choice, seen, run.threads);
        design_fitted(fitted, goal, [&] {
            return of_estimated(
                law_with(seen, lawful, fitted.estimate.constants, run, risk_of(goal)));
        });
    }
    finish_fit(fitted, data, shape, goal, options);
    return fitted;
}

template <std::floating_point Real>
basic_fitted_chart<Real> fit_with_own(const basic_subgroups<Real>& data, const basic_chart<Real>& c,
                                      const criterion& goal, const own_estimator<Real>& own,
                                      const fit_options& options) {
    const baseline_shape shape = checked_fit(data, c, goal, options);
    const auto found =
        own_estimator<Real>(own)(prepared_baseline<Real>(data, options.estimator.model).data);

    basic_fitted_chart<Real> fitted{c};
    fitted.estimate = {found.mean, found.sigma};
    check("fit", basic_process<Real>{fitted.estimate.mean, fitted.estimate.sigma});
    design_fitted(fitted, goal, [&] {
        return baseline_law_of<Real>(estimated_shape(shape, options.estimator), own,
                                     options.simulation, risk_of(goal))
            .given(options.mean.has_value(), options.sigma.has_value());
    });
    finish_fit(fitted, data, shape, goal, options);
    return fitted;
}

EWMACHART_DETAIL_PRECOMPILED(basic_fitted_chart<double> fit_subgroups<estimators::all>(
    const basic_subgroups<double>&, const basic_chart<double>&, const criterion&,
    const fit_options&));
EWMACHART_DETAIL_PRECOMPILED(basic_fitted_chart<double> fit_with_own(
    const basic_subgroups<double>&, const basic_chart<double>&, const criterion&,
    const own_estimator<double>&, const fit_options&));
EWMACHART_DETAIL_PRECOMPILED(basic_fitted_chart<float> fit_subgroups<estimators::all>(
    const basic_subgroups<float>&, const basic_chart<float>&, const criterion&,
    const fit_options&));
EWMACHART_DETAIL_PRECOMPILED(basic_fitted_chart<float> fit_with_own(
    const basic_subgroups<float>&, const basic_chart<float>&, const criterion&,
    const own_estimator<float>&, const fit_options&));

}  // namespace ewmachart::detail
