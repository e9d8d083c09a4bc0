// How a set makes its members, collects their baselines and passes on their alerts.
#pragma once

#include <ewmachart/monitoring/chart_set.hpp>

namespace ewmachart::detail {

inline void pass_on(const set_member& one, std::vector<alert>& alerts) {
    for (const alert& own : one.run.value().alerts()) alerts.emplace_back(own).chart = one.name;
}

/// The sampling times that were missed between two times, either of which may be unknown.
inline std::size_t missed_between(std::optional<double> earlier, std::optional<double> later,
                                  double interval) {
    return earlier && later ? missed_in(*later - *earlier, interval) : 0;
}

inline void chart_next(set_member& one, const sample& subgroup, const point_label& names,
                       std::vector<alert>& alerts) {
    chart_run& run = one.run.value();
    if (const std::size_t missed = missed_between(log_of(run).signs.ties.last_time,
                                                  subgroup.at.time, run.fitted().reading.interval))
        run.skip(missed);
    run.update_sample(subgroup, names);
    pass_on(one, alerts);
}

/// The usual seconds between the first subgroups; 0 if they are irregular.
inline double interval_of(const collected_baseline& held, std::size_t length) {
    std::vector<double> steps;
    for (std::size_t i = 1; i < length; ++i)
        if (const auto earlier = held.subgroups[i - 1].readings.at.time,
            later = held.subgroups[i].readings.at.time;
            earlier && later)
            steps.push_back(*later - *earlier);
    return usual_interval(steps);
}

inline subgroups first_subgroups(const collected_baseline& held, std::size_t length,
                                 const recipe& how) {
    const double interval = interval_of(held, length);
    const input_form input = input_for(how);
    subgroups data;
    for (std::size_t i = 0; i < length; ++i) {
        const sample& one = held.subgroups[i].readings;
        if (const std::size_t missed =
                i > 0 && !input.counts
                    ? missed_between(held.subgroups[i - 1].readings.at.time, one.at.time, interval)
                    : 0)
            data.add_break(missed);
        add_sample(data, one, input);
    }
    return data;
}

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_API std::vector<alert> chart_set::update(std::string_view name, const sample& subgroup,
                                                   const point_label& names) {
    constexpr const char* function = "chart_set::update";
    constexpr double largest = 1e150, latest = 1e11;
    for (const double value : subgroup.values)
        detail::require(detail::is_nan(value) || std::abs(value) <= largest, function, "value",
                        value, "be within 1e150 of zero, or NaN if it is missing");
    detail::require(std::abs(subgroup.at.time.value_or(0)) <= latest, function, "time",
                    subgroup.at.time.value_or(0), "be in seconds from 1970, and so within 1e11");
    const std::size_t place = place_of(name);
    if (place == members.size()) {
        members.push_back({.name = std::string(name), .collected = 0});
        place_of(name);
    }
    std::vector<alert> alerts;
    set_member& one = members[place];
    one.run ? detail::chart_next(one, subgroup, names, alerts)
            : collect(one, subgroup, names, alerts);
    // The others' feeds are checked in turn. In a large set, doing so at every update would double
    // its cost.
    constexpr std::size_t small_set = 100, updates_each = 8;
    const std::size_t stride = members.size() > small_set ? updates_each : 1;
    if (++checked_ % stride != 0 || !subgroup.at.time) return alerts;
    if (set_member& other = members[checked_ / stride % members.size()]; other.run) {
        other.run->check_feed(*subgroup.at.time);
        detail::pass_on(other, alerts);
    }
    return alerts;
}

EWMACHART_API std::vector<alert> chart_set::check_feeds(
    std::chrono::system_clock::time_point time) {
    std::vector<alert> alerts;
    for (std::size_t i = 0; i < members.size(); ++i) {
        set_member& one = members[i];
        if (!one.run || place_of(one.name) != i) continue;
        one.run->check_feed(std::chrono::duration<double>(time.time_since_epoch()).count());
        detail::pass_on(one, alerts);
    }
    return alerts;
}

EWMACHART_API std::vector<alert> chart_set::new_baseline(std::string_view name) {
    chart_run& run = (*this)[name];
    set_member& one = members[place_of(name)];
    std::vector<alert> alerts;
    run.close_incidents();
    detail::pass_on(one, alerts);
    one.baseline = {.before = run.monitor().count(),
                    .together = run.fitted().together,
                    .incidents = run.incident_state()};
    one.run.reset();
    one.collected = 0;
    ++incomplete_;
    return alerts;
}

/// The set's guarantee is designed once all the baselines are complete, or the first has waited as
/// long again. A member that comes later is fitted by itself, and joins the set.
EWMACHART_API void chart_set::collect(set_member& one, const sample& subgroup,
                                      const point_label& names, std::vector<alert>& alerts) {
    detail::require_size("chart_set", "baseline", options.baseline, 2);
    if (!fitter_) {
        fitter_.emplace(options.how,
                        options.together ? guarantee_for::open_set : guarantee_for::each);
        for (const set_member& other : members)
            if (other.run) fitter_->resume(other.run->fitted());
    }
    if (!one.collected) ++incomplete_;
    one.baseline.subgroups.push_back({subgroup, names});
    const std::size_t held = one.collected.emplace(one.baseline.subgroups.size());
    if (held == options.baseline) --incomplete_;
    if (held >= options.baseline &&
        (!fitter_->awaits_design() || incomplete_ == 0 || held >= 2 * options.baseline))
        fit_complete(alerts);
}

EWMACHART_API void chart_set::fit_complete(std::vector<alert>& alerts) {
    std::vector<std::size_t> places;
    std::vector<subgroups> baselines;
    for (std::size_t i = 0; i < members.size(); ++i) {
        if (members[i].run || members[i].baseline.subgroups.size() < options.baseline) continue;
        places.push_back(i);
        baselines.push_back(
            detail::first_subgroups(members[i].baseline, options.baseline, options.how));
        fitter_.value().keep_part(i, members[i].baseline.together);
    }
    std::vector<fit_outcome> found = fitter_.value().fit(baselines, places);
    for (std::size_t k = 0; k < places.size(); ++k) {
        set_member& one = members[places[k]];
        one.fault = found[k].fault;
        if (std::optional<control_chart>& fitted = found[k].chart) {
            begin_run(one, *std::move(fitted), alerts);
            continue;
        }
        // The baseline was refused, so another is collected.
        collected_baseline& held = one.baseline;
        held.before += std::exchange(held.subgroups, {}).size();
        held.incidents.begin_lapse(incident_kind::fault, {held.before}, {held.before});
        for (alert& own : std::exchange(held.incidents.alerts, {}))
            alerts.push_back({own, one.name});
        one.collected = 0;
        ++incomplete_;
    }
}

EWMACHART_API void chart_set::begin_run(set_member& one, control_chart fitted,
                                        std::vector<alert>& alerts) const {
    const collected_baseline held = std::exchange(one.baseline, {});
    fitted.reading.interval =
        input_of(fitted.model).counts ? 0 : detail::interval_of(held, options.baseline);
    fitted.law.reset();
    run_options own = options.runs;
    own.baseline = options.baseline;
    own.before = held.before;
    one.run.emplace(std::move(fitted), own).inherit(held.incidents);
    one.collected.reset();
    for (const auto& [readings, names] : held.subgroups)
        detail::chart_next(one, readings, names, alerts);
}

}  // namespace ewmachart
