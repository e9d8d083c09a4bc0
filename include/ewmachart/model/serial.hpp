// The kind of chart that plots an autoregression's forecast errors.
#pragma once

#include <ewmachart/chart/forecast_errors.hpp>
#include <ewmachart/chart/rank_scores.hpp>
#include <ewmachart/chart/raw_monitor.hpp>

#include <optional>
#include <vector>

namespace ewmachart {

/// Asks `fit` for a chart of subgroups whose means are autocorrelated.
struct serial {
    std::size_t order = 0;  ///< of the autoregression; 0: chosen from the baseline
    bool ranked = false;    ///< rank the errors, so that they may have any distribution
};

/// That kind, fitted.
struct forecast {
    autoregression series{};            ///< the fitted autoregression
    std::vector<double> memory{};       ///< of `forecast_errors`, at the end of the baseline
    std::optional<rank_table> ranks{};  ///< of the baseline's errors, if errors are ranked
};

/// Appends the kind's steps.
inline void add_steps(const forecast& kind, std::vector<any_step>& steps) {
    steps.emplace_back(forecast_errors(kind.series, kind.memory));
    if (kind.ranks) steps.emplace_back(rank_scores(*kind.ranks, true));
}

/// A step in the process fades in the forecast errors, so its level is that of the readings.
inline void add_parts(const forecast& kind, monitor_parts& parts) {
    parts.level_of_readings = true;
    for (const double coefficient : kind.series.coefficients)
        parts.step_response.push_back(parts.step_response.back() - coefficient);
}

}  // namespace ewmachart
