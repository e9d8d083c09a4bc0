// What the program adds to each kind of chart: its law after a shift, its lines in the summary, and
// its JSON keys. Each kind has one file here.
#pragma once

#include "output/summary.hpp"
#include "support/json.hpp"

#include <ewmachart/design/control_chart.hpp>
#include <ewmachart/model/changing_law.hpp>
#include <ewmachart/model/continuous_law.hpp>
#include <ewmachart/model/discrete_law.hpp>
#include <ewmachart/run_length/distribution.hpp>

#include <set>
#include <string>
#include <variant>

namespace cli {

using any_law =
    std::variant<ec::normal_shift, ec::continuous_law, ec::discrete_law,
                 ec::changing_law<ec::normal_shift>, ec::changing_law<ec::discrete_law>>;

struct kind_view {
    summary sections{};  ///< before the chart's own
    json values = json::object();
    std::string quantity{};     ///< what is plotted, if not the readings' own quantity
    bool symmetric = true;      ///< shifts up and down are caught equally soon
    std::string point_name{};   ///< of a plotted value, where the readings are shown beside it
    double reading_centre = 0;  ///< of those readings
    std::string method{};       ///< of estimation, if not an estimator's
    std::string assumption{};   ///< of the guarantee, if not independent normal values
    std::string level_name = "mean";  ///< of what a change moves
    std::string spread_of{};          ///< what the spread is of, if not the readings
    // In place of the usual ones.
    std::optional<section> baseline{};
    std::optional<section> chart{};
    std::optional<section> detection{};
    std::set<double> shifts{};  ///< that delays are given for
};

/// `shown` is the change as the readings show it.
any_law law_of(const ec::subgroup_means& kind, const ec::chart_model& model,
               const ec::normal_shift& shown);
[[noreturn]] any_law law_of(const ec::counted& kind, const ec::chart_model& model,
                            const ec::normal_shift& shown);
any_law law_of(const ec::gauged& kind, const ec::chart_model& model, const ec::normal_shift& shown);
any_law law_of(const ec::forecast& kind, const ec::chart_model& model,
               const ec::normal_shift& shown);
any_law law_of(const ec::ranked& kind, const ec::chart_model& model, const ec::normal_shift& shown);

/// The run length where the spread of scores is watched. `sigma` is that of what is ranked.
ec::run_length_distribution spread_length_of(const ec::ranked& kind,
                                             const ec::control_chart& record, double sigma,
                                             const ec::normal_shift& shown);

kind_view view_of(const ec::subgroup_means& kind, const ec::control_chart& record);
kind_view view_of(const ec::counted& kind, const ec::control_chart& record);
kind_view view_of(const ec::gauged& kind, const ec::control_chart& record);
kind_view view_of(const ec::forecast& kind, const ec::control_chart& record);
kind_view view_of(const ec::ranked& kind, const ec::control_chart& record);

inline kind_view view_of(const ec::control_chart& record) {
    return std::visit([&](const auto& kind) { return view_of(kind, record); }, record.model.kind);
}

}  // namespace cli
