// The kind of chart that assumes least.
#pragma once

#include <ewmachart/chart/detail/adaptive_step.hpp>
#include <ewmachart/chart/raw_monitor.hpp>

#include <vector>

namespace ewmachart {

/// Asks `fit` for the chart that assumes least, for data about which nothing is known.
struct automatic {};

/// That kind, fitted. It plots the normal scores of ranked forecast errors.
struct adaptive {
    adaptation form{};             ///< what is done before the forecast, and after the ranking
    autoregression series{};       ///< of the readings once they are prepared
    rank_table errors{};           ///< of the baseline's forecast errors
    std::vector<double> memory{};  ///< of the step, at the end of the baseline
    double median = 0;             ///< of the baseline's readings, or of its subgroups' means
    /// The mean's limit was multiplied by this, for the dependence left in the baseline's scores.
    double widening = 1;
    double spread_widening = 1;  ///< the same for the spread's limit
};

/// Appends the kind's step.
inline void add_steps(const adaptive& kind, std::vector<any_step>& steps) {
    steps.emplace_back(detail::adaptive_step(kind.form, kind.series, kind.errors, kind.memory));
}

/// A step in the process fades in the scores, so its level is that of the readings.
inline void add_parts(const adaptive& kind, monitor_parts& parts) {
    parts.level_of_readings = true;
    parts.step_response = detail::step_response_of(kind.form, kind.series);
}

}  // namespace ewmachart
