// The runs of a file's charts, and the order in which their subgroups reach them.
#pragma once

#include "charting/series_run.hpp"

#include <deque>

namespace cli {

/// Thousands of charts that take turns would each find its memory gone from the cache. So where
/// nobody sees the order of their points, a chart's subgroups wait, and are charted several at
/// once.
class run_set {
public:
    explicit run_set(bool may_wait) : may_wait_(may_wait) {}

    /// Its series is the next.
    template <class... Arguments>
        requires std::constructible_from<series_run, Arguments...>
    const series_run& add(Arguments&&... arguments) {
        queues_.emplace_back();
        return runs_.emplace_back(std::forward<Arguments>(arguments)...);
    }

    void take(const raw_subgroup& subgroup) {
        queue& own = queues_[subgroup.series];
        if (own.open && !subgroup.unfinished) {
            own.waiting.add(subgroup);
            if (own.waiting.values() >= most_waiting) catch_up(subgroup.series);
            return;
        }
        series_run& run = own.open ? catch_up(subgroup.series) : runs_[subgroup.series];
        run.take(subgroup);
        own.open = may_wait_ && run.is_plain();
    }

    /// Charts all that waits for this series.
    series_run& catch_up(std::size_t series) {
        series_run& run = runs_[series];
        subgroup_store& waiting = queues_[series].waiting;
        waiting.for_each([&](const raw_subgroup& subgroup, std::size_t) { run.take(subgroup); });
        waiting.clear();
        return run;
    }

    /// When the input has no more rows.
    void catch_up() {
        for (std::size_t series = 0; series < runs_.size(); ++series) catch_up(series);
    }

    std::deque<series_run>& all() { return runs_; }

private:
    static constexpr std::size_t most_waiting = 96;  // values, for one chart

    struct queue {
        subgroup_store waiting;
        bool open = false;
    };

    bool may_wait_;
    std::deque<series_run> runs_;
    std::vector<queue> queues_;
};

}  // namespace cli
