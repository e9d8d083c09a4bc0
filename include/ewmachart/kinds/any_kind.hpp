// Fits and designs a chart of any kind, and gives its run length and its CARL.
#pragma once

#include <ewmachart/kinds/detail/view.hpp>
#include <ewmachart/run_length/discrete_law.hpp>

namespace ewmachart {

/// A change of the true process as the readings show it, which differs only through an instrument.
inline normal_shift shown_shift(const chart_model& model, const normal_shift& change) {
    return model.truth && model.instrument ? measured_shift(*model.truth, *model.instrument, change)
                                           : change;
}

/// The run length after a change of the true process, in its standard errors, if the estimates are
/// right. A signal from any chart that is watched ends the run. For ranks with both
/// charts watched, a delay is good to about 3% and the in-control ARL to 10%.
run_length_distribution run_length(const std::same_as<control_chart> auto& fitted,
                                   const normal_shift& change = {}) {
    return detail::fitted_run_length(fitted, change);
}

/// How that ARL varies over the baselines that the chart might have been fitted to. For serial
/// data, ranks and counts it is an approximation, whose probabilities are good to about 0.03, or
/// 0.1 for a pair of rank charts on a short baseline. It takes the order of an autoregression as
/// known. For several variables its quantiles are good to about 10%.
/// @throws std::domain_error if the chart has no baseline.
carl_distribution carl(const std::same_as<control_chart> auto& fitted,
                       const normal_shift& change = {}) {
    return detail::fitted_carl(fitted, change);
}

/// Any law that `run_length` takes beside a `chart`.
using any_law = std::variant<normal_shift, continuous_law, discrete_law, changing_law<normal_shift>,
                             changing_law<discrete_law>>;

/// The law of the plotted value after a change of the true process, for a CUSUM or a method other
/// than the default. Counts have none, and throw `std::domain_error`.
EWMACHART_API any_law law_of(const chart_model& model, const normal_shift& change = {});

/// The law of one reading, as a gauge meets it.
EWMACHART_API continuous_law reading_law(const chart_model& model);

/// What the numbers in a subgroup are, for code that reads them from a file.
struct input_form {
    std::optional<denominator> counts{};   ///< they are events, with this denominator
    std::optional<gauge_input> gauge{};    ///< they come from a step gauge
    std::size_t groups = 0;                ///< of that gauge
    bool whole_numbers = false;            ///< they follow a named law of counts
    std::vector<std::string> variables{};  ///< they are rows with these columns
};

/// What a chart with this model takes. Throws `std::invalid_argument` for an unknown distribution.
EWMACHART_API input_form input_of(const chart_model& model);

/// What a chart from this recipe will take.
inline input_form input_for(const recipe& how) {
    if (const auto* events = std::get_if<counts>(&how.kind)) return {.counts = events->per};
    if (const auto* gauge = std::get_if<gauged>(&how.kind)) return input_of({.kind = *gauge});
    const auto* several = std::get_if<multivariate>(&how.kind);
    if (several == nullptr) return {};
    return {.variables =
                several->names.empty()
                    ? std::vector<std::string>(detail::max_of<std::size_t>(several->variables, 1))
                    : several->names};
}

/// Whether a chart from this recipe may forecast from earlier subgroups, so that breaks in time
/// matter.
inline bool has_memory(const recipe& how) {
    const kind_request kind = detail::with_implied_kind(how).kind;
    const auto* several = std::get_if<multivariate>(&kind);
    return several != nullptr
               ? several->serial || several->adapts
               : std::holds_alternative<serial>(kind) || std::holds_alternative<automatic>(kind);
}

/// Adds a sample to a baseline for a chart that takes this `input`. Missing values are left out,
/// and each unit's `repeats` readings are averaged.
inline void add_sample(subgroups& baseline, sample subgroup, const input_form& input,
                       std::size_t repeats = 1) {
    std::vector<double>& values = subgroup.values;
    if (subgroup.summary) {
        const auto [mean, size] = subgroup.plotted();
        baseline.add_summary(mean, subgroup.sd.value_or(0), size);
        return baseline.set_conditions(baseline.count() - 1, subgroup.at);
    }
    if (!input.variables.empty()) {
        baseline.add_with_gaps(values);
        return baseline.set_conditions(baseline.count() - 1, subgroup.at);
    }
    // A gauge's count is known by its place, and an event's by the denominator after it.
    if (input.gauge == gauge_input::counts)
        std::replace_if(values.begin(), values.end(), detail::is_nan<double>, 0);
    if (input.counts.value_or(denominator::none) != denominator::none)
        for (std::size_t i = 0; i + 1 < values.size(); i += 2)
            if (detail::is_nan(values[i] + values[i + 1])) values[i] = values[i + 1] = std::nan("");
    repeated_readings{repeats}(subgroup);
    baseline.add(values, subgroup.at);
}

/// The same chart for a gauge that is read in another way. Other kinds are returned as they are.
EWMACHART_API control_chart with_input(control_chart fitted, gauge_input input);

}  // namespace ewmachart

namespace ewmachart::detail {

/// The arguments of a call of `fit`, gathered by their types.
struct fit_call {
    recipe how{};
    std::optional<kind_request> kind{};
    std::optional<instrument> device{};
    bool has_charts = false;
    kind_fitter* fitter = fit_unnamed_kind;

    template <std::destructible Argument>
    void take(const Argument& argument) {
        if constexpr (std::same_as<Argument, recipe>) {
            how = argument;
            fitter = fit_any_kind;
        } else if constexpr (std::convertible_to<Argument, kind_request>) {
            kind = argument;
            if constexpr (!std::same_as<Argument, automatic> && !std::same_as<Argument, normal>)
                fitter = fit_any_kind;
        } else if constexpr (std::same_as<Argument, expecting>) {
            how.expects = argument;
        } else if constexpr (std::same_as<Argument, instrument>) {
            device = argument;
        } else if constexpr (std::convertible_to<Argument, chart> || spread_form<Argument>) {
            how.charts = as_pair(argument);
            has_charts = true;
        } else if constexpr (std::convertible_to<Argument, criterion>) {
            how.goal = argument;
        } else if constexpr (std::same_as<Argument, fit_options>) {
            const own_estimator own = std::exchange(how.options, argument).own;
            if (own) how.options.own = own;
        } else if constexpr (custom_estimator<Argument>) {
            how.options.own = as_own(argument);
        } else {
            static_assert(
                !std::is_same_v<Argument, Argument>,
                "fit takes a kind, a chart, a criterion such as guaranteed{.arl = 370}, and "
                "fit_options, or else a recipe");
        }
    }

    template <baseline_data Data>
    control_chart fitted_to(const Data& baseline) {
        how = with_implied_kind(how);
        if (kind || has_charts || device) how.kind = kind.value_or(normal{});
        if (device)
            return with_instrument(fit_recipe(units_of(baseline, device->repeats), how, *fitter),
                                   *device);
        if constexpr (!std::same_as<Data, subgroups> && !value_range<Data>)
            if (std::holds_alternative<multivariate>(how.kind))
                return fit_recipe(as_table(baseline), how, *fitter);
        return fit_recipe(baseline, how, *fitter);
    }
};

}  // namespace ewmachart::detail

namespace ewmachart {

/// Fits a chart to a baseline. With no kind and no chart, the result is the default chart, which is
/// also the program's: see `automatic`. A chart without a kind gives the papers' chart.
/// @param baseline nested ranges, a matrix with a subgroup a row, a flat range of individuals, or
/// `subgroups`; leave missing values out
/// @param arguments a `recipe`, or any of these: a kind or an `instrument`; a `chart`, a
/// `spread_chart` or a `chart_pair`; a criterion; `expecting`; a `custom_estimator`; and
/// `fit_options`. With an instrument, each `repeats` readings in a row are one unit, and
/// `fit_options::size` counts units.
/// @throws std::invalid_argument for NaN, fewer than two subgroups, or an argument out of range.
/// @throws std::domain_error for a baseline that gives no chart, or arguments that `validate`
/// refuses.
template <std::destructible Data, std::destructible... Arguments>
control_chart fit(const Data& baseline, const Arguments&... arguments) {
    constexpr bool has_baseline =
        baseline_data<Data>;  // a concept here would fill the message with notes
    static_assert(
        has_baseline,
        "fit takes the baseline first: a range of numbers, a range of subgroups or a matrix");
    static_assert(sizeof...(Arguments) == 1 || !(std::same_as<Arguments, recipe> || ...),
                  "a recipe holds all the arguments of fit, so no other may go with it");
    detail::fit_call call;
    (call.take(arguments), ...);
    if constexpr (baseline_data<Data>)
        return call.fitted_to(baseline);
    else
        return {};
}

/// The same, for a call with a kind in which the chart, the criterion or the options are in braces.
template <baseline_data Data, class Kind, class Charts = chart>
    requires(std::convertible_to<Kind, kind_request> || std::same_as<Kind, instrument>) &&
            (std::same_as<Charts, chart> || spread_form<Charts>)
control_chart fit(const Data& baseline, const Kind& kind, const Charts& c,
                  const criterion& goal = {}, const fit_options& options = {}) {
    return fit(baseline, options, goal, c, kind);
}

/// The same, for the papers' chart beside others.
template <baseline_data Data, spread_form Charts>
control_chart fit(const Data& baseline, const Charts& c, const criterion& goal,
                  const fit_options& options = {}) {
    return fit(baseline, options, goal, c);
}

/// The recipe's chart for a process that is given; by default, the papers' chart. With no baseline
/// there is no error to allow for, so `guaranteed` and `average` then mean `known`.
control_chart design(const std::same_as<recipe> auto& how, const given_process& given) {
    return detail::design_recipe(how, given);
}

/// A recipe that gives this chart again from its baseline.
/// @throws std::domain_error if the chart has no baseline.
EWMACHART_API recipe recipe_of(const control_chart& fitted);

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/kinds/detail/dispatch.hpp>
#endif
