// A step gauge's mean score.
#pragma once

#include <ewmachart/kinds/gauge/detail/fit.hpp>

namespace ewmachart::detail {

template <>
struct kind_traits<gauged> : default_traits<gauged> {
    static kind_request request_for(gauged kind, const control_chart&) {
        if (kind.scoring != gauge_scoring::given) kind.scores.clear();
        return kind;
    }

    static any_law law(const gauged& kind, const chart_model& model, const normal_shift& shown) {
        const continuous_law unit = reading_law(model);
        const discrete_law law =
            mean_score_law(gauge(kind.limits, kind.scores), unit, model.measured.size, shown);
        return kind.centre == gauge_centre::scores
                   ? law
                   : law.centred_on(
                         unit.in_control_mean(),
                         plotted_process(kind, unit, model.measured.size).standard_error());
    }

    static bool prepare_carl(control_chart& fitted, std::size_t) {
        return fitted.baseline.has_value();
    }

    static carl_distribution carl(const gauged&, const control_chart& fitted,
                                  const normal_shift& shown) {
        check("carl", shown);
        return carl_distribution(
            gauge_carls(fitted, fitted.law ? *fitted.law : gauge_law(fitted, {}), shown));
    }

    static chart_pair textbook(control_chart fitted) {
        design_for_law(fitted, known{fitted.design.arl0}, law_of(fitted.model));
        return fitted.pair();
    }

    static input_form input(const gauged& kind, const chart_model&) {
        return {.gauge = kind.input, .groups = kind.limits.size() + 1};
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
            shown.sections.push_back({"Shape", fitted.model.distribution + ", of one unit."});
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
