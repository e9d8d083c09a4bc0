// From a baseline's main fault to flags that are known to answer it.
#pragma once

#include "request/request.hpp"

#include <optional>
#include <string>
#include <vector>

namespace cli {

/// `size` is that of the subgroups to be monitored, or 0.
ec::control_chart fit_as_asked(const chart_request& asked, const ec::subgroups& units,
                               std::size_t size);

/// For a chart that has just been fitted. Remedies are tried on the same baseline, so those that
/// are advised give a chart, and one whose own checks pass if any does.
void add_advice(ec::control_chart& record, const chart_request& asked, const ec::subgroups& units,
                std::size_t size);

/// The warning that puts the guarantee in doubt, or null.
const ec::baseline_warning* main_doubt(const ec::control_chart& record);

std::vector<std::string> messages_of(const ec::control_chart& record);

}  // namespace cli
