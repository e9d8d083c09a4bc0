// Saving and resuming a `chart_run` or a `chart_set`. This header needs nlohmann/json.
#pragma once

#include <ewmachart/io/chart_file.hpp>
#include <ewmachart/monitoring/chart_set.hpp>

namespace ewmachart {

/// What a state file keeps of a run: its chart, its statistics and what it holds towards a refit,
/// but not its past signals or its picture.
inline saved_run state_of(const chart_run& run, const std::string& name = "") {
    saved_run saved{.fitted = run.fitted(),
                    .policy = run.monitor().policy(),
                    .state = run.monitor().state(),
                    .name = name,
                    .refitting = run.refitting()};
    saved.fitted.repeats = run.repeats();
    return saved;
}

/// Writes a state file.
inline void save(const chart_run& run, const std::filesystem::path& path) {
    save(state_of(run), path);
}

/// Writes one state file of all the members that have a chart.
inline void save(const chart_set& set, const std::filesystem::path& path) {
    saved_set saved{.is_state = true};
    for (const set_member& one : set.members)
        if (one.run) saved.runs.push_back(state_of(*one.run, one.name));
    replace_file(path, file_text(std::move(saved)));
}

/// Continues a run that `load_run` read. An unfinished subgroup counts as it stands.
inline chart_run resume(const saved_run& saved, run_options options = {}) {
    options.policy = saved.policy;
    chart_run run(saved.fitted, options);
    run.restore(saved.state, saved.refitting);
    if (const auto& last = saved.unfinished; last && !last->in_baseline)
        run.recall(last->as_sample(), {last->label, last->time});
    return run;
}

/// The runs of a file that `load_runs` read, or new runs of the charts that `load_charts` did. A
/// file of one chart gives one member, with no name.
inline chart_set resume(const saved_set& saved, const run_options& options = {}) {
    chart_set set;
    for (const saved_run& one : saved.runs)
        set.members.push_back(
            {one.name, saved.is_state ? resume(one, options) : chart_run(one.fitted, options)});
    return set;
}

}  // namespace ewmachart
