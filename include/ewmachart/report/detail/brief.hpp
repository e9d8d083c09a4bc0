// The few lines that an operator needs: the incidents, the limits, the guarantee and what is
// detected.
#pragma once

#include <ewmachart/report/detail/design_sections.hpp>
#include <ewmachart/report/detail/verdicts.hpp>

namespace ewmachart::detail {

/// Such as "outside 3 to 9 mm" or "above 9 mm". A limit at the end of the possible rates is none.
inline std::string outside_words(reading_band limits, const amount_style& shown, bool of_rate) {
    const bool has_low = is_finite(limits.low) && !(of_rate && limits.low <= 0);
    if (has_low && is_finite(limits.high))
        return "outside " + shown.number(limits.low) + " to " + shown(limits.high);
    return has_low                  ? "below " + shown(limits.low)
           : is_finite(limits.high) ? "above " + shown(limits.high)
                                    : "beyond all of the baseline";
}

inline section limits_in_brief(const control_chart& fitted, const chart_view& view,
                               const amount_style& shown) {
    const std::optional<reading_band> limits = level_limits(fitted);
    if (!limits) return {"Limits", view.detectors.front().description.text};
    if (fitted.is_exact())
        return {"Limits", "Any reading but " + shown(limits->expected) + " signals."};
    std::string text =
        view.models_correlation
            ? "Where " + shown(limits->expected) + " is forecast, readings signal if they stay "
            : "The centre is " + shown(limits->expected) + ", and the running average signals ";
    text += outside_words(*limits, shown, view.of_rate) + ".";
    for (const auto& [key, value] : view.values)
        if (key == "allows_for")
            text = "The chart allows for " + std::get<std::string>(value) + ". " + text;
    return {"Limits", text};
}

inline section guarantee_in_brief(const control_chart& fitted, const chart_view& view,
                                  wording words) {
    const design_record& design = fitted.design;
    if (fitted.is_exact()) return {"Guarantee", "None, since the baseline is constant."};
    if (const baseline_warning* doubt = main_doubt(fitted.warnings))
        return {"Guarantee", "In doubt: " + doubt->message + "."};
    if (design.criterion != criterion_kind::guaranteed) return promise_section(fitted, view, words);
    if (fitted.together)
        return {"Guarantee", "As one of a set, by which " + set_promise(*fitted.together) + "."};
    return {"Guarantee",
            "With " + percent(1 - design.risk) + " confidence, a stable process runs at least " +
                numeral(design.bound()) + " subgroups between false alarms, on average."};
}

inline std::string capability_words(const capability& found) {
    const auto shown = [](double value) { return numeral(std::round(100 * value) / 100); };
    const std::string indices = "Cpk " + shown(found.cpk) + " (at least " + shown(found.cpk_lower) +
                                ") and Ppk " + shown(found.ppk) + " (at least " +
                                shown(found.ppk_lower) + ")";
    const std::string observed =
        found.observed_outside > 0 ? percent(found.observed_outside) : "none";
    if (found.stable && found.normal)
        return indices + "; " + percent(found.expected_outside) +
               " of readings are expected outside, and " + observed + " were.";
    return indices + " do not hold, since the data are not " +
           (found.stable   ? "normal"
            : found.normal ? "stable"
                           : "stable or normal") +
           "; of the readings, " + observed + " were outside.";
}

inline std::vector<section> brief_of(const control_chart& fitted, const chart_run& run,
                                     const report_options& options) {
    const amount_style shown(fitted, options);
    const run_log& log = log_of(run);
    std::vector<section> all;
    if (const std::string earlier = earlier_incident(run, shown);
        !earlier.empty() && options.monitored)
        all.push_back({"Incidents", earlier});
    std::vector<std::string> unusual;
    if (log.outside.count > 0)
        unusual.push_back(count_of(log.outside.count, "subgroup") +
                          " had a covariate outside its baseline range");
    if (log.incomplete.count > 0)
        unusual.push_back(count_of(log.incomplete.count, "subgroup") +
                          " lacked a time or a known covariate");
    if (!unusual.empty())
        all.push_back({"Wider", "The limits widened where " + joined(unusual, ", and ") + "."});
    all.push_back(limits_in_brief(fitted, log.view, shown));
    if (const std::optional<capability> found = run.capability())
        all.push_back({"Capability", capability_words(*found)});
    all.push_back(guarantee_in_brief(fitted, log.view, options.words));
    if (const double step = fitted.design.detects.value_or(0); step > 0 && is_finite(step))
        all.push_back(
            {"Detects", "A lasting step of " +
                            (log.view.shift_name.empty()
                                 ? numeral(shown.factor * step * shift_unit(fitted), 2) + shown.unit
                                 : numeral(step, 2) + " in distance") +
                            " is usually caught within " + std::to_string(detection_horizon) +
                            " subgroups."});
    return all;
}

}  // namespace ewmachart::detail
