// The kind of chart that assumes least.
#pragma once

#include <ewmachart/chart/detail/adaptive_step.hpp>
#include <ewmachart/chart/raw_monitor.hpp>

#include <vector>

namespace ewmachart {

/// Asks `fit` to choose the chart from the baseline. This is the default.
struct automatic {
    /// The spread's share of the false alarms. It is small, so that the level's chart is
    /// hardly slower, and since a short baseline cannot confirm the tails on which the spread
    /// rests.
    static constexpr double spread_share = 0.1;

    bool spread = true;  ///< whether to add a chart of the spread, if only the mean's is given
    /// The share of the false alarms that is kept for `range_limits`, in [0, 1); with 0 there are
    /// none. For light tails they use almost none of it.
    double range_share = 0.1;

    /// Compares every member.
    friend bool operator==(const automatic&, const automatic&) = default;
};

/// The chart that it chooses for 50 individual values or more. It plots the normal scores of ranked
/// forecast errors.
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
