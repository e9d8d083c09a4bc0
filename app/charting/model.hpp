// From a request or a chart file to the library's laws.
#pragma once

#include "kinds/kinds.hpp"
#include "request/request.hpp"

namespace cli {

/// The model that the request describes, for a process whose mean and sigma are given.
ec::chart_model known_model(const chart_request& asked, std::size_t size);

/// The law of one unit as a gauge meets it.
ec::continuous_law unit_law(const ec::chart_model& model);

/// A change of the true process, as the readings show it.
ec::normal_shift shown_shift(const ec::chart_model& model, const ec::normal_shift& change);

/// The law of the plotted value after a change of the true process.
any_law plotted_law(const ec::chart_model& model, const ec::normal_shift& change = {});

/// The run length of all the charts that are watched, after such a change.
ec::run_length_distribution run_length_of(const ec::control_chart& record,
                                          const ec::normal_shift& change = {});

/// Whether --distribution names a law of counts, which brings its own mean and sigma.
bool names_counts(const std::string& distribution);

}  // namespace cli
