// From flags or a chart file to the library's laws.
#pragma once

#include "chart_record.hpp"
#include "options.hpp"

#include <ewmachart/model/continuous_law.hpp>
#include <ewmachart/model/discrete_law.hpp>
#include <ewmachart/model/normal_shift.hpp>

#include <variant>

namespace cli {

/// The model that the flags describe, for a process given by --mean and --sigma.
model_record known_model(const options& o, std::size_t size);

/// The same around a process that was estimated from readings.
model_record estimated_model(const options& o, const ec::process& measured,
                             std::vector<std::string>& warnings);

/// The process to draw limits for.
ec::process charted_process(const model_record& model);

/// The law of one unit as a gauge meets it.
ec::continuous_law unit_law(const model_record& model);

/// A change of the true process, as the readings show it.
ec::normal_shift shown_shift(const model_record& model, const ec::normal_shift& change);

using any_law = std::variant<ec::normal_shift, ec::continuous_law, ec::discrete_law>;

/// The law of the plotted value after a change of the true process.
any_law plotted_law(const model_record& model, const ec::normal_shift& change = {});

/// Whether --distribution names a law of counts, which brings its own mean and sigma.
bool names_counts(const std::string& distribution);

}  // namespace cli
