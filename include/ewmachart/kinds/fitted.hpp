// The run length and the CARL of a fitted chart, whatever its kind.
#pragma once

#include <ewmachart/kinds/detail/entries.hpp>
#include <ewmachart/model/changing_law.hpp>
#include <ewmachart/model/continuous_law.hpp>
#include <ewmachart/phase1/subgroups.hpp>

#include <optional>
#include <stdexcept>
#include <variant>

namespace ewmachart {

/// A change of the true process as the readings show it, which differs only through an instrument.
inline normal_shift shown_shift(const chart_model& model, const normal_shift& change) {
    return model.truth && model.instrument ? measured_shift(*model.truth, *model.instrument, change)
                                           : change;
}

/// The run length after a change of the true process, in its standard errors, if the estimates are
/// right. A signal from any chart that is watched ends the run. For ranks with both
/// charts watched, a delay is good to about 3% and the in-control ARL to 10%.
template <any_fitted Fitted>
run_length_distribution run_length(const Fitted& fitted, const normal_shift& change = {}) {
    return detail::fitted_run_length(control_chart_of(fitted), change);
}

/// How that ARL varies over the baselines that the chart might have been fitted to. For serial
/// data, ranks and counts it is an approximation, whose probabilities are good to about 0.03, or
/// 0.1 for a pair of rank charts on a short baseline. It takes the order of an autoregression as
/// known. For several variables its quantiles are good to about 10%.
/// @throws std::domain_error if the chart has no baseline.
template <any_fitted Fitted>
carl_distribution carl(const Fitted& fitted, const normal_shift& change = {}) {
    return detail::fitted_carl(control_chart_of(fitted), change);
}

/// Any law that `run_length` takes beside a `chart`.
using any_law = std::variant<normal_shift, continuous_law, discrete_law, changing_law<normal_shift>,
                             changing_law<discrete_law>>;

/// The law of the plotted value after a change of the true process, for a CUSUM or a method other
/// than the default. Counts have none, and throw `std::domain_error`.
EWMACHART_DETAIL_ENTRY any_law law_of(const chart_model& model, const normal_shift& change = {});

/// The law of one reading, as a gauge meets it.
EWMACHART_DETAIL_ENTRY continuous_law reading_law(const chart_model& model);

/// What the numbers in a subgroup are, for code that reads them from a file.
struct input_form {
    std::optional<denominator> counts{};   ///< they are events, with this denominator
    std::optional<gauge_input> gauge{};    ///< they come from a step gauge
    std::size_t groups = 0;                ///< of that gauge
    bool whole_numbers = false;            ///< they follow a named law of counts
    std::vector<std::string> variables{};  ///< they are rows with these columns
};

/// What a chart with this model takes. Throws `std::invalid_argument` for an unknown distribution.
EWMACHART_DETAIL_ENTRY input_form input_of(const chart_model& model);

/// Adds a sample to a baseline for a chart that takes this `input`. Missing values are left out,
/// and each unit's `repeats` readings are averaged.
inline void add_sample(subgroups& baseline, const sample& subgroup, const input_form& input,
                       std::size_t repeats = 1) {
    if (subgroup.summary) {
        const auto [mean, size] = subgroup.plotted();
        return baseline.add_summary(mean, subgroup.sd.value_or(0), size);
    }
    if (!input.variables.empty()) return baseline.add_with_gaps(subgroup.values);
    if (repeats == 1 &&
        std::none_of(subgroup.values.begin(), subgroup.values.end(), detail::is_nan<double>))
        return baseline.add(subgroup.values);
    sample one{.values = subgroup.values, .unfinished = subgroup.unfinished};
    std::vector<double>& values = one.values;
    // A gauge's count is known by its place, and an event's by the denominator after it.
    if (input.gauge == gauge_input::counts)
        std::replace_if(values.begin(), values.end(), detail::is_nan<double>, 0);
    if (input.counts.value_or(denominator::none) != denominator::none)
        for (std::size_t i = 0; i + 1 < values.size(); i += 2)
            if (detail::is_nan(values[i] + values[i + 1])) values[i] = values[i + 1] = std::nan("");
    repeated_readings{repeats}(one);
    baseline.add(values);
}

/// The same chart for a gauge that is read in another way. Other kinds are returned as they are.
EWMACHART_DETAIL_ENTRY control_chart with_input(control_chart fitted, gauge_input input);

}  // namespace ewmachart

#if EWMACHART_DETAIL_DEFINES_ENTRIES
#include <ewmachart/kinds/detail/dispatch.hpp>
#endif
