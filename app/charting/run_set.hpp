// The runs of a file's charts, and the order in which their subgroups reach them.
#pragma once

#include "charting/series_run.hpp"

namespace cli {

/// When thousands of charts take turns, each finds its state gone from the processor's cache. So if
/// `may_wait` says that the order of the points is not shown, each chart's subgroups are queued and
/// then charted several at a time.
class run_set {
public:
    explicit run_set(bool may_wait) : may_wait_(may_wait) {}

    /// Adds the run for the next series of the file.
    template <class... Arguments>
        requires std::constructible_from<series_run, Arguments...>
    const series_run& add(Arguments&&... arguments) {
        queues_.emplace_back();
        return runs_.emplace_back(std::forward<Arguments>(arguments)...);
    }

    void take(const raw_subgroup& subgroup) {
        queue& own = queues_[subgroup.series];
        if (own.open && !subgroup.unfinished) {
            own.waiting.add(subgroup, subgroup);
            if (own.waiting.numbers() >= most_waiting) catch_up(subgroup.series);
            return;
        }
        series_run& run = own.open ? catch_up(subgroup.series) : runs_[subgroup.series];
        run.take(subgroup);
        own.open = may_wait_ && run.is_plain();
    }

    void take(row_block& block) {
        for (std::size_t series = 0; series < runs_.size(); ++series) {
            series_run& run = catch_up(series);
            const double* value = &block.values[series * row_block::most_rows];
            for (raw_subgroup& row : block.rows) {
                row.values[0] = *value++;
                row.series = series;
                run.take(row);
            }
        }
    }

    /// Charts the subgroups that are queued for this series.
    series_run& catch_up(std::size_t series) {
        series_run& run = runs_[series];
        ec::subgroup_store& waiting = queues_[series].waiting;
        waiting.for_each<raw_subgroup>(
            [&](const raw_subgroup& subgroup, std::size_t) { run.take(subgroup); });
        waiting.clear();
        return run;
    }

    /// Charts all that is queued. Call it when the input has no more rows.
    void catch_up() {
        for (std::size_t series = 0; series < runs_.size(); ++series) catch_up(series);
    }

    std::deque<series_run>& all() { return runs_; }

private:
    static constexpr std::size_t most_waiting = 96;  // numbers in one chart's queue

    struct queue {
        ec::subgroup_store waiting;
        bool open = false;
    };

    bool may_wait_;
    std::deque<series_run> runs_;
    std::vector<queue> queues_;
};

}  // namespace cli
