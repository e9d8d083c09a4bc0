// Whether a process is stable, and what to do if it is not, in plain words.
#pragma once

#include <ewmachart/kinds/detail/sensitivity.hpp>
#include <ewmachart/report/detail/amounts.hpp>
#include <ewmachart/report/detail/run_sections.hpp>

namespace ewmachart::detail {

/// Whether a change is still there. A chart of forecast errors may fall silent meanwhile.
inline bool is_unstable(const chart_run& run) {
    return run.refitting().collecting || run.incident_state().open;
}

/// Such as "up" or "spread down". For several variables, it is the name of the likeliest cause.
inline std::string direction_of(const incident& one) {
    if (one.is_lapse()) return word_for(one.what);
    if (!one.causes.empty()) return clipped(one.causes[0].variable, 16);
    return std::string(one.what == incident_kind::spread    ? "spread "
                       : one.what == incident_kind::extreme ? "spike "
                       : one.drifts                         ? "drift "
                                                            : "") +
           (one.is_up() ? "up" : "down");
}

inline std::string cause_words(const incident& one, const amount_style& shown) {
    const cause& first = one.causes[0];
    std::vector<std::string> others;
    for (std::size_t i = 1; i < one.causes.size(); ++i)
        others.push_back(in_quotes(one.causes[i].variable));
    return "the variables left their usual pattern, most likely through " +
           in_quotes(first.variable) + ", whose mean went from " +
           shown.number(first.before, first.sigma) + " to " +
           shown.number(one.after.value_or(first.after), first.sigma) +
           (others.empty() ? "" : " (or else through " + joined(others) + ")");
}

/// Such as "the mean moved up by 1.4, from 180.1 to 181.5".
inline std::string move_words(const chart_run& run, const incident& one,
                              const amount_style& shown) {
    if (one.is_lapse())
        return one.what == incident_kind::no_data ? "the readings stopped"
               : one.what == incident_kind::stuck ? "the readings stuck"
                                                  : "readings could not be read, or gave no chart";
    if (!one.causes.empty()) return cause_words(one, shown);
    const chart_view& view = log_of(run).view;
    const double before = one.before.value_or(0), after = one.after.value_or(0);
    const std::string moved =
        std::string(one.drifts ? " drifted" : " moved") + (one.is_up() ? " up" : " down");
    const std::string levels = ", from " + shown.number(before) + " to " + shown(after);
    if (one.what == incident_kind::spread) return "the standard deviation" + moved + levels;
    return (one.what == incident_kind::extreme ? "a single " : "the ") + view.level_name + moved +
           " by " + shown.number(std::abs(after - before)) + levels +
           (view.adjusted ? ", once what was expected is allowed for" : "");
}

inline std::string incident_words(const chart_run& run, const incident& one,
                                  const amount_style& shown) {
    return "at " + moment_words(one.start) + ", " + move_words(run, one, shown) +
           (one.end && one.what != incident_kind::extreme && !one.rebaselined
                ? ", until " + moment_words(*one.end)
                : "");
}

/// If a long run's brief changes were no more than its ARL allows, the words for that.
inline std::string as_by_chance(const chart_run& run) {
    const incident_log& all = run.incident_state();
    const design_record& design = run.fitted().design;
    const double allowed =
        static_cast<double>(all.watched) / (design.criterion == criterion_kind::given
                                                ? design.nominal_arl.value_or(infinity<double>)
                                                : design.bound());
    if (run.fitted().is_exact() || all.brief == 0 || allowed < 1 ||
        static_cast<double>(all.brief) > allowed + 2 * std::sqrt(allowed))
        return "";
    return count_of(all.brief, "brief incident") + " in " + count_of(all.watched, "subgroup") +
           ", which is no more than chance would give: the limits allow about " +
           numeral(std::round(allowed)) + " false alarms";
}

/// The number of a run's changes that are not put down to chance.
inline std::uint64_t unexplained_changes(const chart_run& run) {
    const incident_log& all = run.incident_state();
    return all.changes - (as_by_chance(run).empty() ? 0 : min_of(all.brief, all.changes));
}

/// The change that the verdict tells of, or null. Later false alarms do not take its place.
inline const incident* told_change(const chart_run& run) {
    const incident_log& all = run.incident_state();
    if (!is_unstable(run) && !as_by_chance(run).empty())
        for (const incident& one : all.kept)
            if (one.number == all.marked) return &one;
    return all.latest(false);
}

/// Whether that change was given a new baseline.
inline bool is_on_new_baseline(const chart_run& run) {
    const incident* latest = told_change(run);
    return latest != nullptr && latest->rebaselined && !run.refitting().collecting;
}

inline std::string verdict_on_changes(const chart_run& run, const amount_style& shown) {
    const incident* latest = told_change(run);
    const bool doubted = main_doubt(run.fitted().warnings) != nullptr;
    if (const refit_state& state = run.refitting(); state.collecting)
        return "Not stable: " + collection_words(run) + "." +
               (latest != nullptr ? " At" + incident_words(run, *latest, shown).substr(2) + "."
                                  : "") +
               (state.collection.former ? " Provisional limits watch meanwhile."
                                        : " The old limits watch meanwhile.") +
               (state.stalled.empty() ? "" : " So far, " + state.stalled + ".");
    if (latest == nullptr)
        return std::string("Stable: the chart has not signalled. ") +
               (doubted ? "Its guarantee is in doubt, however: see why below." : "Carry on.");
    const std::string caution =
        doubted ? " First see why the guarantee is in doubt, since this may be a false alarm." : "";
    if (!latest->end)
        return "Not stable since " + moment_words(latest->start) + ": " +
               move_words(run, *latest, shown) +
               (run.incident_state().open.value().quiet == 0
                    ? "."
                    : ". The last point does not signal, but the readings have not clearly come "
                      "back.") +
               (run.fitted().refits.rebaseline > 0
                    ? " Look for what changed then. If it lasts, it will get a new baseline."
                    : " Look for what changed then, and fit a new baseline if the change is to "
                      "stay.") +
               caution;
    const std::string chance = as_by_chance(run);
    const std::string besides = chance.empty() ? "" : " The run also had " + chance + ".";
    if (latest->rebaselined)
        return "Stable now, on a new baseline, collected by subgroup " +
               std::to_string(latest->end->index) + ". At" +
               incident_words(run, *latest, shown).substr(2) +
               ". Look for what changed then, unless that was meant." + besides;
    const std::uint64_t count = unexplained_changes(run);
    if (count == 0) return "Stable, with " + chance + ". Carry on.";
    return "Stable now, but not throughout: " +
           (count > 1 ? "there were " + count_of(count, "change") + ". Last, " : "") +
           incident_words(run, *latest, shown) + ". It has come back. Look for what happened then" +
           (chance.empty() ? "; even a stable process raises a false alarm now and then." : ".") +
           caution + besides;
}

inline std::string verdict_on_status(const chart_run& run, const amount_style& shown) {
    const run_log& log = log_of(run);
    if (run.incident_state().watched == 0 || (log.watched == 0 && run.incidents().empty()))
        return "No data: there are no subgroups to monitor.";
    if (lapse_of(run).empty()) return verdict_on_changes(run, shown);
    const std::string lapse = " (" + status_words(run.status()) + "): " + lapse_of(run) + ".";
    if (partial_lapse(log) == nullptr) return "Not watching" + lapse;
    return "Not watching every variable" + lapse + " " +
           (run.incident_state().changes > 0 ? verdict_on_changes(run, shown)
                                             : "The chart has not signalled.");
}

/// A chart that is nearly blind says so before it calls a process stable.
inline std::string verdict_on(const chart_run& run, const control_chart& assessed,
                              const amount_style& shown) {
    const baseline_warning* blind = blind_warning(assessed);
    if (blind == nullptr || run.status() >= chart_status::no_data || is_unstable(run))
        return verdict_on_status(run, shown);
    return "Nearly blind: " + blind->message + ". " +
           (run.incident_state().changes == 0 ? "It has not signalled."
                                              : verdict_on_status(run, shown));
}

/// The latest incident but for those that the verdict tells of; empty if there is none.
inline std::string earlier_incident(const chart_run& run, const amount_style& shown) {
    const incident_log& all = run.incident_state();
    const bool tells = (partial_lapse(log_of(run)) != nullptr || lapse_of(run).empty()) &&
                       unexplained_changes(run) > 0;
    const incident* change = tells ? told_change(run) : nullptr;
    const std::uint64_t earlier =
        all.count - (change != nullptr ? 1 : 0) - (all.has_lapsed ? 1 : 0);
    for (auto one = all.kept.rbegin(); one != all.kept.rend(); ++one)
        if (&*one != change && &*one != all.unclosed(true))
            return (earlier > 1 ? count_of(earlier, "incident") + ", and lately: " : "Also: ") +
                   incident_words(run, *one, shown) + ".";
    return "";
}

/// The latest incidents of some runs, in the order of their starts.
inline void add_incident_table(const named_runs& runs, const report_options& options,
                               report& result) {
    constexpr std::size_t most_rows = 100;
    std::multimap<std::uint64_t, std::vector<std::string>> rows;
    const auto when = [](const occasion& one) {
        return one.time.empty() ? std::to_string(one.index) : clipped(one.time, 24);
    };
    for (const auto& [name, run] : runs)
        for (const amount_style shown(run->fitted(), options);
             const incident& one : run->incidents()) {
            const auto level = [&](std::optional<double> value) {
                return !value ? "-"
                              : shown.number(
                                    *value, one.causes.empty() ? shown.sigma : one.causes[0].sigma);
            };
            rows.insert({one.start.index,
                         {(name.empty() ? "" : clipped(name, 20) + ": ") + direction_of(one),
                          when(one.start),
                          one.rebaselined ? "new baseline"
                          : one.end       ? when(*one.end)
                                          : "-",
                          level(one.before), level(one.after)}});
        }
    if (rows.size() < 2) return;  // the verdict tells of one
    section& all = result.sections.emplace_back(
        section{"Incidents",
                "The last " + count_of(min_of(rows.size(), most_rows), "incident") + ":",
                {{"what", "from", "until", "before", "after"}},
                true});
    for (std::size_t left = rows.size(); const auto& [start, row] : rows)
        if (left-- <= most_rows) all.table.push_back(row);
}

}  // namespace ewmachart::detail
