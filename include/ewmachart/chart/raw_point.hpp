// What a `raw_monitor` gives for a subgroup, and what it remembers.
#pragma once

#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/chart/spread_chart.hpp>
#include <ewmachart/chart/step.hpp>

namespace ewmachart {

/// The single step that best explains the points up to the first signal of a run, by maximum
/// likelihood over the last 256 of them.
struct change {
    watch chart = watch::mean;  ///< the one that signalled: `mean` or `spread`
    std::uint64_t signal = 0;   ///< the index of that first signal
    std::uint64_t start = 0;    ///< that of the first point after the step
    /// The mean, rate or standard deviation since then. The signal itself selects extreme data, so
    /// after a small step this lies too far from the centre. For several variables it is the
    /// Mahalanobis distance of their means.
    double level = 0;

    /// Compares every member.
    friend bool operator==(const change&, const change&) = default;
};

/// What a chart of one variable expected of a subgroup, in the data's own units.
struct reading_band {
    double reading = 0;   ///< the subgroup's mean, its rate, or for a gauge its mean score
    double expected = 0;  ///< the reading that would have been plotted at the centre line
    /// The least reading that would not have signalled for its level. It is -infinity if no
    /// reading could have been too low, and above `high` if every reading would have signalled.
    double low = -detail::endless<double>();
    double high = detail::endless<double>();  ///< the greatest such reading
    /// Whether the EWMA of the mean, the Shewhart limit or a range limit of the level signalled.
    bool level_signal = false;

    /// Keeps only the part of it that lies between these.
    void narrow(double least, double greatest) {
        low = detail::max_of(low, least);
        high = detail::min_of(high, greatest);
    }

    /// Compares every member.
    friend bool operator==(const reading_band&, const reading_band&) = default;
};

/// The point of the mean's chart, whose `signal` is from any chart that is watched. If the mean is
/// not watched, it has no limits.
struct raw_point : point {
    bool mean_signal = false;  ///< whether the EWMA of the mean signals
    /// In standard deviations. Its size is 0 where the subgroup tells nothing of the spread.
    std::optional<point> spread{};
    /// Each is set at the first signal of a run.
    std::optional<change> mean_change{};
    /// Set at the first of a run of signals from the spread.
    std::optional<change> spread_change{};
    /// The plotted value against its Shewhart limits, if there are any. Its `ewma` is that value.
    std::optional<point> shewhart{};
    /// The reading against its range limits, if there are any. Where only an EWMA of the readings
    /// has left its range, the point has that statistic and its limits.
    std::optional<point> range{};
    std::optional<reading_band> band{};  ///< from a `chart_run`, unless the subgroup is empty
    std::optional<prediction>
        predicted{};  ///< if the chart allows for cycles, covariates or a trend

    /// Compares every member.
    friend bool operator==(const raw_point&, const raw_point&) = default;
};

/// All that a `raw_monitor` remembers. Restoring it continues the run bit for bit. A part that is
/// left empty is as if it had seen no data.
struct raw_monitor_state {
    /// That of the mean or the rate, with the count of subgroups.
    monitor_state statistic{};
    std::vector<std::vector<double>> memory{};  ///< a list a step
    /// The statistic of the spread, if that is watched.
    std::optional<monitor_state> spread{};
    /// The last points of each chart, among which changes are sought.
    std::vector<double> recent{};
    std::vector<double> recent_spread{};  ///< the same for the spread
    double denominator = 0;               ///< of counts: its EWMA
    std::vector<double>
        ranges{};  ///< the statistics of the range limits, and what they have learned

    /// Compares every member.
    friend bool operator==(const raw_monitor_state&, const raw_monitor_state&) = default;
};

}  // namespace ewmachart
