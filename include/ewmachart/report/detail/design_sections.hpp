// What a chart's limits promise, and how soon they catch a change, in words.
#pragma once

#include <ewmachart/monitoring/detail/assessment.hpp>
#include <ewmachart/report/detail/baseline_sections.hpp>

#include <cctype>

namespace ewmachart::detail {

/// Such as "an 80% chance".
inline std::string chance_words(double probability) {
    const std::string share = percent(probability);
    const bool vowel = share.starts_with('8') || share == "11%" || share == "18%";
    return (vowel ? "an " : "a ") + share + " chance";
}

inline std::string assumption_of(const control_chart& fitted, const kind_view& kind,
                                 wording words) {
    std::string assumption = kind.assumption;
    if (assumption.empty())
        assumption = has_batches(fitted) ? "independent, normal batch means."
                                         : "independent, normal values.";
    if (fitted.watched != watch::mean && !kind.distribution_free && fitted.model.fallback.empty())
        assumption +=
            " The spread needs normal tails, which a short baseline cannot confirm; with " +
            words({"distribution", "any"}) + " it does not.";
    return assumption;
}

inline section promise_section(const control_chart& fitted, const chart_view& view, wording words) {
    const design_record& d = fitted.design;
    const std::string bound = numeral(d.bound());
    const baseline_warning* doubt = main_doubt(fitted.warnings);
    const std::size_t charts = view.detectors.size();
    const std::string between =
        std::string(" subgroups between false alarms") + (charts == 1   ? ""
                                                          : charts == 2 ? " from either chart"
                                                                        : " from any chart");
    const auto with_error = [&](double scale, const char* unit) {
        return d.criterion_error > 0
                   ? " (Monte Carlo error " + numeral(scale * d.criterion_error, 2) + unit + ")"
                   : "";
    };
    if (d.criterion == criterion_kind::guaranteed && doubt != nullptr)
        return {"Guarantee", "In doubt: " + doubt->message + ". The limit was designed for " +
                                 percent(1 - d.risk) + " of charts to run " + bound + between +
                                 ", given a clean baseline and " +
                                 assumption_of(fitted, view, words)};
    if (d.criterion == criterion_kind::guaranteed)
        return {"Guarantee", "With " + percent(1 - d.risk) + " confidence" +
                                 with_error(100, " points") + ", a stable process runs at least " +
                                 bound + between +
                                 ", on average. This assumes a clean baseline, and " +
                                 assumption_of(fitted, view, words)};
    std::string text = d.criterion == criterion_kind::given
                           ? "None: L was given."
                           : "Known parameters, for an ARL of " + bound + ".";
    if (d.criterion == criterion_kind::average)
        text = "Averaged over clean normal baselines, a stable process runs " + bound +
               with_error(1, "") + between + ".";
    else if (d.nominal_arl)
        text += std::string(view.of_rate ? " If the rate is" : " If the mean and sigma are") +
                " exactly right, a stable process " +
                (std::isinf(*d.nominal_arl)
                     ? "never signals: the statistic cannot reach the limits."
                     : "runs " + numeral(*d.nominal_arl, 5) + between + ", on average.");
    if (d.exceedance)
        text += " This is no guarantee: the chart has " + chance_words(*d.exceedance) +
                " of reaching " + bound + ".";
    else if (fitted.baseline)
        text += " They are estimates, so there is no guarantee: false alarms may well come sooner.";
    if (doubt != nullptr) text += " These figures are in doubt: " + doubt->message + ".";
    return {"Criterion", text};
}

inline std::string set_promise(const set_record& whole) {
    return "a stable plant runs " + std::string(whole.risk > 0 ? "at least " : "") +
           numeral(whole.arl) +
           " sampling times between false alarms from any chart, on average, " +
           (whole.risk > 0 ? "with " + percent(1 - whole.risk) + " confidence"
                           : "if the estimates are exactly right");
}

inline section textbook_section(const control_chart& fitted, const kind_view& kind) {
    const design_record& d = fitted.design;
    const spread_record& spread = fitted.spread_figures;
    std::vector<std::string> limits;
    if (d.textbook_limit) limits.push_back(kind.limit_name + " = " + numeral(*d.textbook_limit));
    if (spread.textbook_limit)
        limits.push_back(
            limit_words(*spread.textbook_limit, spread.textbook_lower_limit.value_or(0)) +
            (limits.empty() ? "" : " for the spread"));
    return {"Textbook", "The usual " + joined(limits, " with ") + " would have " +
                            (*d.textbook_exceedance < d.exceedance.value_or(0) ? "only " : "") +
                            chance_words(*d.textbook_exceedance) + " of reaching " +
                            numeral(d.bound()) + "."};
}

/// What it risks to take estimates as exact.
inline section risk_section(const control_chart& fitted, wording words) {
    std::string risk = "The estimates' errors are not allowed for, and may be large";
    try {
        risk = "Given the errors in its estimates, the chance that this chart reaches " +
               numeral(fitted.design.bound()) + " is " + percent(exceedance_of(fitted));
    } catch (const std::logic_error&) {
        // The chance cannot be computed, so the general warning stands.
    }
    return {"Risk", risk + ". Use " + words({"criterion", "guaranteed"}) +
                        " for limits that allow for them."};
}

/// A column for each change. A `unit` of 0 leaves out the row in the process's units.
/// `textbook` is the name of the limit, or empty if none is compared.
inline std::vector<std::vector<std::string>> delay_table(const std::vector<delay_row>& rows,
                                                         const std::string& heading,
                                                         const char* in_units, double unit,
                                                         const std::string& textbook) {
    std::vector<std::vector<std::string>> table{
        {heading}, {in_units}, {"this chart"}, {"textbook " + textbook}};
    for (const delay_row& row : rows) {
        table[0].push_back(numeral(row.shift, 3));
        table[1].push_back(numeral(row.shift * unit, 2));
        table[2].push_back(duration(row.arl));
        table[3].push_back(row.textbook_arl ? duration(*row.textbook_arl) : "-");
    }
    if (textbook.empty()) table.pop_back();
    if (unit == 0) table.erase(table.begin() + 1);
    return table;
}

inline void add_delay_sections(const control_chart& fitted, const chart_view& view,
                               const report_options& options, std::vector<section>& sections) {
    const design_record& d = fitted.design;
    const spread_record& spread = fitted.spread_figures;
    const std::size_t charts = view.detectors.size() - (fitted.ranges ? 1 : 0);
    const auto caught = [&](const std::string& own) -> std::string {
        if (charts == 1) return " is caught, on average";
        if (fitted.watched == watch::both && !view.joint_delays)
            return " is caught by the " + own + " alone, on average";
        return charts == 2 ? " is caught by either chart, on average"
                           : " is caught by any chart, on average";
    };
    if (!d.delays.empty())
        sections.push_back(view.detection.value_or(section{
            "Detection",
            "Subgroups until a shift" +
                caught(charts > 2 ? "charts of the mean" : "chart of the mean") +
                (fitted.baseline ? ", if the estimates are right:" : ":"),
            delay_table(d.delays,
                        view.shift_name.empty() ? "shift in standard errors" : view.shift_name,
                        "shift in process units",
                        options.in_units && view.shift_name.empty() ? shift_unit(fitted) : 0,
                        d.textbook_limit ? view.limit_name : "")}));
    const bool in_units = options.in_units && view.spread_of.empty() && !fitted.model.truth;
    if (!spread.delays.empty())
        sections.push_back(
            {d.delays.empty() ? "Detection" : "",
             "Subgroups until a change of sigma" + caught("chart of the spread") + ":",
             delay_table(spread.delays, "sigma, times as large", "sigma in process units",
                         in_units ? sigma_of(fitted) : 0, spread.textbook_limit ? "L" : "")});
}

inline section detects_section(double step, const control_chart& fitted, const chart_view& view,
                               const report_options& options) {
    const std::string size = !view.shift_name.empty()
                                 ? numeral(step, 2) + ", as a " + view.shift_name + ","
                             : options.in_units ? numeral(step * shift_unit(fitted), 2)
                                                : numeral(step, 2) + " standard errors";
    return {"Detects", "A lasting step of " + size + " is caught within " +
                           std::to_string(detection_horizon) +
                           " subgroups at least half of the time. Smaller steps take longer."};
}

inline void add_design_sections(const control_chart& fitted, const report_options& options,
                                std::vector<section>& sections) {
    const chart_view view = view_of(fitted, options.in_units, options.words);
    const design_record& d = fitted.design;
    if (fitted.is_exact())
        return sections.push_back({"Guarantee",
                                   "None. The baseline is constant, so any other value signals, "
                                   "and no ARL is promised."});
    if (std::string reason = fitted.model.fallback; !reason.empty()) {
        reason[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(reason[0])));
        sections.push_back({"Model", reason + ", so the chart is the one for " +
                                         assumption_of(fitted, view, options.words)});
    }
    sections.push_back(promise_section(fitted, view, options.words));
    if (fitted.together)
        sections.push_back({"Together", "That is this chart's part of a design for " +
                                            count_of(fitted.together->charts, "chart") +
                                            ", by which " + set_promise(*fitted.together) + "."});
    if (d.textbook_exceedance && main_doubt(fitted.warnings) == nullptr)
        sections.push_back(textbook_section(fitted, view));
    if (view.optional_guarantee && fitted.baseline && d.criterion != criterion_kind::guaranteed)
        sections.push_back(risk_section(fitted, options.words));
    if (d.detects && is_finite(*d.detects))
        sections.push_back(detects_section(*d.detects, fitted, view, options));
    add_delay_sections(fitted, view, options, sections);
}

}  // namespace ewmachart::detail
