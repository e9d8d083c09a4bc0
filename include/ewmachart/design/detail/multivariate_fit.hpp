// The stages of a multivariate fit.
#pragma once

#include <ewmachart/design/detail/multivariate_limits.hpp>
#include <ewmachart/detail/prose.hpp>
#include <ewmachart/phase1/detail/multivariate_checks.hpp>

#include <string>
#include <variant>
#include <vector>

namespace ewmachart::detail {

/// Checks the arguments, and returns the columns' names. A row has `width` columns unless the
/// request says otherwise.
inline std::vector<std::string> checked_names(const multivariate& asked, std::size_t width,
                                              const chart& c, const criterion& goal,
                                              const fit_options& options) {
    check_kind("several variables", c, goal, options);
    check_multivariate_form("fit", c);
    std::vector<std::string> names = asked.names;
    const std::size_t columns = asked.variables > 0 ? asked.variables
                                : names.empty()     ? width
                                                    : names.size();
    if (columns > mewma::most_variables)
        fail("fit", "a multivariate chart takes at most 200 variables, and there are " +
                        text(columns) +
                        ". Choose some, or give each its own chart with fit_together");
    check_variables("fit", columns);
    require(names.empty() || names.size() == columns, "fit", "the number of names", names.size(),
            "be that of the variables");
    require(asked.order <= (asked.serial ? mewma::most_variables / columns : 0), "fit", "order",
            asked.order, "be at most 200 over the number of variables, and 0 unless it is serial");
    while (names.size() < columns) names.push_back(std::to_string(names.size() + 1));
    return names;
}

/// The plotted process is that of a subgroup's own squared distance. `estimate` is given if there
/// are data to cross-validate.
inline control_chart multivariate_chart(vector_process kind, const chart& c, const criterion& goal,
                                        std::optional<baseline_record> baseline,
                                        const simulation& run,
                                        const vector_estimate* estimate = nullptr) {
    const auto p = static_cast<double>(kind.charted.size());
    const process distance{p, 0, kind.size, std::sqrt(2 * p)};
    control_chart whole{c, distance, {distance}, record_of(goal), std::move(baseline)};
    if (const auto* textbook = std::get_if<known>(&goal))
        whole.chart.limit = mewma_limit(mewma_of(whole, kind), textbook->arl);
    if (const auto* sure = std::get_if<guaranteed>(&goal)) {
        if (estimate != nullptr && kind.order > 0)
            set_serial_guarantee(whole, kind, *estimate, *sure, run);
        else
            set_multivariate_guarantee(whole, kind, kind, *sure, run);
    }
    check("fit", whole.chart);
    whole.model.kind = std::move(kind);
    return whole;
}

inline void warn_of_columns(const variable_table& table, std::vector<baseline_warning>& warnings) {
    for (const auto& [columns, cause] :
         {std::pair{table.sparse, "missing from half of the baseline or more"},
          {table.constant, "constant in the baseline"},
          {table.determined, "determined by other columns, as a copy or a sum is"}}) {
        std::vector<std::string> names;
        for (const std::size_t j : columns) names.push_back(in_quotes(table.outline.names[j]));
        if (!names.empty())
            warnings.push_back({concern::other, joined(names) +
                                                    (names.size() > 1 ? " are " : " is ") + cause +
                                                    ", and so not watched"});
    }
}

/// The chart for the model that is asked for, whose checks of that model are at this `level`.
inline control_chart fit_vector_model(const subgroups& data, const multivariate& asked,
                                      const chart& c, const criterion& goal,
                                      const fit_options& options,
                                      double level = multivariate_checks::joint_rate) {
    if (!data.has_values())
        fail("fit", "a multivariate chart needs single values, but the baseline holds summaries");
    std::size_t width = 0;
    for (std::size_t t = 0; t < data.count() && width == 0; ++t)
        width = data.values_with_gaps(t).size();
    variable_table table(data, checked_names(asked, width, c, goal, options));
    check("fit", baseline_shape{table.present, table.outline.size});
    const bool of_means = asked.serial || options.estimator.model == variation::batch;
    require(!of_means || options.size == 0 || options.size == table.outline.size, "fit", "size",
            options.size, "be the baseline's own subgroup size, since means are modelled");
    const vector_estimate estimate =
        estimate_vector(table, asked.serial ? max_of<std::size_t>(asked.order, 1) : 0,
                        asked.serial && asked.order == 0, of_means);
    const multivariate_checks checks(data, estimate);

    vector_process kind = estimate.kind;
    kind.memory = checks.memory;
    kind.size = options.size > 0 ? options.size : kind.size;
    kind.df = estimate.df;
    kind.count = estimate.mean_count / static_cast<double>(of_means ? 1 : kind.size);
    baseline_record baseline = record_of({table.present, table.outline.size}, data.count());
    baseline.estimator = {.scale = scale::sd, .model = options.estimator.model};
    control_chart whole =
        multivariate_chart(std::move(kind), c, goal, baseline, options.simulation, &estimate);
    if (const auto fault = checks.main_fault(c, level)) whole.warnings.push_back(*fault);
    warn_of_columns(table, whole.warnings);
    return whole;
}

EWMACHART_DETAIL_ENTRY control_chart fit_multivariate(const subgroups& data,
                                                      const multivariate& asked, const chart& c,
                                                      const criterion& goal,
                                                      const fit_options& options) {
    if (!asked.adapts || asked.serial || options.estimator.model == variation::batch ||
        std::holds_alternative<given_limit>(goal))
        return fit_vector_model(data, asked, c, goal, options);
    // Dependence that the strict checks would miss still voids the guarantee, so weak evidence is
    // enough.
    constexpr double weak_level = 0.1;
    const auto doubt_with = [&](const multivariate& kind, const fit_options& own) {
        const control_chart trial =
            fit_vector_model(data, kind, with_limit(c, 3), given_limit{}, own, weak_level);
        const baseline_warning* doubt = main_doubt(trial.warnings);
        return doubt != nullptr ? doubt->kind : concern::other;
    };
    const auto chosen = [&](const multivariate& kind, const fit_options& own, const char* reason) {
        control_chart fitted = fit_vector_model(data, kind, c, goal, own);
        fitted.model.fallback = reason;
        return fitted;
    };
    multivariate forecasts = asked;
    forecasts.serial = true;
    const fit_options batches{{.model = variation::batch}, 0, options.simulation};
    const fit_options of_means{.simulation = options.simulation};
    concern doubt = doubt_with(asked, options);
    try {
        if (doubt == concern::between_subgroup_variation &&
            (doubt = doubt_with(asked, batches)) != concern::autocorrelation)
            return chosen(asked, batches,
                          "the subgroups' means may vary more than the rows within them explain");
        // A series that wanders looks like one with a step, until it is forecast.
        if (doubt == concern::autocorrelation ||
            (doubt == concern::step_change && doubt_with(forecasts, of_means) != doubt))
            return chosen(forecasts, of_means, "the baseline shows signs of autocorrelation");
    } catch (const std::domain_error&) {
        return chosen(asked, options, "the baseline is too short for a model that assumes less");
    }
    return chosen(asked, options, "the baseline shows no autocorrelation");
}

EWMACHART_DETAIL_ENTRY control_chart design_multivariate(const multivariate& asked, const chart& c,
                                                         const criterion& goal,
                                                         const baseline_shape& shape,
                                                         const fit_options& options) {
    if (asked.serial) fail("design", "a vector autoregression needs a baseline of data: see fit");
    vector_process kind{checked_names(asked, 0, c, goal, options)};
    const std::size_t p = kind.names.size();
    kind.means.resize(p);
    kind.sigmas.resize(p, 1);
    kind.whitening.resize(p * p);
    for (std::size_t j = 0; j < p; ++j) kind.whitening[kind.charted.emplace_back(j) * (p + 1)] = 1;
    kind.size = shape.size;
    kind.of_means = options.estimator.model == variation::batch;
    if (shape.subgroups == 0) return multivariate_chart(kind, c, goal, {}, {});

    check("design", shape);
    const bool pooled = shape.size > 1 && !kind.of_means;
    const auto each = static_cast<double>(pooled ? shape.size - 1 : 1);
    kind.count = static_cast<double>(shape.subgroups);
    kind.df = kind.count * each - (pooled ? 0 : 1);
    if (const double lacking = static_cast<double>(fewest_degrees(p, 0)) - kind.df; lacking > 0)
        fail_short_table(p, shape.subgroups, kind.count + lacking / each);
    baseline_record baseline = record_of(shape, shape.subgroups);
    baseline.estimator = {.scale = scale::sd, .model = options.estimator.model};
    return multivariate_chart(kind, c, goal, baseline, options.simulation);
}

}  // namespace ewmachart::detail
