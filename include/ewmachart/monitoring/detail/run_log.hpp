// What a run keeps of its signals and its points, in memory that does not grow without bound.
#pragma once

#include <ewmachart/design/words.hpp>
#include <ewmachart/kinds/detail/view.hpp>
#include <ewmachart/monitoring/chart_status.hpp>
#include <ewmachart/monitoring/detail/trace.hpp>
#include <ewmachart/monitoring/detail/vital_signs.hpp>

#include <optional>
#include <string>
#include <vector>

namespace ewmachart::detail {

template <>
inline constexpr const char* word_list<chart_status> =
    "stable collecting signalled signal no_data stuck fault";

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
    chart_view view;
    std::size_t most_signals;
    std::size_t most_runs;
    vital_signs signs;
    std::uint64_t last_signal = 0;  ///< the number that had been watched by then
    std::uint64_t first = 0;        ///< the position of the first point that was monitored
    std::uint64_t watched = 0;
    bool has_readings = false;  ///< among the subgroups that were watched
    signal_tally any{};
    std::vector<signal_tally> each = std::vector<signal_tally>(view.detectors.size());
    std::vector<std::string> times{};  ///< of `any.positions`, if the points have times
    std::uint64_t change_count = 0;
    std::vector<change> changes{};
    std::optional<trace> readings{};  ///< where something else is plotted
    std::vector<trace> traces{};      ///< one a detector, if pictures are wanted

    void add_signal(const raw_point& p, const point_label& names) {
        any.add(p, names, most_signals, most_runs);
        last_signal = watched;
        if (any.count <= most_signals) times.push_back(names.time);
        for (std::size_t i = 0; i < each.size(); ++i)
            if (const point own = view.detectors[i].point_in(p); own.signal)
                each[i].add(own, names, most_signals, most_runs);
        for (const auto& found : {p.mean_change, p.spread_change})
            if (found && ++change_count <= max_of(most_signals, 2 * most_runs))
                changes.push_back(*found);
    }

    /// A point that is not `monitored` is of the baseline, and has no statistic.
    void draw(const raw_point& p, const sample& subgroup, bool monitored, bool excluded,
              const point_label& names) {
        if (readings)
            readings->add({.index = p.index,
                           .size = p.size,
                           .value = subgroup.plotted().mean,
                           .signal = p.signal},
                          false, false, names);
        for (std::size_t i = 0; i < traces.size(); ++i) {
            const detector_view& detector = view.detectors[i];
            point own = detector.point_in(p);
            own.signal = own.signal && monitored;
            traces[i].add(own, monitored, excluded, names);
            if (!monitored || detector.change_in == nullptr || !(p.*detector.change_in)) continue;
            // The level of a change in the mean is that of the readings.
            const change& found = *(p.*detector.change_in);
            std::vector<change>& drawn =
                (readings && found.chart == watch::mean ? *readings : traces[i]).changes;
            if (drawn.size() < trace::most_changes) drawn.push_back(found);
        }
    }
};

}  // namespace ewmachart::detail
