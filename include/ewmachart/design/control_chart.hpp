// A chart of any kind, with all that is known about it: what a chart file holds.
#pragma once

#include <ewmachart/chart/range_limits.hpp>
#include <ewmachart/chart/raw_monitor.hpp>
#include <ewmachart/chart/repeated_readings.hpp>
#include <ewmachart/design/column_names.hpp>
#include <ewmachart/design/file_reading.hpp>
#include <ewmachart/design/fitted_chart.hpp>
#include <ewmachart/design/refit_policy.hpp>
#include <ewmachart/design/repeat_record.hpp>
#include <ewmachart/model/automatic.hpp>
#include <ewmachart/model/gauged.hpp>
#include <ewmachart/model/instrument.hpp>
#include <ewmachart/model/multivariate.hpp>
#include <ewmachart/model/ranked.hpp>
#include <ewmachart/model/serial.hpp>

#include <optional>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace ewmachart {

/// The papers' chart, which plots each subgroup's mean and assumes normal values.
struct normal {};

/// Means are charted as they are read, so they add no step.
inline void add_steps(const normal& /*kind*/, std::vector<any_step>& /*steps*/) {}

/// Counts are charted as they are read too.
inline void add_steps(const counted& /*kind*/, std::vector<any_step>& /*steps*/) {}

/// Counts have a detector of their own, in place of the mean's.
inline void add_parts(const counted& kind, monitor_parts& parts) {
    parts.counts = kind;
}

/// What is plotted, with whatever was estimated for it. Later releases add alternatives.
using chart_kind =
    std::variant<normal, gauged, forecast, ranked, counted, adaptive, vector_process>;

/// What lies between the process and the plotted value.
struct chart_model {
    ewmachart::process measured{};  ///< in the readings' units, before any step
    chart_kind kind{};              ///< what is plotted
    /// Between the process and its readings, if there is one.
    std::optional<ewmachart::instrument> instrument{};
    std::optional<ewmachart::process> truth{};  ///< behind the instrument
    bool averaged = false;       ///< each unit comes as its mean, not as the instrument's repeats
    std::string distribution{};  ///< a law given by name, such as "gamma:5"; empty for the normal
    /// Why the fit chose this model, as a clause in lower case. It is empty if the model was asked
    /// for, and for individual values that got an `adaptive` chart.
    std::string fallback{};
};

/// Made by `fit` with a kind of chart, by `control_chart_of`, or by `load_chart`. Only
/// `monitor_for` makes a monitor of it, so that its steps cannot be skipped.
struct control_chart {
    ewmachart::chart chart{};      ///< the EWMA of the plotted values
    ewmachart::process process{};  ///< of the plotted values: the one that the limits are drawn for
    chart_model model{};           ///< what lies between the process and those values
    design_record design{};        ///< the criterion, and the figures that `assess` adds
    std::optional<baseline_record> baseline{};  ///< absent for known parameters
    column_names columns{};                     ///< where the program looks for its data
    /// About the baseline and the design, the main one first.
    std::vector<baseline_warning> warnings{};
    std::vector<std::string> advice{};  ///< the program's flags that answer the main warning
    std::optional<baseline_law> law{};  ///< for `carl`, where there is one; it is not saved
    /// If the mean is not watched, `chart` only smooths it.
    watch watched = watch::mean;
    spread_chart spread{};           ///< the chart of the spread, if that is watched
    spread_record spread_figures{};  ///< the figures for it
    file_reading reading{};          ///< how the program read its file
    /// The limit on single plotted values, if there is one.
    std::optional<shewhart_chart> shewhart{};
    /// What a `chart_run` starts from in judging whether readings are stuck: see its `repeats`.
    repeat_record repeats{};
    /// What its set promises as a whole, if it was designed as part of one.
    std::optional<set_record> together{};
    refit_policy refits{};                 ///< when a `chart_run` fits it again
    refit_source source{};                 ///< what that needs
    std::optional<range_limits> ranges{};  ///< on the readings themselves, if there are any

    /// The charts, for `run_length` and `carl` where the values are independent and normal.
    chart_pair pair() const {
        return {.mean = chart, .spread = spread, .watched = watched, .shewhart = shewhart};
    }

    /// Whether its baseline was constant. Any other value then signals, and no ARL is promised.
    bool is_exact() const { return ranges && ranges->is_exact(); }

    /// Whether `assess` has added its delays.
    bool is_assessed() const { return !design.delays.empty() || !spread_figures.delays.empty(); }

    /// The inverse of `pair`.
    void set_charts(const chart_pair& charts) {
        chart = charts.mean;
        spread = charts.spread;
        watched = charts.watched;
        shewhart = charts.shewhart;
    }
};

/// The chart's steps from what was read to the plotted value, in order.
inline std::vector<any_step> steps_of(const control_chart& whole) {
    const chart_model& model = whole.model;
    std::vector<any_step> steps;
    if (model.instrument && model.instrument->repeats != 1 && !model.averaged)
        steps.emplace_back(repeated_readings{model.instrument->repeats});
    std::visit([&](const auto& kind) { add_steps(kind, steps); }, model.kind);
    return steps;
}

/// What the chart's monitor needs beside its steps.
inline monitor_parts parts_of(const control_chart& whole) {
    monitor_parts parts{.watched = whole.watched,
                        .spread = whole.spread,
                        .measured = whole.model.measured,
                        .shewhart = whole.shewhart,
                        .ranges = whole.ranges,
                        .ranges_learn = whole.refits.learn};
    const auto add = [&](const auto& kind) {
        if constexpr (requires { add_parts(kind, parts); }) add_parts(kind, parts);
    };
    std::visit(add, whole.model.kind);
    return parts;
}

/// The result of a plain `fit`, in the shape that all kinds share.
template <std::floating_point Real>
    requires std::convertible_to<basic_chart<Real>, chart>
control_chart control_chart_of(const basic_fitted_chart<Real>& fitted) {
    control_chart whole{fitted.chart,     fitted.process,
                        {fitted.process}, fitted.design,
                        fitted.baseline,  {},
                        fitted.warnings,  {},
                        fitted.law};
    whole.design.limit_error = fitted.limit_error;
    whole.design.criterion_error = fitted.criterion_error;
    baseline_record& baseline = *whole.baseline;
    baseline.constants = fitted.estimate.constants;
    baseline.excluded = fitted.estimate.excluded;
    baseline.excluded_values = fitted.estimate.excluded_values;
    for (const auto& p : fitted.estimate.screening_chart)
        baseline.screening_chart.push_back(
            {p.index, p.size, p.value, p.ewma, p.lower, p.upper, p.signal});
    return whole;
}

/// The chart itself, so that generic code can take either result of `fit`.
const control_chart& control_chart_of(const std::same_as<control_chart> auto& whole) {
    return whole;
}

/// Whatever `fit` returns for doubles or floats, and whatever `load_chart` does.
template <class Fitted>
concept any_fitted = requires(const Fitted& fitted) { control_chart_of(fitted); };

/// The warning that puts a chart's guarantee in doubt, or null if there is none.
inline const baseline_warning* main_doubt(const std::vector<baseline_warning>& warnings) {
    for (const baseline_warning& one : warnings)
        if (casts_doubt(one.kind)) return &one;
    return nullptr;
}

/// For a chart that was fitted to units' mean readings: notes the instrument and the process behind
/// it. Its monitor then takes the readings themselves, unless they come `averaged`.
inline control_chart with_instrument(control_chart whole, const instrument& device,
                                     bool averaged = false) {
    detail::check("with_instrument", device);
    whole.model.instrument = device;
    whole.model.averaged = averaged;
    try {
        whole.model.truth = true_process(whole.model.measured, device);
    } catch (const std::domain_error& error) {
        whole.warnings.push_back(
            {concern::other,
             std::string(error.what()) +
                 ". The chart holds, but its delays are for shifts of the readings"});
    }
    return whole;
}

}  // namespace ewmachart
