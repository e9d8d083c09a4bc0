// The figures that say what a chart achieves.
#pragma once

#include "output/summary.hpp"
#include "request/request.hpp"

#include <ewmachart/carl/carl.hpp>

namespace cli {

/// Adds the delays and the comparison with the textbook limit. A figure that cannot be computed is
/// left out, with a warning: the chart does not depend on it.
void assess(ec::control_chart& record, std::optional<double> extra_shift = {});

/// Whether `carl_of` covers the chart. If so, the baseline's law is computed now, if it has not
/// been.
bool prepare_carl(ec::control_chart& record, std::size_t threads);

/// For a gauge's estimates that were taken as exact, adds what that risks.
void add_gauge_risk(const ec::control_chart& record, summary& sections);

/// The ARL after a change of the true process, or nothing where that cannot be computed. Of a pair
/// of serial or rank charts, only the one that the change is for counts.
std::optional<double> delay_at(const ec::control_chart& record, const ec::normal_shift& change);

/// The same charts with the limits that ignore estimation, if those have been found.
std::optional<ec::control_chart> textbook_of(const ec::control_chart& record);

/// The distribution of CARL, for a chart with a baseline's law.
ec::carl_distribution carl_of(const ec::control_chart& record, const ec::normal_shift& change = {});

/// The direction of the shifts that the chart can see: 1 or -1.
double watched_direction(const ec::control_chart& record);

}  // namespace cli
