// What a run leaves in a chart file and in a state file. Saved charts that its input has no rows
// for are kept as they were.
#pragma once

#include "charting/series_run.hpp"
#include "running/input_file.hpp"
#include "running/saved_charts.hpp"

namespace cli {

ec::saved_set charts_to_save(const saved_charts& saved, const input_file& input,
                             const std::deque<series_run>& runs);

/// `record` is that of the input.
ec::saved_set state_to_save(const saved_charts& saved, const input_file& input,
                            const std::deque<series_run>& runs, const ec::input_record& record);

}  // namespace cli
