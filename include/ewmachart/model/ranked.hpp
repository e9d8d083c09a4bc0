// The kind of chart that plots normal scores of ranks.
#pragma once

#include <ewmachart/chart/rank_scores.hpp>
#include <ewmachart/chart/raw_monitor.hpp>

#include <vector>

namespace ewmachart {

/// Asks `fit` for a chart whose guarantee holds for independent values of any law.
struct any_distribution {};

/// That kind, fitted.
struct ranked {
    rank_table table{};     ///< what new values are ranked among
    bool of_means = false;  ///< for batches: each subgroup's mean is ranked as one value
};

/// Appends the kind's step.
inline void add_steps(const ranked& kind, std::vector<any_step>& steps) {
    steps.emplace_back(rank_scores(kind.table, kind.of_means));
}

/// Scores have no unit, so a change's level is that of the readings.
inline void add_parts(const ranked& /*kind*/, monitor_parts& parts) {
    parts.level_of_readings = true;
}

}  // namespace ewmachart
