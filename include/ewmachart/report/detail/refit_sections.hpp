// What learning and new baselines have done in a run, in words.
#pragma once

#include <ewmachart/report/detail/run_sections.hpp>
#include <ewmachart/report/report.hpp>

#include <string>
#include <vector>

namespace ewmachart::detail {

/// The last new baseline of a run, or null.
inline const refit* latest_rebaseline(const chart_run& run) {
    for (auto one = run.refits().rbegin(); one != run.refits().rend(); ++one)
        if (one->reason == refit_reason::rebaselined) return &*one;
    return nullptr;
}

inline std::string level_words(double mean, const refit& done) {
    return measurement(mean, 10 * (done.previous_sigma > 0 ? done.previous_sigma : 1));
}

/// Such as "the mean went from 10.02 to 12.97, and sigma from 1.01 to 0.98".
inline std::string refit_words(const chart_run& run, const refit& done) {
    return "the " + (log_of(run).view.of_rate ? log_of(run).view.level_name : "mean") +
           (done.variable.empty() ? "" : " of " + in_quotes(done.variable)) + " went from " +
           level_words(done.previous_mean, done) + " to " + level_words(done.mean, done) +
           ", and sigma from " + numeral(done.previous_sigma, 3) + " to " + numeral(done.sigma, 3);
}

/// How far the collection of a new baseline has come.
inline std::string collection_words(const chart_run& run) {
    const refit_state& state = run.refitting();
    const new_baseline& collection = state.collection;
    return "a change at " + moment_words(collection.start, collection.start_names.title()) +
           " has lasted, and its new baseline has " + std::to_string(state.waiting.count) +
           " of the " +
           count_of(max_of(max_of(collection.due,
                                  state.waiting.count + state.due - state.since_signal.count),
                           run.fitted().refits.rebaseline),
                    "subgroup") +
           " that it needs";
}

inline std::string learning_words(const chart_run& run) {
    const std::vector<refit>& all = run.refits();
    std::string text;
    if (!all.empty() && all.back().reason == refit_reason::learned)
        text = "The baseline grew to " + count_of(all.back().subgroups, "subgroup") +
               ", whose limits hold from subgroup " + std::to_string(all.back().index) + ". ";
    const std::size_t stretch = stretch_wanted(run.fitted());
    if (stretch == 0) return text + "It is complete: a longer baseline would gain little.";
    const refit_state& state = run.refitting();
    if (state.collecting) return text + "It goes on once there is a new baseline.";
    if (!state.stalled.empty()) text += "It has stalled. The " + state.stalled + ". ";
    const std::size_t needed = stretch + learning_lag;
    return text + "The next step needs " +
           count_of(max_of(needed - min_of(state.waiting.count, needed),
                           learning_lag - min_of(state.quiet, learning_lag)),
                    "more stable subgroup") +
           ".";
}

/// Runs with their names, which are empty for a chart that is not of a set.
using named_runs = std::vector<std::pair<std::string, const chart_run*>>;

/// The changes that were given a new baseline, in order.
inline std::optional<section> rebaseline_table(const named_runs& runs) {
    constexpr std::size_t most_rows = 100;
    std::vector<std::pair<std::string, const refit*>> all;
    for (const auto& [name, run] : runs)
        for (const refit& one : run->refits())
            if (one.reason == refit_reason::rebaselined)
                all.emplace_back(
                    name + (name.empty() || one.variable.empty() ? "" : ": ") + one.variable, &one);
    if (all.empty()) return std::nullopt;
    std::stable_sort(all.begin(), all.end(),
                     [](auto& a, auto& b) { return a.second->start < b.second->start; });
    section table{
        "Changes",
        count_of(all.size(), "lasting change") + ", each with a new baseline" +
            (all.size() > most_rows ? ". The last " + std::to_string(most_rows) + ":" : ":"),
        {{"of", "when", "subgroup", "before", "after", "change", "sigma"}},
        true};
    for (std::size_t i = all.size() - min_of(all.size(), most_rows); i < all.size(); ++i) {
        const refit& one = *all[i].second;
        const point_label& names = one.start_names;
        const std::string when = names.time.empty() ? names.label : names.time;
        const double step = one.mean - one.previous_mean;
        table.table.push_back({clipped(all[i].first, 20), when.empty() ? "-" : clipped(when, 24),
                               std::to_string(one.start), level_words(one.previous_mean, one),
                               level_words(one.mean, one), (step > 0 ? "+" : "") + numeral(step, 3),
                               numeral(one.sigma, 3)});
    }
    if (all[0].first.empty())
        for (auto& row : table.table) row.erase(row.begin());
    return table;
}

/// The table of changes, how learning goes, and a warning for each chart's last new baseline that
/// was not to be had.
inline void add_refit_sections(const named_runs& runs, report& whole) {
    constexpr std::size_t most_named = 5;
    if (const auto table = rebaseline_table(runs)) whole.sections.push_back(*table);
    std::size_t learning = 0, complete = 0, stalled = 0, warned = 0;
    std::string stalls;
    for (const auto& [name, run] : runs) {
        const std::string prefix = name.empty() ? "" : in_quotes(name) + ": ";
        if (const setback* last = run->last_refusal(); last != nullptr && ++warned <= most_named)
            whole.warnings.push_back(prefix + last->message);
        if (!run->fitted().refits.learn) continue;
        if (name.empty()) return whole.sections.push_back({"Learning", learning_words(*run)});
        const refit_state& state = run->refitting();
        ++(stretch_wanted(run->fitted()) == 0          ? complete
           : state.stalled.empty() || state.collecting ? learning
                                                       : stalled);
        if (!state.stalled.empty() && !state.collecting && stalled <= most_named)
            stalls += " " + prefix + "the " + state.stalled + ".";
    }
    if (learning + complete + stalled > 0)
        whole.sections.push_back({"Learning", "It goes on in " + count_of(learning, "chart") +
                                                  ", is complete in " + std::to_string(complete) +
                                                  " and has stalled in " + std::to_string(stalled) +
                                                  "." + stalls});
}

}  // namespace ewmachart::detail
