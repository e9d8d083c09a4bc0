// What a run keeps of its signals and its points, in memory that does not grow without bound.
#pragma once

#include <ewmachart/monitoring/detail/incident_log.hpp>
#include <ewmachart/monitoring/detail/vital_signs.hpp>
#include <ewmachart/monitoring/refit.hpp>

namespace ewmachart::detail {

template <>
inline constexpr const char* word_list<chart_status> =
    "stable collecting signalled signal no_data stuck fault";

/// Of a point that signals.
inline bool is_above(const point& p) {
    return p.ewma > p.lower && (p.ewma >= p.upper || p.ewma - p.lower > p.upper - p.ewma);
}

/// The last refit or setback that was of a new baseline, or null.
template <std::semiregular Event>
const Event* last_of_new_baseline(const std::vector<Event>& all) {
    for (auto one = all.rbegin(); one != all.rend(); ++one)
        if (one->reason == refit_reason::rebaselined) return &*one;
    return nullptr;
}

/// The signals of one detector, or of any.
struct signal_tally {
    std::uint64_t count = 0;
    std::vector<std::uint64_t> positions;  ///< of the first few
    point first{};
    point_label names{};  ///< of the first

    void add(const point& p, const point_label& own, std::size_t most) {
        if (count == 0) std::tie(first, names) = std::tie(p, own);
        if (++count <= most) positions.push_back(p.index);
    }

    /// Such as "7, 9-10 and 12 more".
    std::string listing() const {
        return position_list({positions.begin(), positions.end()}, count);
    }
};

struct run_log {
    std::size_t most_signals;
    vital_signs signs;
    std::uint64_t last_signal = 0;  ///< the number that had been watched by then
    std::uint64_t first = 0;        ///< the position of the first point that was monitored
    std::uint64_t watched = 0;
    std::uint64_t breaks = 0;
    bool has_readings = false;              ///< among the subgroups that were watched
    std::vector<variable_log> variables{};  ///< as in the view
    incident_log incidents{};
    chart_view view{};
    signal_tally any{};
    std::vector<signal_tally> each{};  ///< one a detector
    std::vector<std::string> times{};  ///< of `any.positions`, if the points have times
    std::uint64_t change_count = 0;
    std::vector<change> changes{};
    double centre = 0;                               ///< of what `reading_of` gives, in control
    std::optional<trace> readings{};                 ///< of one variable, if pictures are wanted
    std::vector<trace> traces{};                     ///< one a detector, if pictures are wanted
    std::vector<std::vector<std::string>> causes{};  ///< of each of the `changes`
    signal_tally outside{};       ///< the subgroups with a covariate outside its baseline range
    signal_tally incomplete{};    ///< and those that lacked a time or a covariate
    std::uint64_t collected = 0;  ///< of those watched, the subgroups that went to new baselines
    std::vector<refit> refits{};  ///< the latest ones
    std::vector<setback> setbacks{};  ///< likewise

    /// The members that each update reads come first.
    void add_to(footprint& used) const {
        used.add_from(signs, incidents.most_kept);
        constexpr std::size_t usual_stretches = 6;
        for (const auto* past : {&incidents.level_up, &incidents.level_down, &incidents.spread_up})
            used.add_bytes(past->all.data(),
                           min_of(usual_stretches, past->all.capacity()) * sizeof(run_of_values));
        used.add_bytes(&view.point_name, sizeof(std::string));
        used.add(view.denominator);
        used.add_from(view.detectors, view.watches_less_spread);
    }

    /// Takes the chart that is in force from now on. Its variables need not be the last one's.
    void follow_chart(const control_chart& fitted, bool pictures) {
        const chart_view before = std::exchange(view, view_of(fitted));
        centre = view.point_name.empty() ? fitted.process.mean : fitted.model.measured.mean;
        signs.discrete = view.discrete;
        signs.constant = fitted.is_exact();
        signs.first_only = view.denominator > 0;
        signs.plots_means = view.quantity.empty() && !view.adjusted;
        each.resize(view.detectors.size());
        rematch_variables(before);
        if (!pictures) return;
        const auto rescale = [](std::optional<trace>& one, const process& scale) {
            (one ? *one : one.emplace()).scale = scale;
        };
        if (variables.empty())
            rescale(readings,
                    view.point_name.empty()
                        ? fitted.process
                        : process{view.reading_centre, fitted.model.measured.standard_error()});
        if (readings && view.of_rate) readings->floor = 0;
        for (std::size_t j = 0; j < variables.size(); ++j)
            rescale(variables[j].readings, view.variables[j].scale);
        traces.resize(view.detectors.size());
        for (std::size_t i = 0; i < traces.size(); ++i) {
            traces[i].scale = view.detectors[i].panel.scale;
            traces[i].floor = view.detectors[i].panel.floor;
            traces[i].is_distance = view.detectors[i].of_variables;
        }
    }

    void rematch_variables(const chart_view& before) {
        std::vector<variable_log> now(view.variables.size(), {{.ties = {}, .plots_means = true}});
        for (std::size_t j = 0; j < now.size(); ++j)
            for (std::size_t i = 0; i < variables.size(); ++i)
                if (before.variables[i].place == view.variables[j].place)
                    now[j] = std::move(variables[i]);
        variables = std::move(now);
    }

    template <std::invocable<trace&> Visit>
    void for_each_trace(Visit visit) {
        if (readings) visit(*readings);
        for (variable_log& one : variables)
            if (one.readings) visit(*one.readings);
        for (trace& one : traces) visit(one);
    }

    /// Adds to a list of which only the latest items are kept.
    template <std::movable Item>
    static void keep(std::vector<Item>& list, Item item) {
        constexpr std::size_t most = 1000;
        if (list.size() == most) list.erase(list.begin());
        list.push_back(std::move(item));
    }

    /// The status that its signals give it.
    chart_status signal_status() const {
        if (any.count == 0) return incidents.open ? chart_status::signalled : chart_status::stable;
        return last_signal + signs.ties.missing >= watched ? chart_status::signal
                                                           : chart_status::signalled;
    }

    /// The first variable that has ceased to come or to vary, or null.
    const variable_log* lapsed_variable() const {
        for (const variable_log& one : variables)
            if (one.signs.has_ceased() || one.signs.is_stuck()) return &one;
        return nullptr;
    }

    /// Notes whether the readings still come and vary.
    EWMACHART_DETAIL_INLINE void add_signs(const sample& subgroup, const point& p,
                                           const arrival& now, std::uint64_t turn,
                                           bool after_baseline) {
        if (const double time = signs.arrive(now, turn); time != vital_signs::no_time)
            signs.add_time(time, turn,
                           after_baseline && incidents.note_silence(signs, time, turn, now.index));
        else if (signs.ties.last_time && !signs.ties.by_turns)
            *signs.ties.last_time +=
                signs.ties.mean_step;  // it is taken to follow at the usual pace
        signs.add(subgroup, p, now, after_baseline);
        for (std::size_t j = 0; j < variables.size(); ++j)
            variables[j].add(subgroup, view.columns, view.variables[j], now, after_baseline);
    }

    /// Opens and closes the incidents of the feed and of the process.
    void add_to_incidents(const sample& subgroup, const raw_point& p, const arrival& now,
                          const raw_monitor& running, bool collects) {
        ++incidents.watched;
        const variable_log* part = lapsed_variable();
        const vital_signs& own =
            part != nullptr && !signs.has_ceased() && !signs.is_stuck() ? part->signs : signs;
        const bool has_ceased = own.has_ceased(), has_lapsed = has_ceased || own.is_stuck();
        if (const incident* lapse = incidents.unclosed(true);
            lapse != nullptr && signs.ties.missing == 0 && lapse->start.index <= now.index &&
            (lapse->what == incident_kind::fault ? lapse->detected.index < now.index : !has_lapsed))
            incidents.end_lapse(now.shown());
        if (has_lapsed)
            incidents.begin_lapse(
                has_ceased ? incident_kind::no_data : incident_kind::stuck,
                {now.index + 1 -
                     min_of(has_ceased ? own.ties.missing : own.ties.length - 1, now.index),
                 own.ties.since},
                now.shown());
        if (signs.ties.missing > 0) return;
        observation seen{.now = now,
                         .reading = reading_of(p, subgroup),
                         .is_lasting = collects,
                         .variables = &variables};
        if (view.denominator > 0)
            seen.weight = period_of("update", subgroup.values.data(), subgroup.values.size(),
                                    denominator::exposure)
                              .denominator /
                          view.denominator;
        if (incidents.usual.within > 0 && p.spread && p.spread->size > 1) {
            seen.variance = view.point_name.empty() ? std::pow(p.spread->value, 2)
                                                    : subgroup.variance(subgroup.plotted());
            seen.df = static_cast<double>(p.spread->size - 1);
        }
        if (p.signal) add_sides(p, running, seen);
        incidents.add(seen, view);
    }

    void add_sides(const raw_point& p, const raw_monitor& running, observation& seen) const {
        for (const detector_view& detector : view.detectors) {
            const point own = detector.point_in(p);
            const bool of_spread =
                detector.change_in == &raw_point::spread_change ||
                (detector.of_range && !is_finite(own.lower) && is_finite(p.lower));
            if (own.signal)
                (of_spread ? seen.spread_signal : seen.level_signal) = is_above(own) ? 1 : -1;
        }
        seen.contributions = running.contributions();
        for (double& part : seen.contributions) part /= p.ewma;
    }

    /// A subgroup's mean in the units of a change's level.
    double reading_of(const raw_point& p, const sample& subgroup) const {
        return view.point_name.empty() ? p.value
               : p.predicted           ? p.predicted->adjusted
                                       : subgroup.plotted().mean;
    }

    void add_prediction(const raw_point& p) {
        constexpr std::size_t most_listed = 100;
        if (p.predicted->outside) outside.add(p, {}, most_listed);
        if (p.predicted->incomplete) incomplete.add(p, {}, most_listed);
    }

    /// Follows `add_to_incidents`.
    void add_signal(const raw_point& p, const point_label& names) {
        any.add(p, names, most_signals);
        last_signal = watched;
        if (any.count <= most_signals) times.push_back(names.time);
        for (std::size_t i = 0; i < each.size(); ++i)
            if (const point own = view.detectors[i].point_in(p); own.signal)
                each[i].add(own, names, most_signals);
        for (const auto& found : {p.mean_change, p.spread_change})
            if (found && ++change_count <= most_signals) changes.push_back(*found);
        if (variables.empty() || changes.empty() || change_count > changes.size() ||
            !incidents.open)
            return;
        causes.resize(changes.size());
        causes.back().clear();
        for (const cause& one : incidents.latest(false)->causes)
            causes.back().push_back(one.variable);
    }

    /// A point that is not `monitored` is of the baseline, and has no statistic.
    void draw(const raw_point& p, const sample& subgroup, bool monitored, bool excluded,
              const point_label& names) {
        if (const reading_band band = p.band.value_or(reading_band{}); readings) {
            const bool is_bounded = monitored && band.low <= band.high;
            readings->add(
                {p.index, p.band ? 1U : 0U, band.reading, band.reading,
                 is_bounded ? band.low : infinity<double>,
                 is_bounded ? band.high : infinity<double>, p.signal && monitored && p.band},
                false, excluded, names, subgroup.at.time,
                p.band && p.size > 0 ? extent::of(band.expected) : extent{});
        }
        for (variable_log& one : variables)
            one.readings->add(one.latest, false, false, names, subgroup.at.time);
        for (std::size_t i = 0; i < traces.size(); ++i) {
            const detector_view& detector = view.detectors[i];
            point own = detector.point_in(p);
            own.signal = own.signal && monitored;
            traces[i].add(own, monitored, excluded, names, subgroup.at.time);
        }
    }
};

/// Such as "3 subgroups (7, 9-10)".
inline std::string tally_words(const signal_tally& some) {
    return count_of(some.count, "subgroup") + " (" + some.listing() + ")";
}

inline std::string incomplete_words(const run_log& log) {
    return tally_words(log.incomplete) +
           " lacked a time or a covariate, or had a label that the baseline lacks. They are "
           "charted at the usual interval, or with limits wide enough for any value of the "
           "covariate";
}

}  // namespace ewmachart::detail
