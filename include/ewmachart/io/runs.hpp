// Saving and resuming a `chart_run` or a `chart_set`. This header needs nlohmann/json.
#pragma once

#include <ewmachart/io/chart_file.hpp>
#include <ewmachart/monitoring/chart_set.hpp>

#include <filesystem>

namespace ewmachart {

/// Writes a state file. It keeps the chart and its statistics, but not the run's past signals or
/// its picture.
inline void save(const chart_run& run, const std::filesystem::path& path) {
    save(run.fitted(), run.monitor(), path);
}

/// Writes one state file of all the members that have a chart.
inline void save(const chart_set& set, const std::filesystem::path& path) {
    saved_set saved{.is_state = true};
    for (const set_member& one : set.members)
        if (one.run)
            saved.runs.push_back({.whole = one.run->fitted(),
                                  .policy = one.run->monitor().policy(),
                                  .state = one.run->monitor().state(),
                                  .name = one.name});
    replace_file(path, file_text(std::move(saved)));
}

/// The runs of a file that `load_runs` read, or new runs of the charts that `load_charts` did. A
/// file of one chart gives one member, with no name.
inline chart_set resume(const saved_set& saved, const run_options& options = {}) {
    chart_set set;
    for (const saved_run& one : saved.runs) {
        set.members.push_back({one.name, chart_run(one.whole, options)});
        if (saved.is_state) set.members.back().run->monitor() = monitor_for(one);
    }
    return set;
}

}  // namespace ewmachart
