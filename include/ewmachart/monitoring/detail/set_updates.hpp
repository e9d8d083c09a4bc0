// How a set makes its members, collects their baselines and passes on their alerts.
#pragma once

#include <ewmachart/monitoring/chart_set.hpp>

namespace ewmachart::detail {

/// So many members stay in the cache between their updates.
inline constexpr std::size_t small_set = 100;

inline void pass_on(const set_member& one, std::vector<alert>& alerts) {
    for (const alert& own : one.run ? one.run->alerts() : one.baseline.incidents.alerts)
        alerts.emplace_back(own).chart = one.name;
}

inline void chart_next(set_member& one, const sample& subgroup, const point_label& names,
                       std::vector<alert>& alerts) {
    one.run.value().update_sample(subgroup, names);
    pass_on(one, alerts);
}

inline void check_feed(set_member& one, std::optional<double> time, std::uint64_t turns,
                       std::vector<alert>& alerts) {
    if (one.run)
        one.run->check_feed(time, turns);
    else
        one.has_stopped = one.baseline.check_feed(time, turns);
    pass_on(one, alerts);
}

}  // namespace ewmachart::detail

namespace ewmachart {

/// The place of the member with this name, which is added if there is none. In a large set, its
/// memory has been asked for.
EWMACHART_API std::size_t chart_set::fetch(std::string_view name) {
    const bool is_expected = expected_ < footprints_.size() && indexed_ == members.size() &&
                             places_.size() == indexed_ && expected_ < indexed_ &&
                             members[expected_].name == name;
    const std::size_t place = is_expected ? expected_ : place_of(name);
    if (place == members.size()) members.push_back({.name = std::string(name), .collected = 0});
    if (members.size() <= detail::small_set) return place;
    footprints_.resize(members.size() + 4);
    expected_ = place + 1;
    footprints_[is_expected ? expected_ : place].prefetch();
    footprints_[place + 2].prefetch_list();
    EWMACHART_DETAIL_PREFETCH(&footprints_[place + 4]);
    // A run's memory moves now and then, as incidents come and go.
    constexpr std::uint64_t renewal = 64;
    if (const set_member& one = members[place];
        one.run && (one.run->monitor().count() + place) % renewal == 0) {
        detail::footprint& own = footprints_[place];
        own.spans.clear();
        own.add_bytes(&one.name, sizeof(std::string));
        own.add(one.name);
        own.add_bytes(&one.run.value() + 1, 1);  // where an optional marks that it has a value
        add_to(own, *one.run);
    }
    return place;
}

EWMACHART_API std::vector<alert> chart_set::update(std::string_view name, const sample& subgroup,
                                                   const point_label& names) {
    constexpr const char* function = "chart_set::update";
    constexpr double largest = 1e150, latest = 1e11;
    for (const double value : subgroup.values)
        detail::require(detail::is_nan(value) || std::abs(value) <= largest, function, "value",
                        value, "be within 1e150 of zero, or NaN if it is missing");
    detail::require(std::abs(subgroup.at.time.value_or(0)) <= latest, function, "time",
                    subgroup.at.time.value_or(0), "be in seconds from 1970, and so within 1e11");
    const std::size_t place = fetch(name);
    std::vector<alert> alerts;
    set_member& one = members[place];
    point_label own = names;
    own.turn = ++turns;
    one.run ? detail::chart_next(one, subgroup, own, alerts)
            : collect(place, subgroup, own, alerts);
    // The others' feeds are checked in turn. In a large set, doing so at every update would double
    // its cost.
    constexpr std::size_t updates_each = 8;
    const std::size_t stride = members.size() > detail::small_set ? updates_each : 1;
    if (turns % stride == 0)
        detail::check_feed(members[turns / stride % members.size()], subgroup.at.time, turns,
                           alerts);
    return alerts;
}

EWMACHART_API std::vector<alert> chart_set::check_feeds(
    std::chrono::system_clock::time_point time) {
    std::vector<alert> alerts;
    const double now = std::chrono::duration<double>(time.time_since_epoch()).count();
    for (std::size_t i = 0; i < members.size(); ++i)
        if (place_of(members[i].name) == i) detail::check_feed(members[i], now, 0, alerts);
    return alerts;
}

EWMACHART_API std::vector<alert> chart_set::new_baseline(std::string_view name) {
    chart_run& run = (*this)[name];
    set_member& one = members[place_of(name)];
    std::vector<alert> alerts;
    one.baseline = collected_baseline::after(run);
    detail::pass_on(one, alerts);
    one.run.reset();
    one.collected = lagging_ = 0;
    return alerts;
}

EWMACHART_API void chart_set::fit_waiting(
    const std::function<void(std::size_t, fit_outcome, const subgroups&)>& begin) {
    std::vector<std::size_t> places, parts;
    std::vector<subgroups> baselines;
    for (auto& [place, held] : std::exchange(waiting_, {})) {
        places.push_back(place);
        baselines.push_back(std::move(held.first));
        fitter.value().keep_part(parts.emplace_back(held.second), members[place].baseline.together);
    }
    std::vector<fit_outcome> found = fitter.value().fit(baselines, parts);
    for (std::size_t k = 0; k < places.size(); ++k)
        begin(places[k], std::move(found[k]), baselines[k]);
}

/// The set's guarantee is designed once all the baselines are complete, or the first has waited as
/// long again. A member that comes later is fitted by itself, and joins the set.
EWMACHART_API void chart_set::collect(std::size_t place, const sample& subgroup,
                                      const point_label& names, std::vector<alert>& alerts) {
    detail::require_size("chart_set", "baseline", options.baseline, 2);
    const auto await_if_complete = [this](std::size_t own) {
        if (collected_baseline& held = members[own].baseline;
            held.length == 0 && held.subgroups.size() >= options.baseline)
            await_fit(
                own,
                held.complete(options.baseline, input_for(options.how), 1, has_memory(options.how)),
                own);
    };
    if (!fitter) {
        fitter.emplace(options.how,
                       options.together ? guarantee_for::open_set : guarantee_for::each);
        for (std::size_t i = 0; i < members.size(); ++i)
            members[i].run ? fitter->resume(members[i].run->fitted()) : await_if_complete(i);
    }
    set_member& one = members[place];
    one.baseline.end_silence(subgroup, names);
    detail::pass_on(one, alerts);
    one.baseline.add(subgroup, names);
    one.collected = one.baseline.subgroups.size();
    one.has_stopped = false;
    await_if_complete(place);
    if (one.baseline.length > 0 &&
        (!fitter->awaits_design() || is_complete() || one.baseline.is_overdue()))
        fit_waiting([&](std::size_t own, fit_outcome found, const subgroups&) {
            begin_run(members[own], std::move(found), alerts);
        });
}

/// If the baseline was refused, another is collected.
EWMACHART_API void chart_set::begin_run(set_member& one, fit_outcome found,
                                        std::vector<alert>& alerts) const {
    one.fault = found.fault;
    if (!found.chart) {
        one.baseline.abandon(one.baseline.before + one.baseline.subgroups.size());
        detail::pass_on(one, alerts);
        one.collected = 0;
        return;
    }
    const collected_baseline held = std::exchange(one.baseline, {});
    found.chart->repeats.pace.interval = held.interval;
    found.chart->law.reset();
    run_options own = options.runs;
    own.baseline = held.length;
    own.before = held.before;
    one.run.emplace(*std::move(found.chart), own).inherit(held.incidents);
    one.collected.reset();
    held.subgroups.for_each([&](const named_subgroup& next, std::size_t) {
        detail::chart_next(one, next, next, alerts);
    });
}

}  // namespace ewmachart
