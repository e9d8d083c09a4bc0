// Normal scores of ranks in the baseline.
#include "kinds/kinds.hpp"
#include "support/text.hpp"

#include <ewmachart/model/rank_law.hpp>
#include <ewmachart/run_length/spread.hpp>

#include <algorithm>

namespace cli {

any_law law_of(const ec::ranked& kind, const ec::chart_model& model,
               const ec::normal_shift& shown) {
    return ec::plotted_law_of(kind, model.measured, shown);
}

ec::run_length_distribution spread_length_of(const ec::ranked& kind,
                                             const ec::control_chart& record, double sigma,
                                             const ec::normal_shift& shown) {
    const double shift = shown.mean / std::sqrt(static_cast<double>(record.spread.size));
    return ec::run_length(record.spread,
                          ec::plotted_law_of(kind, {0, sigma}, {shift, shown.sd_ratio}));
}

kind_view view_of(const ec::ranked& kind, const ec::control_chart& record) {
    const ec::rank_table& table = kind.table;
    const std::string what = kind.of_means ? "batch means" : "values";
    kind_view view{.values = {{"distribution", "any"},
                              {"median", table.median},
                              {"location", "ranks"},
                              {"scale", "ranks"}},
                   .quantity = "Normal score of the rank",
                   .symmetric = false,
                   .point_name = "score",
                   .reading_centre = table.median,
                   .method = "mean and s; the chart uses only ranks",
                   .assumption = "independent " + what + ", of any law.",
                   .spread_of = "scores"};
    const double unit = record.model.measured.standard_error();
    const bool tied = std::ranges::any_of(table.equal, [](std::size_t equal) { return equal > 1; });
    view.sections.push_back(
        {"Ranks", "The chart plots normal scores of ranks among the baseline's " +
                      std::to_string(table.count) + " " + what + ". Its centre is their median, " +
                      measurement(table.median, unit) + "; all below " +
                      measurement(table.values.front(), unit) + " score alike, as do all above " +
                      measurement(table.values.back(), unit) + "." +
                      (tied ? " Ties share a score, and the limit is designed for them." : "") +
                      (record.baseline && !record.baseline->lag1_correlation
                           ? " With no data, these figures and the delays are for a normal process."
                           : " The delays are for a process shaped like the baseline.")});
    return view;
}

}  // namespace cli
