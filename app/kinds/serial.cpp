// The forecast errors of an autoregression, or their rank scores.
#include "kinds/kinds.hpp"
#include "support/text.hpp"

#include <ewmachart/model/serial_law.hpp>

#include <algorithm>

namespace cli {

any_law law_of(const ec::forecast& kind, const ec::chart_model& /*model*/,
               const ec::normal_shift& shown) {
    if (kind.ranks) return ec::ranked_error_law(kind.series, *kind.ranks, shown);
    return ec::error_law(kind.series, shown);
}

kind_view view_of(const ec::forecast& kind, const ec::control_chart& record) {
    const ec::autoregression& series = kind.series;
    const std::string order = std::to_string(series.coefficients.size());
    kind_view view{
        .values = {{"model", "serial"},
                   {"order", series.coefficients.size()},
                   {"coefficients", series.coefficients},
                   {"error_sigma", series.error_sigma},
                   {"lasting_share", series.lasting_share()}},
        .quantity = kind.ranks ? "Score of the forecast error" : "Forecast error",
        .symmetric = !kind.ranks,
        .point_name = kind.ranks ? "score" : "forecast error",
        .reading_centre = series.mean,
        .method = kind.ranks ? "autoregression by ranks" : "least-squares autoregression",
        .assumption = "an autoregression whose errors are independent" +
                      std::string(kind.ranks ? ", of any law." : " and normal."),
        .spread_of = kind.ranks ? "scores" : "forecast errors"};
    if (record.baseline) view.values["location"] = view.values["scale"] = "autoregression";
    if (kind.ranks) view.values["distribution"] = "any";
    view.sections.push_back(
        {"Forecast",
         "Each " + std::string(series.size > 1 ? "subgroup's mean" : "value") +
             " is forecast by an autoregression of order " + order + " (" +
             number_row(series.coefficients, 3) + "), whose errors have sigma " +
             number(series.error_sigma) + ". The chart plots " +
             (kind.ranks ? "the normal scores of their ranks among the baseline's errors"
                         : "these errors") +
             ". Of a step in the process, " + number(100 * series.lasting_share(), 3) +
             "% stays in them after " + counted(series.coefficients.size(), "point") +
             "; the delays allow for that."});
    if (std::ranges::count(record.warnings, ec::concern::wandering, &ec::baseline_warning::kind) >
        0)
        view.sections.back().text += " So little stays that slow drifts will be missed.";
    return view;
}

}  // namespace cli
