// A chart of any kind, with all that is known about it: what a chart file holds.
#pragma once

#include <ewmachart/design/baseline_law.hpp>
#include <ewmachart/kinds/counts/counts.hpp>
#include <ewmachart/kinds/gauge/gauge.hpp>
#include <ewmachart/kinds/multivariate/multivariate.hpp>
#include <ewmachart/kinds/records.hpp>
#include <ewmachart/kinds/scores/scores.hpp>

namespace ewmachart {

/// The papers' chart, which plots each subgroup's mean and assumes normal values.
struct normal {};

/// What is plotted, with whatever was estimated for it. Later releases add alternatives.
using chart_kind = std::variant<normal, gauged, score_pipeline, counted, vector_process>;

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
    /// for, and for individual values that got the whole `score_pipeline`.
    std::string fallback{};
    /// The regression on cycles, covariates and a trend. `measured` is of what that leaves.
    std::optional<detail::expectation> expects{};
};

struct chart_notes;

/// What `fit`, `design` and `load_chart` return, for every kind of chart.
struct control_chart {
    ewmachart::chart chart{};      ///< the EWMA of the plotted values
    ewmachart::process process{};  ///< of the plotted values: the one that the limits are drawn for
    chart_model model{};           ///< what lies between the process and those values
    design_record design{};        ///< the criterion, and the figures that `assess` adds
    std::optional<baseline_record> baseline{};  ///< absent for known parameters
    double limit_error = 0;  ///< the Monte Carlo standard error of the chart's L; 0 if it is exact
    /// About the baseline and the design, the main one first.
    std::vector<baseline_warning> warnings{};
    /// For `carl`. It is absent if it would take a simulation that the criterion did not need, and
    /// it is not saved.
    std::optional<baseline_law> law{};

    watch watched = watch::mean;     ///< if the mean is not watched, `chart` only smooths it
    spread_chart spread{};           ///< the chart of the spread, if that is watched
    spread_record spread_figures{};  ///< the figures for it
    std::optional<shewhart_chart>
        shewhart{};                        ///< the limit on single plotted values, if there is one
    std::optional<range_limits> ranges{};  ///< on the readings themselves, if there are any

    /// What a `chart_run` starts from in judging whether readings are stuck, or have had a break:
    /// see its `repeats`.
    repeat_record repeats{};
    /// What its set promises as a whole, if it was designed as part of one.
    std::optional<set_record> together{};
    refit_policy refits{};  ///< when a `chart_run` fits it again
    refit_source source{};  ///< what that needs

    std::string unit{};  ///< of its readings, for reports
    /// What a front end has saved beside it. The library only keeps these: see `notes_of`.
    std::shared_ptr<const chart_notes> notes{};

    /// Whether each unit's readings must first be averaged.
    bool has_repeats() const {
        return model.instrument && model.instrument->repeats != 1 && !model.averaged;
    }

    /// Whether it is only the EWMA of the readings' mean, so that a plain `monitor` can run it.
    bool is_plain() const {
        return std::holds_alternative<normal>(model.kind) && pair().is_single() && !ranges &&
               !has_repeats() && !model.expects;
    }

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

/// The monitor for a fitted or loaded chart of any kind.
EWMACHART_API raw_monitor monitor_for(const control_chart& fitted,
                                      after_signal policy = after_signal::carry_on);

/// The warning that puts a chart's guarantee in doubt, or null if there is none.
inline const baseline_warning* main_doubt(const std::vector<baseline_warning>& warnings) {
    for (const baseline_warning& one : warnings)
        if (casts_doubt(one.kind)) return &one;
    return nullptr;
}

/// For a chart that was fitted to units' mean readings: notes the instrument and the process behind
/// it. Its monitor then takes the readings themselves, unless they come `averaged`.
inline control_chart with_instrument(control_chart fitted, const instrument& device,
                                     bool averaged = false) {
    detail::check("with_instrument", device);
    fitted.model.instrument = device;
    fitted.model.averaged = averaged;
    try {
        fitted.model.truth = true_process(fitted.model.measured, device);
    } catch (const std::domain_error& error) {
        fitted.warnings.push_back(
            {concern::other,
             std::string(error.what()) +
                 ". The chart holds, but its delays are for shifts of the readings"});
    }
    return fitted;
}

}  // namespace ewmachart

namespace ewmachart::detail {

inline std::vector<remedy> settings_of(normal /*asked*/) {
    return {};
}

}  // namespace ewmachart::detail

#if EWMACHART_DEFINITIONS
#include <ewmachart/kinds/counts/detail/detector.hpp>
#include <ewmachart/kinds/expectation/detail/step.hpp>
#include <ewmachart/kinds/multivariate/detail/detector.hpp>
#include <ewmachart/kinds/scores/detail/step.hpp>

namespace ewmachart {

EWMACHART_API raw_monitor monitor_for(const control_chart& fitted, after_signal policy) {
    std::vector<any_step> steps;
    if (fitted.has_repeats())
        steps.emplace_back(repeated_readings{fitted.model.instrument.value().repeats});
    monitor_parts parts{.watched = fitted.watched,
                        .spread = fitted.spread,
                        .measured = fitted.model.measured,
                        .shewhart = fitted.shewhart,
                        .ranges = fitted.ranges,
                        .ranges_learn = fitted.refits.learn};
    if (fitted.model.expects) {
        steps.emplace_back(detail::expectation_step(*fitted.model.expects));
        parts.adjusting_steps = steps.size();
    }
    const auto add = [&]<class Kind>(const Kind& kind) {
        if constexpr (!std::same_as<Kind, normal>)
            detail::add_parts(kind, fitted.chart, steps, parts);
    };
    std::visit(add, fitted.model.kind);
    return {fitted.chart, fitted.process, std::move(steps), policy, parts};
}

}  // namespace ewmachart

#endif
