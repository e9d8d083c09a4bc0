// The range limits of a baseline, and the chart of a baseline that is constant.
#pragma once

#include <ewmachart/design/control_chart.hpp>
#include <ewmachart/design/recording.hpp>
#include <ewmachart/phase1/detail/dependence.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

namespace ewmachart::detail {

/// The band of an EWMA of these values.
inline range_band band_of(range_of what, double lambda, const std::vector<double>& values) {
    // The range of an EWMA says little until it has had time for this many independent values.
    constexpr double fewest_independent = 15;
    tally<double> all;
    for (const double value : values) all.add(value);
    range_band band{what, lambda, all.mean, all.mean, lambda < 1 ? fewest_independent / lambda : 0};
    for (double statistic = all.mean; const double value : values) {
        statistic = next_ewma(lambda, statistic, value);
        band.low = min_of(band.low, statistic);
        band.high = max_of(band.high, statistic);
    }
    return band;
}

/// The EWMAs of range limits remember about 5 and 30 subgroups. They catch a change that stays
/// within the limits for single values.
inline constexpr double short_memory = 0.2, long_memory = 0.03;

/// The limits for these `means` of subgroups, as the default share of a chart with this `arl`.
inline range_limits range_limits_of(const std::vector<double>& means, double arl) {
    tally<double> all;
    for (const double mean : means) all.add(mean);
    range_limits limits{{}, all.mean, all.count, arl / automatic{}.range_share};
    for (const double lambda : {1.0, short_memory, long_memory})
        limits.bands.push_back(band_of(range_of::means, lambda, means));
    return limits;
}

/// Subgroups of several values also get a band for single readings. `with_spread` adds one for the
/// spread, whose chart of ranks is slow to see even a gross change.
inline range_limits range_limits_of(const subgroups& data, double arl, bool with_spread = false) {
    const std::vector<double> means = means_present(data);
    range_limits limits = range_limits_of(means, arl);
    if (data.has_values() && data.observations() > means.size()) {
        const auto [low, high] = std::minmax_element(data.values().begin(), data.values().end());
        limits.bands.insert(limits.bands.begin(), {range_of::readings, 1, *low, *high});
    }
    if (!with_spread) return limits;
    const bool has_widths = data.has_values() && data.shape().size > 1;
    std::vector<double> distances;
    for (std::size_t i = 0; has_widths && i < data.count(); ++i)
        if (data.size(i) > 0) {
            const auto [low, high] =
                std::minmax_element(data.values(i).begin(), data.values(i).end());
            distances.push_back(*high - *low);
        }
    for (std::size_t i = 1; !has_widths && i < means.size(); ++i)
        distances.push_back(std::abs(means[i] - means[i - 1]));
    // Its limit does not rest on the width of its range, so it is watched from the start.
    constexpr double spread_memory = 0.1;
    limits.bands.push_back(
        band_of(has_widths ? range_of::widths : range_of::moves, spread_memory, distances));
    limits.bands.back().fewest = 0;
    return limits;
}

/// Any other value signals. Its EWMAs have no memory, and a sigma that stands for zero.
inline control_chart exact_chart(const subgroups& data, chart_pair charts, const criterion& goal,
                                 range_limits ranges) {
    // Rounding in a mean stays within the first. Squares of ratios to the second stay finite.
    constexpr double relative_sigma = 1e-14, least_sigma = 1e-30;
    const baseline_shape shape = data.shape();
    const process constant{
        ranges.centre, max_of(relative_sigma * std::abs(ranges.centre), least_sigma), shape.size};
    control_chart fitted{{}, constant, {constant}, record_of(goal), record_of(shape, data.count())};
    charts.mean = {.lambda = 1, .sides = charts.mean.sides};
    charts.spread = {.lambda = 1};
    fitted.set_charts(charts);
    fitted.baseline->estimator.scale = scale::sd;
    fitted.design.detects = 0;
    fitted.model.fallback = "the baseline is constant";
    ranges.bands.resize(1);
    fitted.ranges = std::move(ranges);
    return fitted;
}

}  // namespace ewmachart::detail
