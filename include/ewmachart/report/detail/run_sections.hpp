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

inline std::string signal_listing(const signal_tally& tally) {
    if (tally.count == 0) return "none.";
    const std::string title = tally.names.title();
    return tally.listing() + ". The first" +
           (title.empty() || title == std::to_string(tally.first.index)
                ? ""
                : ", " + in_quotes(title) + ",") +
           (is_above(tally.first) ? " is above the upper limit." : " is below the lower limit.");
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
        return "it has had no row since " +
               (log.signs.ties.by_turns ? "its subgroup " + std::to_string(run.monitor().count()) +
                                              ", while others go on"
                                        : time_text(log.signs.ties.last_time.value_or(0)));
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

/// Such as "the mean went from 10.02 to 12.97, and sigma from 1.01 to 0.98".
inline std::string refit_words(const chart_run& run, const refit& done) {
    const double resolution = 10 * (done.previous_sigma > 0 ? done.previous_sigma : 1);
    return "the " + (log_of(run).view.of_rate ? log_of(run).view.level_name : "mean") +
           (done.variable.empty() ? "" : " of " + in_quotes(done.variable)) + " went from " +
           measurement(done.previous_mean, resolution) + " to " +
           measurement(done.mean, resolution) + ", and sigma from " +
           numeral(done.previous_sigma, 3) + " to " + numeral(done.sigma, 3);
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

/// Tells how learning goes, and of the subgroups whose conditions were unlike the baseline's, for
/// the first few charts. It adds the runs' own warnings too.
inline void add_run_sections(const named_runs& runs, report& result) {
    constexpr std::size_t most_named = 5;
    std::map<std::string, std::size_t> told;
    for (const auto& [name, run] : runs) {
        const std::string prefix = name.empty() ? "" : in_quotes(name) + ": ";
        const auto tell = [&](const std::string& title, const std::string& text) {
            if (++told[title] <= most_named) result.sections.push_back({title, prefix + text});
        };
        const run_log& log = log_of(*run);
        if (run->fitted().refits.learn) tell("Learning", learning_words(*run));
        if (log.outside.count > 0)
            tell("Outside", "In " + tally_words(log.outside) +
                                " a covariate lay outside its baseline range. There the limits "
                                "widen with the prediction's error.");
        if (log.incomplete.count > 0) tell("Incomplete", incomplete_words(log) + ".");
        for (const std::string& warning : run->warnings())
            if (++told[""] <= most_named) result.warnings.push_back(prefix + warning);
    }
}

}  // namespace ewmachart::detail
