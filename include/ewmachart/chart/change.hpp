// Where the change behind a run of signals began.
#pragma once

#include <ewmachart/chart/spread_chart.hpp>

#include <cstdint>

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

}  // namespace ewmachart
