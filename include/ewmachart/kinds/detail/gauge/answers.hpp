// A step gauge's mean score.
#pragma once

#include <ewmachart/design/fit_gauge.hpp>
#include <ewmachart/kinds/detail/answers.hpp>
#include <ewmachart/kinds/detail/gauge/keys.hpp>

#include <string>

namespace ewmachart::detail {

template <>
struct answers<gauged> : usual_answers<gauged, gauged> {
    static request request_for(gauged kind) {
        if (kind.scoring != gauge_scoring::given) kind.scores.clear();
        return kind;
    }

    static any_law law(const gauged& kind, const chart_model& model, const normal_shift& shown) {
        return plotted_law_of(kind, reading_law(model), model.measured.size, shown);
    }

    static bool prepare_carl(control_chart& fitted, std::size_t) {
        return fitted.baseline.has_value();
    }

    static carl_distribution carl(const gauged&, const control_chart& fitted,
                                  const normal_shift& shown) {
        return gauge_carl(fitted, shown);
    }

    static chart_pair textbook(control_chart fitted) {
        design_for_law(fitted, known{fitted.design.arl0}, law_of(fitted.model));
        return fitted.pair();
    }

    static input_form input(const gauged& kind, const chart_model&) {
        return {.gauge = kind.input, .groups = kind.limits.size() + 1};
    }

    static void read_as(gauged& kind, gauge_input input) { kind.input = input; }

    static control_chart design(const request& asked, const recipe& how,
                                const given_process& given) {
        control_chart whole = outline(how, given);
        if (given.subgroups > 0)
            return ewmachart::design(whole.chart, how.goal, asked, {given.subgroups, given.size},
                                     whole.model.measured, how.options.simulation);
        const continuous_law unit = reading_law(whole.model);
        const gauged kind = scored(asked, unit);
        whole.model.kind = kind;
        whole.process = plotted_process(kind, unit, given.size);
        design_for_law(whole, how.goal, law(kind, whole.model, {}));
        return whole;
    }

    static kind_view view(const gauged& kind, const control_chart& fitted, wording) {
        kind_view shown{.values = {{"gauge", kind.limits}, {"scores", kind.scores}},
                        .quantity = "Mean score",
                        .method = "maximum likelihood from the groups",
                        .level_name = "mean score",
                        .symmetric = false,
                        .optional_guarantee = true,
                        .discrete = kind.input != gauge_input::values};
        if (!fitted.model.distribution.empty())
            shown.sections.push_back({"Law", fitted.model.distribution + ", of one unit."});
        shown.sections.push_back(
            {"Gauge", "Limits " + numerals(kind.limits, 7) + "; " + word_for(kind.scoring) +
                          " scores " + numerals(kind.scores, 7) + ". The chart is centred on the " +
                          (kind.centre == gauge_centre::scores ? "scores' own" : "process's") +
                          " mean " + numeral(fitted.process.mean) + " and sigma " +
                          numeral(fitted.process.sigma) + ", for samples of " +
                          std::to_string(fitted.process.size) + "."});
        return shown;
    }
};

}  // namespace ewmachart::detail
