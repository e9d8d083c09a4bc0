// The stages of a fit for serial data.
#pragma once

#include <ewmachart/design/detail/ranked_fit.hpp>
#include <ewmachart/model/serial_law.hpp>
#include <ewmachart/phase1/detail/baseline_errors.hpp>
#include <ewmachart/phase1/detail/level_dependence.hpp>

#include <optional>
#include <variant>

namespace ewmachart::detail {

/// A warning if little of a step lasts in the errors. `sigma` is the series', over theirs.
inline std::optional<baseline_warning> fading_step(double lasting_share, double sigma) {
    // A step of one sigma that leaves less than this in the errors takes hundreds of points to
    // show.
    constexpr double faintest = 0.35;
    if (lasting_share * sigma >= faintest) return std::nullopt;
    return baseline_warning{
        concern::wandering,
        "the series wanders: its forecasts follow a new level until only " +
            text(std::round(1000 * lasting_share) / 10) +
            "% of a step is left in their errors, so slow drifts will be missed"};
}

/// A chart of forecast errors, with no limit designed yet.
inline control_chart forecast_chart(const forecast& kind, const chart& c) {
    const autoregression& series = kind.series;
    const process measured = series.size > 1 ? process{series.mean, 0, series.size, series.sigma()}
                                             : process{series.mean, series.sigma()};
    control_chart whole{c, plotted_process(kind), {measured, kind}};
    if (const auto fading =
            fading_step(series.lasting_share(), series.sigma() / series.error_sigma))
        whole.warnings.push_back(*fading);
    return whole;
}

/// Coverage was measured to fall short at 30 values of a strongly correlated series, but not at 50.
/// So few values understate the correlation, so any but a weak one counts.
inline std::optional<baseline_warning> too_short(const autoregression& series, std::size_t length) {
    constexpr std::size_t long_enough = 50;
    constexpr double weak = 0.75;  // the lasting share of a step, at a correlation of 0.25
    if (length >= long_enough || series.lasting_share() > weak) return std::nullopt;
    return baseline_warning{concern::short_baseline,
                            "the baseline has only " + text(length) +
                                " subgroups: below 50, charts of a strongly correlated series miss "
                                "their ARL more often than promised. Take a longer baseline"};
}

template <std::same_as<serial> Kind>
control_chart fit_kind(const subgroups& data, Kind asked, const chart& c, const criterion& goal,
                       const fit_options& options,
                       const kind_designer& designer = design_kind<control_chart>) {
    check_kind("forecast errors", c, goal, options);
    const auto [lags, own] = forecast_fit::of(data, asked.order, asked.ranked, c.sides);
    const baseline_shape shape = data.shape();
    require(options.size == 0 || options.size == shape.size, "fit", "size", options.size,
            "be the baseline's own subgroup size for serial data");

    forecast kind{lags.series, own.memory};
    if (asked.ranked) kind.ranks = own.table();
    control_chart whole = forecast_chart(kind, c);
    whole.baseline = record_of(shape, data.count());
    whole.baseline->estimator.scale = scale::sd;
    whole.baseline->lag1_correlation = lag1_correlation(data);
    const std::optional<ranked> ranks =
        kind.ranks ? std::optional(ranked{*kind.ranks, true}) : std::nullopt;
    designer(whole, goal, {ranks ? &*ranks : nullptr, &lags, options.simulation});

    auto warnings = concerns_about(own.errors, variation::within, c,
                                   asked.ranked ? assumed_law::any : assumed_law::normal_errors);
    // A chosen order's limit allows for the correlation that is left in the scores.
    if (asked.ranked && asked.order == 0)
        std::erase_if(warnings,
                      [](const auto& warning) { return warning.kind == concern::autocorrelation; });
    for (auto& warning : warnings) warning.message = "in its forecast errors, " + warning.message;
    if (main_doubt(warnings) == nullptr)
        if (const auto left = dependence_in_errors(means_present(own.errors), means_present(data)))
            warnings.push_back(*left);
    if (const auto brief = too_short(lags.series, shape.subgroups)) warnings.push_back(*brief);
    if (const auto uneven = uneven_sizes(shape)) warnings.push_back(*uneven);
    whole.warnings.insert(whole.warnings.begin(), warnings.begin(), warnings.end());
    return whole;
}

/// The baseline's errors under the chart that was fitted to it.
inline subgroups forecast_errors_in(const subgroups& data, const control_chart& whole) {
    return baseline_errors(data, std::get<forecast>(whole.model.kind).series).errors;
}

/// The design for a series that is given.
template <std::same_as<autoregression> Series>
control_chart design_series(const chart& c, const criterion& goal, const Series& series,
                            std::size_t length, const simulation& run,
                            const kind_designer& designer = design_kind<control_chart>) {
    check_kind("forecast errors", c, goal);
    control_chart whole = forecast_chart({series}, c);
    std::optional<fitted_lags> lags;
    if (length > 0 || std::holds_alternative<guaranteed>(goal)) {
        lags = typical_fit(series, length);
        whole.baseline = record_of({length, series.size}, length);
        whole.baseline->estimator.scale = scale::sd;
        if (const auto brief = too_short(series, length)) whole.warnings.push_back(*brief);
    }
    designer(whole, goal, {nullptr, lags ? &*lags : nullptr, run});
    return whole;
}

EWMACHART_DETAIL_PRECOMPILED(control_chart fit_kind(const subgroups&, serial, const chart&,
                                                    const criterion&, const fit_options&,
                                                    const kind_designer&));

}  // namespace ewmachart::detail
