// Fits the papers' chart: the estimates, the checks of the baseline, and the limit of the mean.
#pragma once

#include <ewmachart/design/design.hpp>
#include <ewmachart/design/detail/estimator_law.hpp>
#include <ewmachart/kinds/detail/fit_path.hpp>
#include <ewmachart/phase1/anova.hpp>
#include <ewmachart/phase1/detail/baseline_checks.hpp>

namespace ewmachart::detail {

/// The law of the estimation error is absent if it would take a simulation that is not needed.
struct estimates {
    estimate_result found;
    std::optional<baseline_law> law;
};

inline bool needs_law(const criterion& goal) {
    return std::holds_alternative<guaranteed>(goal) || std::holds_alternative<average>(goal);
}

/// The default estimators. A header-only `fit` without options compiles only these, which saves a
/// third of its time.
inline estimates default_estimates(const subgroups& data, const baseline_shape& shape,
                                   const recipe& how) {
    const estimator choice = resolved("fit", {}, shape);
    estimates all{classical_estimate("fit", data, choice), exact_law(shape, choice)};
    if (!all.law && needs_law(how.goal))
        all.law = classical_law(shape, choice, {}, record_of(how.goal).risk);
    return all;
}

inline estimates chosen_estimates(const subgroups& data, const baseline_shape& shape,
                                  const recipe& how) {
    const fit_options& options = how.options;
    const simulation& run = options.simulation;
    const baseline_shape seen = estimated_shape(shape, options.estimator);
    const double risk = record_of(how.goal).risk;
    estimates all;
    if (options.own) {
        const process found =
            own_estimator(options.own)(prepared_baseline(data, options.estimator.model).data);
        check("fit", process{found.mean, found.sigma});
        all.found = {found.mean, found.sigma};
        if (needs_law(how.goal)) all.law = own_law(seen, options.own, run, risk);
    } else {
        const estimator choice = resolved("fit", options.estimator, shape);
        all.found = estimate_from("fit", data, choice, seen, run.threads);
        // With sigma given, the grand mean has its exact law whatever the scale.
        const bool is_exact =
            options.sigma && choice.location == location::mean && !choice.screen_values;
        const estimator used = is_exact ? estimator{.scale = scale::sd} : choice;
        all.law = needs_law(how.goal) ? law_with(seen, used, all.found.constants, run, risk)
                                      : exact_law(seen, used, run.replications);
    }
    if (all.law) all.law = all.law->given(options.mean.has_value(), options.sigma.has_value());
    return all;
}

/// Splits the sigma of a batch mean into its two components, so that a batch of another size gets
/// limits of its own.
inline process batch_process(const subgroups& kept, double mean, double sigma, std::size_t size) {
    const std::size_t batches = kept.shape().subgroups;
    const double root = std::sqrt(static_cast<double>(size));
    const double within = batches >= 2 && kept.observations() > batches
                              ? min_of(std::sqrt(anova(kept).within.mean_square) / root, sigma)
                              : 0;
    return {mean, within * root, size, std::sqrt((sigma - within) * (sigma + within))};
}

/// The subgroups' means as individuals, each scaled for its size. Only these can be checked if the
/// subgroups came without their s.
inline subgroups scaled_means(const subgroups& data, double centre) {
    subgroups scaled;
    for (std::size_t i = 0; i < data.count(); ++i)
        scaled.add_summary((data.mean(i) - centre) * std::sqrt(static_cast<double>(data.size(i))),
                           0, min_of<std::size_t>(data.size(i), 1));
    return scaled;
}

/// The chart with its estimates, warnings and records, but no limits yet.
inline control_chart estimated_chart(const subgroups& data, const recipe& how,
                                     decltype(chosen_estimates)& estimate = chosen_estimates) {
    const fit_options& options = how.options;
    const variation model = options.estimator.model;
    const baseline_shape shape = checked_shape(data, options);
    auto [found, law] = estimate(data, shape, how);
    const bool keeps_all = found.excluded.empty() && found.excluded_values.empty();
    subgroups part;
    if (!keeps_all)
        copy_kept(data, found.excluded, found.excluded_values, excluded_rows::left_empty, part);
    const subgroups& kept = keeps_all ? data : part;

    const double mean = options.mean.value_or(found.mean);
    const double sigma = options.sigma.value_or(found.sigma);
    const process p = model == variation::batch ? batch_process(kept, mean, sigma, shape.size)
                                                : process{mean, sigma, shape.size};
    control_chart fitted{how.charts.mean, p, {p}, record_of(how.goal)};
    fitted.law = std::move(law);
    if (shape.subgroups - found.excluded.size() >= 2)
        fitted.warnings = found.scale == scale::moving_means && model == variation::within
                              ? concerns_about(scaled_means(kept, found.mean), model, fitted.chart,
                                               assumed_law::normal)
                              : concerns_about(kept, model, fitted.chart, assumed_law::normal);

    baseline_record& baseline =
        fitted.baseline.emplace(record_of_measurements(kept, shape, options.estimator));
    baseline.estimator.scale = found.scale;
    baseline.constants = found.constants;
    baseline.excluded = std::move(found.excluded);
    baseline.excluded_values = std::move(found.excluded_values);
    baseline.screening_chart = std::move(found.screening_chart);
    baseline.mean_given = options.mean.has_value();
    baseline.sigma_given = options.sigma.has_value();
    baseline.seed = options.simulation.seed;
    baseline.replications = fitted.law ? fitted.law->draws().size() : 0;
    if (model == variation::batch && data.observations() > shape.subgroups) {
        const anova_table table = anova(data);
        baseline.components = {table.within.mean_square, table.raw_between_variance};
    }
    return fitted;
}

/// Designs the limit of a chart that watches only the mean.
inline control_chart with_mean_limit(control_chart fitted, const criterion& goal) {
    design_result found{fitted.chart};
    if (needs_law(goal)) found = design(fitted.chart, goal, fitted.law.value());
    if (const auto* textbook = std::get_if<known>(&goal)) found = design(fitted.chart, *textbook);
    check("fit", fitted.chart = found.chart);
    fitted.limit_error = found.limit_error;
    fitted.design.criterion_error = found.criterion_error;
    return fitted;
}

}  // namespace ewmachart::detail
