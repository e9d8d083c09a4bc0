// Saving and resuming a `chart_run` or a `chart_set`. This header needs nlohmann/json.
#pragma once

#include <ewmachart/io/chart_file.hpp>
#include <ewmachart/monitoring/chart_set.hpp>

namespace ewmachart {

/// What a state file keeps of a run: its chart, its statistics, its incidents and what it holds
/// towards a refit, but not its past signals or its picture. If the run was resumed from the
/// program's state, give that as `earlier`, and the record of the program's input is kept too.
inline saved_run state_of(const chart_run& run, const std::string& name = "",
                          const saved_run& earlier = {}) {
    // The program may still add to its last subgroup, unless this run has gone on.
    if (earlier.unfinished &&
        earlier.state.statistic.count + (earlier.unfinished->in_baseline ? 0 : 1) ==
            run.monitor().count())
        return earlier;
    saved_run saved{.fitted = run.fitted(),
                    .policy = run.monitor().policy(),
                    .state = run.monitor().state(),
                    .name = name,
                    .last_time = earlier.last_time,
                    .input = earlier.input,
                    .refitting = run.refitting(),
                    .incidents = run.incident_state()};
    saved.fitted.repeats = run.repeats();
    return saved;
}

/// Writes a state file.
inline void save(const chart_run& run, const std::filesystem::path& path) {
    save(state_of(run), path);
}

/// What a state file keeps of a set: its options, and every member with its run or its baseline so
/// far.
inline saved_set state_of(const chart_set& set) {
    saved_set saved = set.origin ? *set.origin : saved_set{};
    std::map<std::string, saved_run> before;
    for (saved_run& one : std::exchange(saved.runs, {})) before[one.name] = std::move(one);
    saved.is_state = true;
    saved.options = set.options;
    saved.turns = set.turns;
    for (const set_member& one : set.members) {
        set_member& listed = saved.members.emplace_back(one);
        listed.run.reset();
        listed.baseline = {};
        if (!one.run && one.collected) saved.collecting.emplace_back(one.baseline).name = one.name;
        if (one.run) saved.runs.push_back(state_of(*one.run, one.name, before[one.name]));
    }
    return saved;
}

/// Writes one state file of the whole set.
inline void save(const chart_set& set, const std::filesystem::path& path) {
    replace_file(path, file_text(state_of(set)));
}

/// Continues a run that `load_run` read. An unfinished subgroup counts as it stands.
inline chart_run resume(const saved_run& saved, run_options options = {}) {
    options.policy = saved.policy;
    chart_run run(saved.fitted, options);
    run.restore(saved.state, saved.refitting, saved.incidents);
    if (const auto& last = saved.unfinished; last && !last->in_baseline)
        run.recall(last->as_read());
    return run;
}

/// The set in a file that `load_runs` read, or new runs of the charts that `load_charts` did. A
/// file of one chart gives one member, with no name. The runs keep what the saved set's did, unless
/// `options` are given.
inline chart_set resume(saved_set saved, const std::optional<run_options>& options = {}) {
    chart_set set(saved.options.value_or(set_options{.runs = {}}));
    const run_options& kept = set.options.runs = options.value_or(set.options.runs);
    set.members.assign(saved.members.begin(), saved.members.end());
    set.turns = saved.turns;
    // Stages may share a name, so each run goes to the first member of its name that has none.
    std::multimap<std::string, set_member*> free;
    for (set_member& one : set.members) free.emplace(one.name, &one);
    const auto member_for = [&](const std::string& name) -> set_member& {
        const auto found = free.lower_bound(name);
        return found != free.end() && found->first == name
                   ? *free.extract(found).mapped()
                   : set.members.emplace_back(set_member{name});
    };
    for (saved_run& one : saved.runs) {
        member_for(one.name).run = saved.is_state ? resume(one, kept) : chart_run(one.fitted, kept);
        if (!one.unfinished)
            one = {.name = one.name, .last_time = one.last_time, .input = one.input};
    }
    for (const collected_baseline& one : saved.collecting) {
        set_member& member = member_for(one.name);
        member.collected = (member.baseline = one).subgroups.size();
    }
    std::erase_if(saved.runs, [](const saved_run& one) {
        return !one.unfinished && one.input.rows == 0 && one.last_time.empty();
    });
    saved.collecting = {};
    saved.members = {};
    set.origin = std::make_shared<const saved_set>(std::move(saved));
    return set;
}

}  // namespace ewmachart
