// A monitor at rest between two inputs: what a state file holds.
#pragma once

#include <ewmachart/design/control_chart.hpp>

#include <optional>
#include <string>
#include <vector>

namespace ewmachart {

/// The last subgroup of an input, to which the next input may add.
struct open_subgroup {
    std::string label{};
    std::vector<double> values{};  ///< NaN where missing
    bool in_baseline = false;      ///< it ended the baseline, and is not to be charted
};

/// A chart with its run so far.
struct saved_run {
    control_chart whole{};
    after_signal policy = after_signal::carry_on;
    raw_monitor_state state{};  ///< from before `unfinished`, if there is one
    std::optional<open_subgroup> unfinished{};
};

/// The monitor that continues a run. An unfinished subgroup counts as it stands.
inline raw_monitor monitor_for(const saved_run& run) {
    raw_monitor resumed = monitor_for(run.whole, run.policy);
    resumed.restore(run.state);
    if (run.unfinished && !run.unfinished->in_baseline)
        resumed.update_sample({.values = run.unfinished->values, .unfinished = true});
    return resumed;
}

}  // namespace ewmachart
