// From a request to a designed chart, with the figures that say what it achieves.
#pragma once

#include "request/request.hpp"

#include <optional>

namespace cli {

/// The limit that ignores estimation, or the given one, for subgroups of `size` units.
ec::control_chart design_as_known(const chart_request& asked, std::size_t size);

/// For the commands that read no file: the baseline, if any, is only a shape.
ec::control_chart design_without_data(const chart_request& asked);

/// Adds the delays and the comparison with the textbook limit. A figure that cannot be computed is
/// left out, with a warning: the chart does not depend on it.
void assess(ec::control_chart& record, std::optional<double> extra_shift = {});

/// The baseline's law, computed now if it has not been. Null without a normal-theory baseline.
const ec::baseline_law* law_for(ec::control_chart& record, std::size_t threads);

/// The ARL at a shift of the true process, or nothing where that cannot be computed.
std::optional<double> delay_at(const ec::chart& chart, const ec::chart_model& model, double shift);

/// The direction of the shifts that the chart can see: 1 or -1.
double watched_direction(const ec::control_chart& record);

}  // namespace cli
