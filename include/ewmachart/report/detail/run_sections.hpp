// A run's signals and changes, in words.
#pragma once

#include <ewmachart/detail/printable.hpp>
#include <ewmachart/detail/prose.hpp>
#include <ewmachart/monitoring/chart_run.hpp>

#include <string>
#include <vector>

namespace ewmachart::detail {

/// Such as "subgroup 12", or "2024-05-01 (subgroup 12)".
inline std::string moment_words(std::uint64_t position, const std::string& time) {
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
    const std::vector<episode>& all = log_of(run).episodes.kept;
    return all.empty() ? std::vector<cause>() : all.back().causes;
}

/// Such as "a step at 42 to a mean of 20.02".
inline std::string change_words(const chart_run& run, const change& found) {
    const chart_view& view = log_of(run).view;
    const std::vector<cause> causes = latest_causes(run);
    const std::string level =
        !view.variables.empty()
            ? "a distance of " + numeral(found.level, 3) +
                  (causes.empty()
                       ? ""
                       : ", through " + in_quotes(view.variables[causes[0].variable].name))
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
    const watch own = symptom_of(detector) == symptom::spread ? watch::spread : watch::mean;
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

}  // namespace ewmachart::detail
