// The stages of a fit for any distribution.
#pragma once

#include <ewmachart/design/detail/fitting.hpp>
#include <ewmachart/design/detail/kind_design.hpp>
#include <ewmachart/phase1/detail/ranking.hpp>

namespace ewmachart::detail {

inline constexpr std::size_t fewest_ranks = 20;

inline void check_ranks(std::size_t count, bool of_means) {
    if (count < fewest_ranks)
        fail("fit", "the baseline is too short for ranks: it has " + text(count) +
                        (of_means ? " batches" : " values") + ", and needs " + text(fewest_ranks));
}

/// Designs a chart of ranks. `sigma` is the standard deviation of what is ranked.
template <std::same_as<ranked> Kind>
control_chart ranked_chart(Kind kind, double mean, double sigma, const baseline_shape& shape,
                           std::size_t count, const chart& c, const criterion& goal,
                           const fit_options& options,
                           const kind_designer& designer = design_kind<control_chart>) {
    const process measured =
        kind.of_means ? process{mean, 0, shape.size, sigma} : process{mean, sigma, shape.size};
    control_chart whole{
        c, plotted_process(kind, shape.size), {measured, kind}, {}, record_of(shape, count)};
    whole.baseline->estimator = {.scale = scale::sd, .model = options.estimator.model};
    designer(whole, goal, {&kind, nullptr, options.simulation});
    return whole;
}

template <std::same_as<any_distribution> Kind>
control_chart fit_kind(const subgroups& data, Kind /*kind*/, const chart& c, const criterion& goal,
                       const fit_options& options,
                       const kind_designer& designer = design_kind<control_chart>) {
    check_kind("ranks", c, goal, options);
    const variation model = options.estimator.model;
    const prepared_baseline<double> units(data, model);
    if (!units.data.has_values())
        fail("fit",
             "ranks need single values, but the baseline holds summaries: rank their means with "
             "the batch model");
    check_ranks(units.data.observations(), model == variation::batch);
    const baseline_shape shape = checked_fit(data, c, goal, options);
    const ranked kind{table_of({units.data.values().begin(), units.data.values().end()}),
                      model == variation::batch};
    if (kind.table.values.size() < 2)
        fail("fit", "the baseline is constant, so there is nothing to rank. Record more digits");

    const auto all = overall(units.data);
    control_chart whole =
        ranked_chart(kind, all.mean, all.sd(), shape, data.count(), c, goal, options, designer);
    whole.warnings = concerns_about(data, model, c, assumed_law::any);
    whole.baseline->lag1_correlation = lag1_correlation(data);
    return whole;
}

/// Designs a chart of ranks before there are data.
template <std::same_as<chart> Chart>
control_chart design_ranks(const Chart& c, const criterion& goal, const baseline_shape& shape,
                           const process& normal, const fit_options& options,
                           const kind_designer& designer = design_kind<control_chart>) {
    check_kind("ranks", c, goal, options);
    check("design", shape);
    check("design", normal);
    const bool of_means = options.estimator.model == variation::batch;
    const std::size_t count = of_means ? shape.subgroups : shape.observations();
    check_ranks(count, of_means);
    const double sigma = of_means ? normal.standard_error() : normal.sigma;
    return ranked_chart(ranked{normal_table(count, normal.mean, sigma), of_means}, normal.mean,
                        sigma, shape, shape.subgroups, c, goal, options, designer);
}

EWMACHART_DETAIL_PRECOMPILED(control_chart fit_kind(const subgroups&, any_distribution,
                                                    const chart&, const criterion&,
                                                    const fit_options&, const kind_designer&));

}  // namespace ewmachart::detail
