// What a run keeps of its signals and its points, in memory that does not grow without bound.
#pragma once

#include <ewmachart/monitoring/detail/vital_signs.hpp>

namespace ewmachart::detail {

template <>
inline constexpr const char* word_list<chart_status> =
    "stable collecting signalled signal no_data stuck fault";

/// Of a point that signals.
inline bool is_above(const point& p) {
    return p.ewma > p.lower && (p.ewma >= p.upper || p.ewma - p.lower > p.upper - p.ewma);
}

inline symptom symptom_of(const detector_view& detector) {
    if (detector.change_in == nullptr) return symptom::spike;
    if (detector.of_variables) return symptom::distance;
    return detector.change_in == &raw_point::spread_change ? symptom::spread : symptom::level;
}

/// The last refit or setback that was of a new baseline, or null.
template <std::semiregular Event>
const Event* last_of_new_baseline(const std::vector<Event>& all) {
    for (auto one = all.rbegin(); one != all.rend(); ++one)
        if (one->reason == refit_reason::rebaselined) return &*one;
    return nullptr;
}

/// Consecutive signals.
struct signal_run {
    point first;
    std::uint64_t last;
    point_label names;  ///< of the first
    std::string last_time;
};

/// The signals of one detector, or of any.
struct signal_tally {
    std::uint64_t count = 0;
    std::vector<std::uint64_t> positions;  ///< of the first few
    std::vector<signal_run> runs;          ///< likewise

    void add(const point& p, const point_label& names, std::size_t most_signals,
             std::size_t most_runs) {
        if (++count <= most_signals) positions.push_back(p.index);
        if (!runs.empty() && runs.back().last + 1 == p.index) {
            runs.back().last = p.index;
            runs.back().last_time = names.time;
        } else if (runs.size() < most_runs) {
            runs.push_back({p, p.index, names, names.time});
        }
    }
};

struct run_log {
    std::size_t most_signals;
    std::size_t most_runs;
    vital_signs signs;
    chart_view view{};
    std::uint64_t last_signal = 0;  ///< the number that had been watched by then
    std::uint64_t first = 0;        ///< the position of the first point that was monitored
    std::uint64_t watched = 0;
    bool has_readings = false;  ///< among the subgroups that were watched
    signal_tally any{};
    std::vector<signal_tally> each{};  ///< one a detector
    std::vector<std::string> times{};  ///< of `any.positions`, if the points have times
    std::uint64_t change_count = 0;
    std::vector<change> changes{};
    episode_log episodes{};
    double centre = 0;                         ///< of what `reading_of` gives, in control
    std::optional<trace> readings{};           ///< where something else is plotted
    std::vector<trace> traces{};               ///< one a detector, if pictures are wanted
    std::vector<variable_log> variables{};     ///< as in the view
    std::vector<std::vector<cause>> causes{};  ///< of each of the `changes`
    cause_tally of_change{};                   ///< the latest run of signals
    cause_tally of_episode{};
    bool shows_readings = false;  ///< beside what is plotted
    bool shows_expected = false;  ///< whether its points say what was expected of them
    signal_tally outside{};       ///< the subgroups with a covariate outside its baseline range
    signal_tally incomplete{};    ///< and those that lacked a time or a covariate
    std::uint64_t collected = 0;  ///< of those watched, the subgroups that went to new baselines
    std::vector<refit> refits{};  ///< the latest ones
    std::vector<setback> setbacks{};  ///< likewise

    /// Takes the chart that is in force from now on. Its variables need not be the last one's.
    void follow_chart(const control_chart& fitted, bool pictures) {
        const chart_view before = std::exchange(view, view_of(fitted));
        centre = view.point_name.empty() ? fitted.process.mean : fitted.model.measured.mean;
        signs.discrete = view.discrete;
        signs.constant = fitted.is_exact();
        signs.first_only = view.has_denominators;
        signs.plots_means = view.quantity.empty() && !view.adjusted;
        each.resize(view.detectors.size());
        rematch_variables(before);
        if (!pictures) return;
        const auto rescale = [](std::optional<trace>& one, const process& scale) {
            (one ? *one : one.emplace()).scale = scale;
        };
        if (shows_readings || view.adjusted)
            rescale(readings, {view.point_name.empty() ? centre : view.reading_centre,
                               fitted.model.measured.standard_error()});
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
        std::vector<std::size_t> moved(variables.size(), SIZE_MAX);
        for (std::size_t j = 0; j < now.size(); ++j)
            for (std::size_t i = 0; i < variables.size(); ++i)
                if (before.variables[i].place == view.variables[j].place)
                    now[moved[i] = j] = std::move(variables[i]);
        variables = std::move(now);
        const auto rematch = [&](std::vector<cause>& some) {
            for (cause& one : some) one.variable = moved[one.variable];
            std::erase_if(some, [](const cause& one) { return one.variable == SIZE_MAX; });
        };
        for (std::vector<cause>& some : causes) rematch(some);
        for (episode& one : episodes.kept) rematch(one.causes);
        of_change = of_episode = {};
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
        if (any.count == 0) return chart_status::stable;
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
                                           bool after_baseline) {
        signs.add(subgroup, p, after_baseline);
        for (std::size_t j = 0; j < variables.size(); ++j)
            variables[j].add(subgroup, view.columns, view.variables[j], p, after_baseline);
    }

    /// Takes a point while the latest change may not be over.
    void follow(const raw_point& p, const sample& subgroup) {
        if (const std::vector<cause>& leading = episodes.kept.back().causes; !leading.empty())
            if (const point& own = variables[leading[0].variable].latest; own.size > 0)
                episodes.add_cause(own.value);
        episodes.add(p, reading_of(p, subgroup));
    }

    /// Follows `add_signal`, for a multivariate chart.
    void add_causes(const raw_point& p, const std::vector<double>& contributions) {
        episode& latest = episodes.kept.back();
        if (latest.first_signal == p.index) of_episode = {};
        of_episode.add(contributions, p.ewma, variables);
        latest.causes = of_episode.leading(view);
        // A move of under a sigma would be lost in the variable's own noise.
        if (!latest.causes.empty()) {
            const process& usual = latest.causes[0].usual;
            const double level = latest.causes[0].reading;
            if (std::abs(level - usual.mean) > usual.sigma)
                episodes.follow_cause(usual.mean, level);
        }
        if (p.mean_change) of_change = {};
        of_change.add(contributions, p.ewma, variables);
        causes.resize(changes.size());
        if (change_count > 0 && change_count == changes.size())
            causes.back() = of_change.leading(view);
    }

    /// A subgroup's mean in the units of a change's level.
    double reading_of(const raw_point& p, const sample& subgroup) const {
        return view.point_name.empty() ? p.value
               : p.predicted           ? p.predicted->adjusted
                                       : subgroup.plotted().mean;
    }

    void add_prediction(const raw_point& p) {
        constexpr std::size_t most_listed = 100;
        if (p.predicted->outside) outside.add(p, {}, most_listed, 0);
        if (p.predicted->incomplete) incomplete.add(p, {}, most_listed, 0);
    }

    void add_signal(const raw_point& p, double reading, const point_label& names) {
        any.add(p, names, most_signals, most_runs);
        last_signal = watched;
        if (any.count <= most_signals) times.push_back(names.time);
        for (std::size_t i = 0; i < each.size(); ++i)
            if (const point own = view.detectors[i].point_in(p); own.signal) {
                each[i].add(own, names, most_signals, most_runs);
                add_alarm(p, reading, view.detectors[i], names);
            }
        for (const auto& found : {p.mean_change, p.spread_change})
            if (found && ++change_count <= max_of(most_signals, 2 * most_runs))
                changes.push_back(*found);
    }

    void add_alarm(const raw_point& p, double reading, const detector_view& detector,
                   const point_label& names) {
        const std::optional<change> none;
        const symptom kind = symptom_of(detector);
        episodes.add_signal(
            p, reading,
            {kind, is_above(detector.point_in(p)),
             kind == symptom::spike ? none : p.*detector.change_in,
             kind == symptom::spread ? std::pow(detector.panel.scale.mean, 2) : centre,
             detector.of_range},
            names);
    }

    /// Draws the latest episode as one step, on the readings if it is one of their level.
    void draw_step(trace& own, symptom kind) {
        const episode& latest = episodes.kept.back();
        const bool spread = kind == symptom::spread;
        std::vector<change>& drawn = (readings && !spread ? *readings : own).changes;
        if (view.adjusted && !spread) return;  // the readings have no one level to step from
        if (!drawn.empty() && drawn.back().signal >= latest.first_signal) drawn.pop_back();
        if (latest.kind == kind && drawn.size() < trace::most_changes)
            drawn.push_back({spread ? watch::spread : watch::mean, latest.last_signal, latest.start,
                             spread ? std::sqrt(latest.level) : latest.level});
    }

    /// A point that is not `monitored` is of the baseline, and has no statistic.
    void draw(const raw_point& p, const sample& subgroup, bool monitored, bool excluded,
              const point_label& names) {
        if (readings)
            readings->add({.index = p.index,
                           .size = p.size > 0 ? p.size : subgroup.plotted().size,
                           .value = p.predicted    ? p.predicted->reading
                                    : view.of_rate ? p.value
                                                   : subgroup.plotted().mean,
                           .signal = p.signal},
                          false, false, names, p.predicted);
        for (variable_log& one : variables) one.readings->add(one.latest, false, false, names);
        for (std::size_t i = 0; i < traces.size(); ++i) {
            const detector_view& detector = view.detectors[i];
            point own = detector.point_in(p);
            own.signal = own.signal && monitored;
            traces[i].add(own, monitored, excluded, names);
            if (p.signal && monitored && detector.change_in != nullptr && !detector.of_variables)
                draw_step(traces[i], symptom_of(detector));
        }
    }
};

/// Such as "3 subgroups (7, 9-10)".
inline std::string tally_words(const signal_tally& some) {
    return count_of(some.count, "subgroup") + " (" +
           position_list({some.positions.begin(), some.positions.end()}) +
           (some.count > some.positions.size() ? ", and later ones)" : ")");
}

inline std::string incomplete_words(const run_log& log) {
    return tally_words(log.incomplete) +
           " lacked a time or a covariate, or had a label that the baseline lacks. They are "
           "charted at the usual interval, or with limits wide enough for any value of the "
           "covariate";
}

}  // namespace ewmachart::detail
