// From flags to a designed chart, with the figures that say what it achieves.
#pragma once

#include "chart_record.hpp"
#include "options.hpp"

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/design/criteria.hpp>
#include <ewmachart/phase1/simulation.hpp>

#include <optional>

namespace cli {

struct designed_chart {
    chart_record record;
    std::optional<ec::baseline_law> law;  ///< of the baseline, where it has been computed
};

design_record wanted_design(const options& o, bool estimated);
ec::criterion criterion_of(const design_record& design);
ec::simulation simulation_of(const options& o);
std::vector<size_run> size_runs(const ec::baseline_shape& shape);

/// The limit that ignores estimation, or the given one, for any model.
chart_record design_for_model(const options& o, const model_record& model);

/// For the commands that read no file: the baseline, if any, is only a shape.
designed_chart design_from_flags(const options& o);

/// Adds the delays and the comparison with the textbook limit. A figure that cannot be computed is
/// left out, with a warning: the chart does not depend on it.
void assess(designed_chart& designed, std::optional<double> extra_shift = {});

/// The baseline's law, computed now if it has not been. Null without a normal-theory baseline.
const ec::baseline_law* law_for(designed_chart& designed, std::size_t threads);

/// The ARL at a shift of the true process, or nothing where that cannot be computed.
std::optional<double> delay_at(const ec::chart& chart, const model_record& model, double shift);

/// The direction of the shifts that the chart can see: 1 or -1.
double watched_direction(const chart_record& record);

}  // namespace cli
