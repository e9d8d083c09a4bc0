// A run's signals, changes and refits, in words.
#pragma once

#include <ewmachart/report/report.hpp>

namespace ewmachart::detail {

/// Such as "subgroup 12", or "2024-05-01 (subgroup 12)".
inline std::string moment_words(const occasion& when) {
    const auto& [position, time] = when;
    const std::string place = "subgroup " + std::to_string(position);
    return time.empty() || time == std::to_string(position) ? place : time + " (" + place + ")";
}

/// Such as "3, 7-9 and 12 more", with their times.
inline std::string signal_listing(const signal_tally& tally) {
    constexpr std::size_t most_listed = 12;
    std::vector<std::string> listed;
    std::uint64_t unlisted = tally.count;
    for (std::size_t i = 0; i < min_of(tally.runs.size(), most_listed); ++i) {
        const auto& [start, last, names, last_time] = tally.runs[i];
        listed.push_back(std::to_string(start.index) +
                         (last > start.index ? "-" + std::to_string(last) : ""));
        if (!names.time.empty())
            listed.back() +=
                " (" + names.time + (last_time != names.time ? " to " + last_time : "") + ")";
        unlisted -= last - start.index + 1;
    }
    if (listed.empty()) return tally.count == 0 ? "none." : std::to_string(tally.count) + ".";
    const point& start = tally.runs[0].first;
    const std::string title = tally.runs[0].names.title();
    const bool plain =
        title.empty() || title == tally.runs[0].names.time || title == std::to_string(start.index);
    return joined(listed) + (unlisted > 0 ? " and " + std::to_string(unlisted) + " more" : "") +
           ". The first" + (plain ? "" : ", labelled " + in_quotes(title) + ",") +
           (is_above(start) ? " is above the upper limit." : " is below the lower limit.");
}

/// Those of the latest change; none if there has been none, or the chart has one variable.
inline std::vector<cause> latest_causes(const chart_run& run) {
    const incident* latest = run.incident_state().latest(false);
    return latest != nullptr ? latest->causes : std::vector<cause>();
}

/// Such as "a step at 42 to a mean of 20.02".
inline std::string change_words(const chart_run& run, const change& found) {
    const chart_view& view = log_of(run).view;
    const std::vector<cause> causes = latest_causes(run);
    const std::string level =
        !view.variables.empty()
            ? "a distance of " + numeral(found.level, 3) +
                  (causes.empty() ? "" : ", through " + in_quotes(causes[0].variable))
        : found.chart == watch::mean
            ? "a " + view.level_name + " of " +
                  measurement(found.level, 10 * run.fitted().model.measured.standard_error())
            : "a standard deviation of " + numeral(found.level, 3) +
                  (view.spread_of.empty() ? "" : " in the " + view.spread_of);
    return "a step at " + std::to_string(found.start) + " to " + level;
}

/// A variable that has lapsed while the chart goes on watching the others, or null.
inline const variable_log* partial_lapse(const run_log& log) {
    return log.has_readings && !log.signs.has_ceased() && !log.signs.is_stuck()
               ? log.lapsed_variable()
               : nullptr;
}

/// Why a run that has had subgroups is not watching; empty if it is.
inline std::string lapse_of(const chart_run& run) {
    const run_log& log = log_of(run);
    if (const incident* lapse = run.incident_state().unclosed(true);
        lapse != nullptr && lapse->start.index > run.monitor().count())
        return "it has had no row since " + time_text(log.signs.ties.last_time.value_or(0));
    if (run.status() < chart_status::no_data || log.watched == 0) return "";
    const variable_log* part = partial_lapse(log);
    const vital_signs& signs = part != nullptr ? part->signs : log.signs;
    const std::string name =
        part == nullptr
            ? ""
            : in_quotes(
                  log.view.variables[static_cast<std::size_t>(part - log.variables.data())].name);
    if (run.status() == chart_status::stuck)
        return (name.empty() ? "its readings" : "the readings of " + name) +
               " have stayed the same for the last " + count_of(signs.ties.length, "subgroup") +
               (signs.ties.longest > 0 ? ", where they did so for at most " +
                                             std::to_string(signs.ties.longest) + " before"
                                       : "") +
               ". Check the instrument and its link";
    return (name.empty() ? "it" : name) + " has had no reading in the last " +
           count_of(signs.ties.missing, "subgroup");
}

/// A status as it is shown to people.
inline std::string status_words(chart_status status) {
    return status == chart_status::no_data ? "no data" : word_for(status);
}

/// How many signals there were, and which chart gave them.
inline section signal_section(const chart_run& run) {
    const run_log& log = log_of(run);

    const std::string watched =
        count_of(log.watched, "subgroup") + " monitored (" + std::to_string(log.first) +
        (log.watched > 1 ? "-" + std::to_string(log.first + log.watched - 1) : "") +
        (log.collected > 0
             ? ", of which " + std::to_string(log.collected) + " were collected after changes"
             : "") +
        ")";
    if (log.any.count == 0) return {"Signals", "None in the " + watched + "."};
    const bool single = log.each.size() == 1 && run.fitted().watched == watch::mean;
    if (run.fitted().is_exact())
        return {"Signals", std::to_string(log.any.count) + " of the " + watched + ": " +
                               signal_listing(log.each.back())};
    std::string text = std::to_string(log.any.count) + " of the " + watched + (single ? ":" : ".");
    for (std::size_t i = 0; i < log.each.size(); ++i)
        text += (single ? " " : " From the " + log.view.detectors[i].noun + ": ") +
                signal_listing(log.each[i]);
    return {"Signals", text};
}

/// The first runs of one detector's signals, with their labels.
inline section signal_table(const chart_run& run, const detector_view& detector,
                            const std::vector<signal_run>& runs) {
    const run_log& log = log_of(run);
    const watch own = detector.change_in == &raw_point::spread_change ? watch::spread : watch::mean;
    const auto shown = [&](double value) {
        return own == watch::mean ? measurement(value, run.fitted().model.measured.standard_error())
                                  : numeral(value, 4);
    };
    section table{detector.table_title,
                  runs.size() < log.most_runs ? "Each run of signals, as it began:"
                                              : "The first " + std::to_string(log.most_runs) +
                                                    " runs of signals, as they began:",
                  {{"label", "from", "to", detector.value_name, "EWMA"}}};
    for (const auto& [first, last, names, last_time] : runs)
        table.table.push_back({names.title().empty() ? "-" : in_quotes(names.title()),
                               std::to_string(first.index), std::to_string(last),
                               shown(first.value), shown(first.ewma)});
    for (auto& row : table.table) row.resize(detector.smooths ? 5 : 4);
    return table;
}

inline std::string point_words(const chart_run& run, const raw_point& p) {
    const auto shown = [&](double value) {
        return measurement(value, run.fitted().process.standard_error());
    };
    std::vector<std::string> parts;
    for (const detector_view& detector : log_of(run).view.detectors) {
        const point own = detector.point_in(p);
        if (run.fitted().is_exact() ? !detector.of_range : detector.of_range && !own.signal)
            continue;
        const bool began = detector.change_in != nullptr && p.*detector.change_in;
        parts.push_back(
            (own.size > 0 ? detector.value_name + " " + shown(own.value)
             : p.size > 0 ? "no " + detector.value_name
                          : "empty") +
            (detector.smooths ? ", EWMA " + shown(own.ewma) : "") +
            (own.signal ? ", SIGNAL: outside " : ", limits ") + shown(own.lower) + " to " +
            shown(own.upper) +
            (began ? " (likeliest: " + change_words(run, *(p.*detector.change_in)) + ")" : ""));
    }
    return joined(parts, "; ");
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
    return "a change at " + moment_words({collection.start, collection.start_names.title()}) +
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

/// Tells of the subgroups whose conditions were unlike the baseline's, for the first few charts.
inline void add_prediction_sections(const named_runs& runs, report& result) {
    constexpr std::size_t most_named = 5;
    std::size_t named = 0;
    for (const auto& [name, run] : runs) {
        const run_log& log = log_of(*run);
        if (log.outside.count + log.incomplete.count == 0 || ++named > most_named) continue;
        const std::string prefix = name.empty() ? "" : in_quotes(name) + ": ";
        if (log.outside.count > 0)
            result.sections.push_back(
                {"Outside", prefix + "In " + tally_words(log.outside) +
                                " a covariate lay outside its baseline range. There the limits "
                                "widen with the prediction's error."});
        if (log.incomplete.count == 0) continue;
        result.warnings.push_back(prefix + incomplete_words(log));
        result.sections.push_back({"Incomplete", result.warnings.back() + "."});
    }
}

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
inline void add_refit_sections(const named_runs& runs, report& result) {
    constexpr std::size_t most_named = 5;
    if (const auto table = rebaseline_table(runs)) result.sections.push_back(*table);
    std::size_t learning = 0, complete = 0, stalled = 0, warned = 0;
    std::string stalls;
    for (const auto& [name, run] : runs) {
        const std::string prefix = name.empty() ? "" : in_quotes(name) + ": ";
        if (const setback* last = last_of_new_baseline(run->setbacks());
            last != nullptr && ++warned <= most_named)
            result.warnings.push_back(prefix + last->message);
        if (!run->fitted().refits.learn) continue;
        if (name.empty()) return result.sections.push_back({"Learning", learning_words(*run)});
        const refit_state& state = run->refitting();
        ++(stretch_wanted(run->fitted()) == 0          ? complete
           : state.stalled.empty() || state.collecting ? learning
                                                       : stalled);
        if (!state.stalled.empty() && !state.collecting && stalled <= most_named)
            stalls += " " + prefix + "the " + state.stalled + ".";
    }
    if (learning + complete + stalled > 0)
        result.sections.push_back({"Learning", "It goes on in " + count_of(learning, "chart") +
                                                   ", is complete in " + std::to_string(complete) +
                                                   " and has stalled in " +
                                                   std::to_string(stalled) + "." + stalls});
}

}  // namespace ewmachart::detail
