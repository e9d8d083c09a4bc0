// A set of charts in words: its table, its false alarms, its doubts and its faults.
#pragma once

#include <ewmachart/report/detail/brief.hpp>
#include <ewmachart/report/detail/design_sections.hpp>
#include <ewmachart/report/detail/verdicts.hpp>

namespace ewmachart::detail {

/// The members that have a chart: first those that are not watching or not stable, then by the
/// share of their points that signal, and then by doubt. Stages keep their order.
inline std::vector<const set_member*> worst_first(const chart_set& set,
                                                  const report_options& options, bool staged) {
    std::vector<const set_member*> order;
    for (const set_member& one : set.members)
        if (one.run) order.push_back(&one);
    const auto rank = [&](const set_member* one) {
        const double share = static_cast<double>(one->run->signal_count()) /
                             static_cast<double>(max_of<std::uint64_t>(one->run->watched(), 1));
        return std::tuple(options.monitored && one->status() >= chart_status::no_data,
                          options.monitored && is_unstable(*one->run),
                          options.monitored ? share : 0,
                          main_doubt(one->run->fitted().warnings) != nullptr);
    };
    if (!staged)
        std::stable_sort(order.begin(), order.end(),
                         [&](auto* a, auto* b) { return rank(a) > rank(b); });
    return order;
}

inline std::string caption_of(const set_member& one, const report_options& options) {
    const std::uint64_t count = one.run->signal_count();
    const std::string doubt = main_doubt(one.run->fitted().warnings) != nullptr ? "in doubt" : "";
    if (!options.monitored) return doubt;
    if (one.status() >= chart_status::no_data) return "not watching: " + status_words(one.status());
    return (count == 0 ? "no signals" : count_of(count, "signal")) + " in " +
           std::to_string(one.run->watched()) + (doubt.empty() ? "" : ", " + doubt);
}

inline section table_of(const std::vector<const set_member*>& order, const report_options& options,
                        bool staged) {
    constexpr std::size_t most_rows = 200;
    section table{"Charts",
                  count_of(order.size(), "chart"),
                  {{"name", "status", "moved", "since", "signals", "centre", "lower", "upper",
                    "baseline", "Cpk"}},
                  true};
    const auto signalled = std::count_if(order.begin(), order.end(),
                                         [](auto* one) { return one->run->signal_count() > 0; });
    table.text +=
        (options.monitored ? ", of which " + std::to_string(signalled) + " signalled" : "") +
        (staged ? "" : ", the worst first") +
        (order.size() > most_rows ? " (" + options.words({"listing"}) + " lists all):" : ":");
    for (std::size_t i = 0; i < min_of(order.size(), most_rows); ++i) {
        const chart_run& run = *order[i]->run;
        const control_chart& fitted = run.fitted();
        const incident* latest = run.incident_state().latest(false);
        const amount_style shown(fitted, {.unit = order[i]->unit, .per = options.per});
        const reading_band limits =
            level_limits(fitted).value_or(reading_band{.expected = fitted.model.measured.mean});
        const auto limit = [&](double value) {
            return is_finite(value) ? shown.number(value) : "-";
        };
        const std::optional<capability> found = run.capability();
        table.table.push_back(
            {clipped(order[i]->name, 32), status_words(order[i]->status()),
             latest == nullptr ? "-" : direction_of(*latest),
             latest == nullptr            ? "-"
             : latest->start.time.empty() ? std::to_string(latest->start.index)
                                          : latest->start.time,
             std::to_string(run.signal_count()) + "/" + std::to_string(run.watched()),
             shown(limits.expected), limit(limits.low), limit(limits.high),
             main_doubt(fitted.warnings) != nullptr ? "in doubt"
             : fitted.baseline                      ? "sound"
                                                    : "none",
             found ? numeral(found->cpk, 3) + (found->stable && found->normal ? "" : "?") : "-"});
    }
    if (std::none_of(order.begin(), order.end(),
                     [](auto* one) { return one->run->options().spec.is_given(); }))
        for (auto& row : table.table) row.pop_back();
    if (!options.monitored)
        for (auto& row : table.table) row.erase(row.begin() + 1, row.begin() + 5);
    return table;
}

/// Such as `"a", "b" and 7 more`.
inline std::string names_of(const std::vector<const set_member*>& some) {
    constexpr std::size_t most_named = 8;
    constexpr std::size_t longest_name =
        300;  // a metric with all its tags must be told from the next
    std::vector<std::string> names;
    for (std::size_t i = 0; i < min_of(some.size(), most_named); ++i)
        names.push_back(in_quotes(some[i]->name, longest_name));
    return joined(names) + (some.size() > most_named
                                ? " and " + std::to_string(some.size() - most_named) + " more"
                                : "");
}

/// For a member that is not stable.
inline std::string trouble_words(const set_member& one, const report_options& options) {
    const chart_run& run = one.run.value();
    const incident* open = run.incident_state().unclosed(false);
    return open != nullptr
               ? incident_words(run, *open, {run.fitted(), {.unit = one.unit, .per = options.per}})
               : collection_words(run);
}

/// A sentence on those whose rows stopped before they had a chart, if there are any.
inline std::string stops_in_baselines(std::vector<const set_member*> some) {
    std::erase_if(some, [](const set_member* one) { return !one->collected || !one->has_stopped; });
    return some.empty() ? "" : " The rows of " + names_of(some) + " have stopped.";
}

inline std::string verdict_on(const chart_set& set, const report_options& options) {
    std::vector<const set_member*> unstable, returned, moved, lapsed, blind;
    const std::vector<const set_member*> present = set.present();
    for (const set_member* one : present) {
        if (one->run && blind_warning(one->run->fitted()) != nullptr) blind.push_back(one);
        if (one->status() >= chart_status::no_data || one->collected)
            lapsed.push_back(one);
        else if (is_on_new_baseline(*one->run))
            moved.push_back(one);
        else if (is_unstable(*one->run) || unexplained_changes(*one->run) > 0)
            (is_unstable(*one->run) ? unstable : returned).push_back(one);
    }
    std::string text = "Stable now.";
    if (!unstable.empty())
        text = "Not stable: " + names_of(unstable) +
               (unstable.size() > 1 ? ". In the first, " : ", in which, ") +
               trouble_words(*unstable[0], options) + ". Look for what changed then.";
    else if (lapsed.size() == present.size())
        return "Not watching: no chart of the set is." + stops_in_baselines(lapsed);
    else if (!lapsed.empty())
        text = "Not watching: " + names_of(lapsed) + ". The others are stable now.";
    if (!returned.empty()) text += " Signalled earlier, but back now: " + names_of(returned) + ".";
    if (!moved.empty()) text += " Changed, and on a new baseline: " + names_of(moved) + ".";
    if (!lapsed.empty() && !unstable.empty()) text += " Not watching: " + names_of(lapsed) + ".";
    if (!blind.empty()) {
        const std::string caveat = "Nearly blind: " + names_of(blind) +
                                   (blind.size() > 1 ? ". For the first, " : ", since ") +
                                   blind_warning(blind[0]->run->fitted())->message + ".";
        return unstable.empty() ? caveat + " Otherwise: " + text : text + " " + caveat;
    }
    return text + (text == "Stable now." ? " Carry on." : "");
}

/// A section for each reason for which charts are not watching. It is also a warning, unless the
/// set is merely young or has had no new data at all.
inline void add_lapses(const chart_set& set, report& result) {
    std::map<chart_status, std::vector<const set_member*>> lapsed;
    const std::vector<const set_member*> present = set.present();
    for (const set_member* one : present)
        if (one->fault.empty() && (one->collected || one->status() != chart_status::collecting))
            lapsed[one->status()].push_back(one);
    for (const auto& [status, some] : lapsed) {
        if (status != chart_status::collecting && status < chart_status::no_data) continue;
        const set_member& first = *some[0];
        const std::string cause =
            status == chart_status::collecting
                ? "its baseline has " + count_of(*first.collected, "subgroup") + " so far"
            : status == chart_status::fault ? "its data could not all be read"
            : first.run                     ? lapse_of(*first.run)
                                            : "its rows stopped before its baseline was complete";
        const std::string line =
            "ot watching (" + status_words(status) + "): " + names_of(some) +
            (cause.empty() ? "" : (some.size() > 1 ? ". For the first, " : ", since ") + cause);
        result.sections.push_back({"Status", "N" + line + "."});
        if (status != chart_status::collecting && (!cause.empty() || some.size() < present.size()))
            result.warnings.push_back("n" + line);
    }
}

/// A section and a warning for each kind of doubt, in the words of the first chart that has it.
inline void add_doubts(const chart_set& set, report& result) {
    std::map<concern, std::vector<const set_member*>> doubted;
    for (const set_member& one : set.members)
        if (const auto* doubt = one.run ? main_doubt(one.run->fitted().warnings) : nullptr)
            doubted[doubt->kind].push_back(&one);
    for (const auto& [kind, some] : doubted) {
        const std::string line = " guarantee is in doubt for " + names_of(some) +
                                 (some.size() > 1 ? ". For the first, " : ": ") +
                                 main_doubt(some[0]->run->fitted().warnings)->message;
        result.warnings.push_back("the" + line);
        result.sections.push_back({"In doubt", "The" + line + "."});
    }
}

/// The first few faults, and the first few warnings about data.
inline void add_faults(const chart_set& set, wording words, report& result) {
    constexpr std::size_t most_faults = 20;
    constexpr std::size_t most_warnings = 10;
    std::size_t faults = 0;
    std::size_t lesser = 0;
    for (const set_member& one : set.members) {
        if (!one.fault.empty() && ++faults <= most_faults) {
            result.warnings.push_back(
                in_quotes(one.name) +
                (one.run ? " is charted only up to a fault: " : " is not charted: ") + one.fault);
            result.sections.push_back({faults == 1 ? "Faults" : "", result.warnings.back() + "."});
        }
        for (const std::string& warning : one.warnings)
            if (++lesser <= most_warnings)
                result.warnings.push_back(in_quotes(one.name) + ": " + warning);
    }
    const std::string listed = ", which " + words({"listing"}) + " lists";
    if (faults > most_faults)
        result.warnings.push_back(std::to_string(faults - most_faults) +
                                  " more charts have faults" + listed);
    if (lesser > most_warnings)
        result.warnings.push_back(std::to_string(lesser - most_warnings) +
                                  " more warnings about values" + listed);
}

inline std::string separate_alarms(const std::vector<const control_chart*>& charts, double interval,
                                   const report_options& options) {
    const wording words = options.words;
    const design_record& design = charts[0]->design;
    const bool promised = design.criterion == criterion_kind::guaranteed;
    const std::string each =
        design.criterion == criterion_kind::given
            ? "If their parameters are right"
            : "Each chart is designed to run " + numeral(design.bound()) +
                  " subgroups between false alarms" +
                  (promised ? ", with " + percent(1 - design.risk) + " confidence" : "") +
                  ". At just that";
    const bool can_join = charts.size() > 1 && charts[0]->baseline &&
                          (promised || design.criterion == criterion_kind::known);
    return each + ", some chart of the set raises one about every " + duration(interval) +
           " subgroups." + (promised ? " Most charts run longer, and a few less." : "") +
           (can_join ? " With " + words({"together"}) + " the whole set would run " +
                           numeral(design.bound()) + "."
                     : " A larger " + words({"arl0"}) + " makes them rarer.");
}

inline void add_alarm_section(const chart_set& set, const report_options& options, report& result) {
    const auto interval = false_alarm_interval(set);
    if (!interval) return;
    std::vector<const control_chart*> charts;
    for (const set_member* one : set.present())
        if (one->run) charts.push_back(&one->run->fitted());
    std::stable_partition(charts.begin(), charts.end(), [](const control_chart* one) {
        return !one->is_exact() && (!one->together || one->together->joined == 0);
    });
    const std::optional<set_record>& shared = charts[0]->together;
    if (!shared)
        return result.sections.push_back({"Together", separate_alarms(charts, *interval, options)});

    const design_record& own = charts[0]->design;
    std::string text =
        "The limits were designed for " + count_of(shared->charts, "chart") + ", so that " +
        set_promise(*shared) + ". For that, each chart runs " + numeral(own.bound()) +
        (shared->risk > 0 ? " with " + percent(1 - own.risk) + " confidence" : "") +
        ". A sampling time is one subgroup of every chart. If some report more often than others, "
        "count the subgroups of the busiest.";
    if (const auto late = std::count_if(
            charts.begin(), charts.end(),
            [](const control_chart* one) { return one->together && one->together->joined > 0; });
        late > 0)
        text += " " + count_of(static_cast<std::size_t>(late), "chart") +
                " joined later, with wider limits" +
                (shared->reserve > 0
                     ? " that keep this guarantee."
                     : ". The set now runs about " + duration(*interval) + " sampling times.");
    result.sections.push_back({"Together", text});
}

/// The table, the first fault or doubt, and the guarantee.
inline std::vector<section> set_in_brief(const chart_set& set,
                                         const std::vector<section>& sections) {
    std::vector<section> all{sections.front()};
    const auto trouble = std::find_if(sections.begin(), sections.end(), [](const section& one) {
        return one.title == "Faults" || one.title == "In doubt";
    });
    if (trouble != sections.end()) all.push_back(*trouble);
    for (const set_member& one : set.members)
        if (one.run && !one.run->fitted().is_exact()) {
            const control_chart& fitted = one.run->fitted();
            const std::optional<double> interval = false_alarm_interval(set);
            if (fitted.together)
                all.push_back({"Guarantee", "A" + set_promise(*fitted.together).substr(1) + "."});
            else if (interval)
                all.push_back(
                    {"Guarantee",
                     "It is for each chart alone. The set raises a false alarm about every " +
                         duration(*interval) + " subgroups."});
            break;
        }
    return all;
}

}  // namespace ewmachart::detail
