// Fits a pipeline, stage by stage.
#pragma once

#include <ewmachart/kinds/detail/fit_path.hpp>
#include <ewmachart/kinds/detail/sensitivity.hpp>
#include <ewmachart/kinds/scores/detail/adaptation.hpp>

namespace ewmachart::detail {

/// The stages that a pipeline is to have.
struct stage_plan {
    bool forecasts = false;
    std::size_t order = 0;  ///< 0: chosen from the data
    bool ranks = false;
    /// Where the search for a preparation starts. It needs both of the other stages.
    std::optional<adaptation> prepares{};
    bool spread_may_be_blind = false;  ///< since range limits watch the spread too
};

/// A process whose `sd` is that of one value or, with `of_means`, of a subgroup's mean.
inline process process_of(double mean, double sd, std::size_t size, bool of_means) {
    return of_means && size > 1 ? process{mean, 0, size, sd} : process{mean, sd, size};
}

/// A chart with no limits yet. `mean` and `sd` are those of what enters the pipeline.
inline control_chart outline_of(const score_pipeline& kind, double mean, double sd,
                                std::size_t size) {
    const auto [centre, plotted_sd] = kind.ranks ? moments_of(moved_scores(*kind.ranks))
                                                 : std::pair(0.0, kind.series.value().error_sigma);
    return {{},
            process_of(centre, plotted_sd, size, kind.of_means),
            {process_of(mean, sd, size, kind.of_means), kind}};
}

inline void check_rank_count(std::size_t count, bool of_means) {
    constexpr std::size_t fewest_ranks = 20;
    if (count < fewest_ranks)
        fail("fit", "the baseline is too short for ranks: it has " + text(count) +
                        (of_means ? " batches" : " values") + ", and needs " + text(fewest_ranks));
}

/// Warns of a forecast that rests on too short a baseline, and of one that hides slow drifts.
inline void warn_of_forecast(control_chart& fitted, const score_pipeline& kind,
                             std::size_t length) {
    // Coverage was measured to fall short at 30 values of a strongly correlated series, but not at
    // 50. So few values understate the correlation, so any but a weak one counts.
    constexpr std::size_t long_enough = 50;
    constexpr double weak = 0.75;  // the lasting share of a step, at a correlation of 0.25
    // A step of one sigma that leaves less than this in the errors takes hundreds of points to
    // show.
    constexpr double faintest = 0.35;
    const autoregression& series = kind.series.value();
    const double lasting = series.lasting_share();
    if (length > 0 && length < long_enough && lasting <= weak)
        fitted.warnings.push_back(
            {concern::short_baseline,
             "the baseline has only " + text(length) +
                 " subgroups: below 50, charts of a strongly correlated series miss their ARL more "
                 "often than promised. Take a longer baseline"});
    if (!kind.form && lasting * series.sigma() / series.error_sigma < faintest)
        fitted.warnings.push_back(
            {concern::wandering,
             "the series wanders: its forecasts follow a new level until only " +
                 text(std::round(1000 * lasting) / 10) +
                 "% of a step is left in their errors, so slow drifts will be missed"});
}

/// What speaks against the baseline's forecast `errors`.
inline std::vector<baseline_warning> concerns_in_errors(const subgroups& errors,
                                                        const subgroups& data,
                                                        const stage_plan& plan, const chart& c) {
    std::vector<baseline_warning> warnings = concerns_about(
        errors, variation::within, c, plan.ranks ? assumed_law::any : assumed_law::normal_errors);
    // With a preparation, the limits allow for all but a step. With ranks and a chosen order, they
    // allow for the correlation that is left.
    std::erase_if(warnings, [&](const baseline_warning& one) {
        return plan.prepares
                   ? one.kind != concern::step_change || plan.prepares->held
                   : one.kind == concern::autocorrelation && plan.ranks && plan.order == 0;
    });
    for (baseline_warning& one : warnings) one.message = "in its forecast errors, " + one.message;
    if (!plan.prepares && main_doubt(warnings) == nullptr)
        if (const auto left = dependence_in_errors(means_present(errors), means_present(data)))
            warnings.push_back(*left);
    return warnings;
}

/// A pipeline that only ranks.
inline control_chart fit_ranks(const subgroups& data, const stage_plan& plan, const recipe& how) {
    const variation model = how.options.estimator.model;
    const prepared_baseline units(data, model);
    if (!units.data.has_values())
        fail("fit",
             "ranks need single values, but the baseline holds summaries: rank their means with "
             "the batch model");
    check_rank_count(units.data.observations(), model == variation::batch);
    const baseline_shape shape = checked_shape(data, how.options);
    const rank_table table = table_of({units.data.values().begin(), units.data.values().end()});
    if (table.values.size() < 2)
        fail("fit", "the baseline is constant, so there is nothing to rank. Record more digits");
    const score_pipeline kind{.ranks = table, .of_means = model == variation::batch};
    const tally all = overall(units.data);
    control_chart fitted = outline_of(kind, all.mean, all.sd(), shape.size);
    fitted.baseline = record_of_measurements(data, shape, {.scale = scale::sd, .model = model});
    design_scores(fitted, kind, nullptr, how, plan.spread_may_be_blind);
    fitted.warnings = concerns_about(data, model, how.charts.mean, assumed_law::any);
    return fitted;
}

/// A pipeline that forecasts, with or without the stages before and after that.
inline control_chart fit_forecast(const subgroups& data, const stage_plan& plan,
                                  const recipe& how) {
    const chart& c = how.charts.mean;
    const baseline_shape shape = data.shape();
    score_pipeline kind;
    const auto [lags, own] = plan.prepares
                                 ? best_forecast(data, kind.form.emplace(*plan.prepares), c.sides)
                                 : forecast_fit::of(data, plan.order, plan.ranks, c.sides);
    require(how.options.size == 0 || how.options.size == shape.size, "fit", "size",
            how.options.size, "be the baseline's own subgroup size for serial data");
    kind.series = lags.series;
    kind.memory = own.memory;
    if (plan.ranks) kind.ranks = own.table();
    control_chart fitted = outline_of(kind, lags.series.mean, lags.series.sigma(),
                                      kind.form ? shape.size : lags.series.size);
    fitted.baseline = record_of_measurements(data, shape, {.scale = scale::sd});
    fitted.source.order = plan.order;
    design_scores(fitted, kind, &lags, how, plan.spread_may_be_blind);
    fitted.warnings = concerns_in_errors(own.errors, data, plan, c);
    if (kind.form) {
        // The autoregression is of the prepared readings, so it does not describe the process.
        const std::vector<double> readings = means_present(data);
        const tally all = tally::of(readings);
        fitted.model.measured = process_of(all.mean, all.sd(), shape.size, true);
        kind.median = table_of(readings).median;
        add_rescaling(fitted, kind, own.scores_present(), data, how);
    }
    warn_of_forecast(fitted, kind, own.errors.observations());
    if (const auto uneven = uneven_sizes(shape)) fitted.warnings.push_back(*uneven);
    if (!plan.ranks && !how.charts.is_single())
        add_spread_concerns(fitted, own.errors, "in its forecast errors, ");
    fitted.model.kind = std::move(kind);
    return fitted;
}

inline control_chart fit_scores(const subgroups& data, const stage_plan& plan, const recipe& how) {
    return plan.forecasts ? fit_forecast(data, plan, how) : fit_ranks(data, plan, how);
}

/// A pipeline's run lengths are approximate, so the smallest step that it catches is found by
/// trial.
inline control_chart with_smallest_step(control_chart fitted, const subgroups& data) {
    if (std::holds_alternative<score_pipeline>(fitted.model.kind) &&
        fitted.watched != watch::spread)
        set_detects(fitted, step_caught_in(data, fitted),
                    range_limits_of(data, fitted.design.bound()));
    return fitted;
}

inline control_chart fit_kind(const subgroups& data, const serial& asked, const recipe& how) {
    return with_smallest_step(fit_scores(data, {true, asked.order, asked.ranked}, how), data);
}

inline control_chart fit_kind(const subgroups& data, any_distribution /*asked*/,
                              const recipe& how) {
    return with_smallest_step(fit_scores(data, {.ranks = true}, how), data);
}

/// A guarantee is the one for a baseline whose estimates come out as the given series.
inline control_chart design_kind(const serial& asked, const recipe& how,
                                 const given_process& given) {
    if (asked.ranked || given.instrument || !given.distribution.empty())
        fail("design", "without data, a serial process must have normal errors and no instrument");
    autoregression series{given.mean, given.coefficients, 1, given.size};
    series.error_sigma = given.sigma / series.sigma();
    const score_pipeline kind{.series = series};
    control_chart fitted = outline_of(kind, series.mean, series.sigma(), series.size);
    std::optional<fitted_lags> lags;
    if (given.subgroups > 0) {
        lags = typical_fit(series, given.subgroups);
        fitted.baseline =
            record_of({given.subgroups, given.size}, given.subgroups, {.scale = scale::sd});
    }
    warn_of_forecast(fitted, kind, given.subgroups);
    design_scores(fitted, kind, lags ? &*lags : nullptr, how);
    return fitted;
}

/// Without ties, the limit depends only on the baseline's shape. The table is that of a normal
/// process, for the sake of the delays.
inline control_chart design_kind(any_distribution /*asked*/, const recipe& how,
                                 const given_process& given) {
    const baseline_shape shape{given.subgroups, given.size};
    const process normal = outline(how, given).model.measured;
    check("design", shape);
    check("design", normal);
    const variation model = how.options.estimator.model;
    const bool of_means = model == variation::batch;
    const std::size_t count = of_means ? shape.subgroups : shape.observations();
    check_rank_count(count, of_means);
    const double sigma = of_means ? normal.standard_error() : normal.sigma;
    const score_pipeline kind{.ranks = normal_table(count, normal.mean, sigma),
                              .of_means = of_means};
    control_chart fitted = outline_of(kind, normal.mean, sigma, shape.size);
    fitted.baseline = record_of(shape, shape.subgroups, {.scale = scale::sd, .model = model});
    design_scores(fitted, kind, nullptr, how);
    return given.instrument ? with_instrument(fitted, *given.instrument) : fitted;
}

}  // namespace ewmachart::detail
