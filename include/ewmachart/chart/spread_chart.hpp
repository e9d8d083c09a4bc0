// The chart of the spread as a value, alone or beside that of the mean.
#pragma once

#include <ewmachart/chart/chart.hpp>

#include <concepts>
#include <cstddef>
#include <vector>

namespace ewmachart {

/// An EWMA of s^2 / sigma^2 that starts at 1, and if it is one-sided is held there. Its limits are
/// 1 +- L sqrt(lambda / (2 - lambda)) sqrt(2 / df), on df = size - 1 degrees of freedom.
struct spread_chart {
    double lambda = 0.2;
    double limit = 3;  ///< L; of the upper limit, if there are two
    /// With 1, the chart plots each mean's squared deviation from the centre, on one degree of
    /// freedom. `fit` fills it in.
    std::size_t size = 1;
    sidedness sides = sidedness::upper;
    double lower_limit = 0;  ///< the lower L of a two-sided chart; 0: the same as the upper

    friend bool operator==(const spread_chart&, const spread_chart&) = default;
};

/// Which charts may signal.
enum class watch { mean, spread, both };

/// Two charts of the same subgroups. A signal from either ends a run.
struct chart_pair {
    chart mean{};
    spread_chart spread{};
    watch watched = watch::both;
    double spread_share = 0.5;  ///< of the false alarms, in a design
    /// A design keeps a limit that is given, and leaves the other what false alarms remain.
    bool mean_given = false;
    bool spread_given = false;

    /// Whether the EWMA of the mean is the only chart that is watched.
    bool is_single() const { return watched == watch::mean; }

    /// The charts of the plotted value itself that are watched.
    std::vector<chart> mean_charts() const {
        return std::vector<chart>(watched == watch::spread ? 0 : 1, mean);
    }

    /// Whether every limit is given, so that there is nothing to design.
    bool is_given() const {
        return (mean_given || watched == watch::spread) && (spread_given || watched == watch::mean);
    }
};

/// A `spread_chart` or a `chart_pair`.
template <class Form>
concept spread_form = std::same_as<Form, spread_chart> || std::same_as<Form, chart_pair>;

}  // namespace ewmachart
