// A pipeline in summaries, in JSON and in chart files.
#pragma once

#include <ewmachart/kinds/detail/view.hpp>
#include <ewmachart/kinds/scores/detail/step.hpp>

namespace ewmachart::detail {

inline bool has_ties(const rank_table& table) {
    return std::any_of(table.equal.begin(), table.equal.end(), [](std::size_t n) { return n > 1; });
}

inline void describe_ranks(const score_pipeline& kind, const control_chart& fitted,
                           kind_view& view) {
    const rank_table& table = kind.ranks.value();
    const std::string what = kind.of_means ? "batch means" : "values";
    const auto shown = [&](double value) {
        return measurement(value, fitted.model.measured.standard_error());
    };
    view.values.insert(view.values.end(),
                       {{"median", table.median}, {"location", "ranks"}, {"scale", "ranks"}});
    view.quantity = "Normal score of the rank";
    view.reading_centre = table.median;
    view.method = "mean and s; the chart uses only ranks";
    view.assumption = "independent " + what + ", of any distribution.";
    view.sections = {
        {"Ranks",
         "The chart plots normal scores of ranks among the baseline's " +
             std::to_string(table.count) + " " + what + ". Its centre is their median, " +
             shown(table.median) + "; all below " + shown(table.values.front()) +
             " score alike, as do all above " + shown(table.values.back()) + "." +
             (has_ties(table) ? " Ties share a score, and the limit is designed for them." : "") +
             (fitted.baseline && !fitted.baseline->lag1_correlation
                  ? " With no data, these figures and the delays are for a normal process."
                  : " The delays are for a process shaped like the baseline.")}};
}

inline void describe_forecast(const score_pipeline& kind, const control_chart& fitted,
                              kind_view& view) {
    const autoregression& series = kind.series.value();
    const std::size_t order = series.coefficients.size();
    std::string text = "Each " + std::string(series.size > 1 ? "subgroup's mean" : "value") +
                       " is forecast by an autoregression of order " + std::to_string(order) +
                       " (" + numerals(series.coefficients, 3) + "), whose errors have sigma " +
                       numeral(series.error_sigma) + ". The chart plots " +
                       (kind.ranks ? "the normal scores of their ranks among the baseline's errors"
                                   : "these errors") +
                       ". Of a step in the process, " + numeral(100 * series.lasting_share(), 3) +
                       "% stays in them after " + count_of(order, "point") +
                       "; the delays allow for that.";
    for (const baseline_warning& warning : fitted.warnings)
        if (warning.kind == concern::wandering)
            text += " So little stays that slow drifts will be missed.";
    view.values.insert(view.values.end(), {{"model", "serial"},
                                           {"coefficients", series.coefficients},
                                           {"error_sigma", series.error_sigma}});
    if (fitted.baseline)
        view.values.insert(view.values.end(),
                           {{"location", "autoregression"}, {"scale", "autoregression"}});
    view.reading_centre = series.mean;
    view.method = kind.ranks ? "autoregression by ranks" : "least-squares autoregression";
    view.assumption = "an autoregression whose errors are independent" +
                      std::string(kind.ranks ? ", of any distribution." : " and normal.");
    view.sections = {{"Forecast", text}};
}

inline void describe_adaptation(const score_pipeline& kind, const control_chart& fitted,
                                kind_view& view) {
    const adaptation& form = kind.form.value();
    const autoregression& series = kind.series.value();
    std::string text = "It allows for autocorrelation (by an autoregression of order " +
                       std::to_string(series.coefficients.size()) + "), ";
    if (form.level_share > 0) text += "a level that wanders (by following it), ";
    if (form.width > 0) text += "a variance that changes with the level (by a transform), ";
    if (form.jitter > 0)
        text += "coarse readings (by jittering them over " + numeral(form.jitter, 2) + "), ";
    if (form.held) text += "held readings (by passing over repeats), ";
    if (series.size > 1) text += "variation between subgroups (by charting their means), ";
    text += "any shape of distribution (by ranks) and bursts of variance (by a local sigma).";
    constexpr double worth_telling = 1.005;
    if (const double most = max_of(kind.widening, kind.spread_widening); most > worth_telling)
        text += " For the dependence that is left, a limit is " +
                numeral(std::round(100 * (most - 1))) + "% wider.";
    text += " Wander that is slower than the baseline's " +
            count_of(fitted.baseline ? fitted.baseline->subgroups : kind.ranks.value().count,
                     series.size > 1 ? "subgroup" : "value") +
            " cannot be seen in it, and may raise a signal.";
    view.values.insert(view.values.end(), {{"model", "auto"},
                                           {"location", "autoregression"},
                                           {"scale", "ranks"},
                                           {"median", kind.median},
                                           {"widening", kind.widening}});
    view.reading_centre = kind.median;
    view.method = "mean and s; the chart ranks forecast errors";
    view.assumption = "a process that goes on as it did there.";
    view.sections = {{"Automatic", text}};
}

inline kind_view pipeline_view(const score_pipeline& kind, const control_chart& fitted) {
    kind_view view{.quantity = kind.ranks ? "Score of the forecast error" : "Forecast error",
                   .point_name = kind.ranks ? "score" : "forecast error",
                   .spread_of = kind.ranks ? "scores" : "forecast errors",
                   .symmetric = !kind.ranks,
                   .joint_delays = false,
                   .distribution_free = kind.ranks.has_value(),
                   .models_correlation = kind.series.has_value(),
                   .wanders = kind.form && kind.form->level_share > 0};
    if (kind.series)
        view.values = {{"order", kind.series->coefficients.size()},
                       {"lasting_share",
                        step_response_of(kind.form.value_or(adaptation{}), *kind.series).back()}};
    if (kind.ranks) view.values.emplace_back("distribution", "any");
    (kind.form     ? describe_adaptation
     : kind.series ? describe_forecast
                   : describe_ranks)(kind, fitted, view);
    return view;
}

}  // namespace ewmachart::detail
