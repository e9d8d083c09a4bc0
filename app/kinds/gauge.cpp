// A step gauge's mean score.
#include "charting/model.hpp"
#include "kinds/kinds.hpp"
#include "support/text.hpp"

#include <ewmachart/io/words.hpp>
#include <ewmachart/model/gauge.hpp>

namespace cli {

any_law law_of(const ec::gauged& kind, const ec::chart_model& model,
               const ec::normal_shift& shown) {
    return ec::plotted_law_of(kind, unit_law(model), model.measured.size, shown);
}

kind_view view_of(const ec::gauged& kind, const ec::control_chart& record) {
    kind_view view{{}, {{"gauge", kind.limits}, {"scores", kind.scores}}, "Mean score", false};
    view.level_name = "mean score";
    view.method = "maximum likelihood from the groups";
    if (!record.model.distribution.empty())
        view.sections.push_back({"Law", record.model.distribution + ", of one unit."});
    view.sections.push_back(
        {"Gauge", "Limits " + number_row(kind.limits, 7) + "; " + ec::word_for(kind.scoring) +
                      " scores " + number_row(kind.scores, 7) + ". The chart is centred on the " +
                      (kind.centre == ec::gauge_centre::scores ? "scores' own" : "process's") +
                      " mean " + number(record.process.mean) + " and sigma " +
                      number(record.process.sigma) + ", for samples of " +
                      std::to_string(record.process.size) + "."});
    return view;
}

}  // namespace cli
