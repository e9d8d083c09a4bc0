// The range limits of a baseline, the smallest step that a chart catches, and a warning if that
// step is too large to be of use.
#pragma once

#include <ewmachart/detail/prose.hpp>
#include <ewmachart/kinds/recipe.hpp>
#include <ewmachart/phase1/detail/tests.hpp>

namespace ewmachart::detail {

/// The band of an EWMA of these values.
inline range_band band_of(range_of what, double lambda, const std::vector<double>& values) {
    // The range of an EWMA says little until it has had time for this many independent values.
    constexpr double fewest_independent = 15;
    const tally all = tally::of(values);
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
    const tally all = tally::of(means);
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

/// A step counts as caught if half of all runs signal within this many subgroups.
inline constexpr std::size_t detection_horizon = 20;

/// The standard error of the true subgroup mean: the unit of shifts.
inline double shift_unit(const control_chart& fitted) {
    return fitted.model.truth.value_or(fitted.model.measured).standard_error();
}

/// The smallest step, in standard errors and to about 2%, that `catches`; infinite if none does.
double smallest_caught(std::predicate<double> auto catches) {
    // These steps bracket the usual charts. A step beyond the last is no longer of interest.
    constexpr double tolerance = 0.02, growth = 4, smallest = 1e-3, largest = 1e4;
    double high = 2;
    while (!catches(high))
        if ((high *= growth) > largest) return infinity<double>;
    double low = high / growth;
    for (; low > smallest && catches(low); low /= growth) high = low;
    while (high > low * (1 + tolerance)) {
        const double middle = std::sqrt(low * high);
        (catches(middle) ? high : low) = middle;
    }
    return high;
}

/// The directions, 1 or -1, in which the plotted value is watched.
inline std::vector<double> watched_sides(sidedness sides) {
    if (sides == sidedness::two) return {1, -1};
    return {sides == sidedness::upper ? 1.0 : -1.0};
}

/// The last subgroups that are not empty, in order.
inline std::vector<sample> latest_samples(const subgroups& data, std::size_t most) {
    std::vector<sample> samples;
    for (std::size_t i = data.count(); i-- > 0 && samples.size() < most;)
        if (data.size(i) > 0) samples.push_back(sample_of(data, i));
    std::reverse(samples.begin(), samples.end());
    return samples;
}

/// The largest step that a stretch of the baseline has missed, and the smallest that it has caught.
struct step_trials {
    double missed = 0;
    double caught = infinity<double>;
};

/// Whether over half of the stretches catch a step. A stretch that has caught a step would catch a
/// larger one, and likewise for a miss, so only those in doubt are tried, until the majority is
/// known.
bool most_catch(std::vector<step_trials>& stretches, double step,
                std::predicate<std::size_t> auto catches) {
    std::size_t hits = 0, misses = 0;
    for (const step_trials& one : stretches) {
        hits += step >= one.caught ? 1 : 0;
        misses += step <= one.missed ? 1 : 0;
    }
    const std::size_t all = stretches.size();
    for (std::size_t i = 0; i < all && 2 * hits <= all && 2 * misses < all; ++i) {
        step_trials& one = stretches[i];
        if (step <= one.missed || step >= one.caught) continue;
        const bool hit = catches(i);
        (hit ? one.caught : one.missed) = step;
        ++(hit ? hits : misses);
    }
    return 2 * hits > all;
}

/// Finds that step by adding it to stretches of the chart's own baseline. This serves the charts
/// whose run lengths have no exact formula: those with ranks, a local sigma or range limits.
inline double step_caught_in(const subgroups& data, control_chart fitted) {
    // A step shows in the spread only if the reading before it is at hand, so that is left out.
    if (fitted.ranges)
        std::erase_if(fitted.ranges->bands,
                      [](const range_band& band) { return band.is_spread(); });
    // So many stretches fix a median about as well as the baseline can.
    constexpr std::size_t stretches = 24, most_subgroups = 2000;
    const std::vector<sample> samples = latest_samples(data, most_subgroups);
    // A short baseline is repeated, so that its stretches differ.
    const std::size_t span =
        samples.size() - (samples.size() >= 2 * detection_horizon ? detection_horizon : 0);
    raw_monitor running = monitor_for(fitted);
    running.restore({});
    running.find_no_changes();  // which makes a copy far quicker
    std::vector<raw_monitor> starts;
    while (starts.size() < stretches) {
        while (running.count() < (2 * starts.size() + 1) * span / (2 * stretches))
            running.update_sample(samples[running.count()]);
        starts.push_back(running);
    }
    sample moved;
    const auto signals_from = [&](raw_monitor trial, double step) {
        for (std::size_t t = 0; t < detection_horizon; ++t) {
            moved = samples[trial.count() % samples.size()];
            for (double& value : moved.values) value += step * shift_unit(fitted);
            if (trial.update_sample(moved).signal) return true;
        }
        return false;
    };
    double worst = 0;
    for (const double side : watched_sides(fitted.chart.sides)) {
        std::vector<step_trials> known(stretches);
        const auto catches = [&](double step) {
            return most_catch(known, step,
                              [&](std::size_t i) { return signals_from(starts[i], side * step); });
        };
        if (worst == 0 || !catches(worst)) worst = max_of(worst, smallest_caught(catches));
    }
    return worst;
}

/// The shortest baseline, by doubling, whose range limits alone would catch a step as large as its
/// range; 0 if there is none.
inline std::size_t enough_subgroups(const range_limits& limits, sidedness sides) {
    constexpr double longest = 1e6;
    const double range = limits.bands[0].high - limits.bands[0].low;
    for (double length = 2 * limits.subgroups; length < longest; length *= 2) {
        range_limits longer = limits;
        longer.subgroups = length;
        const auto catches = [&](double side) {
            return std::any_of(
                limits.bands.begin(), limits.bands.end(), [&](const range_band& band) {
                    const auto [lower, upper] = limits.limits_of(band, longer.widening());
                    const double limit = side > 0 ? upper : lower;
                    const double reached =
                        1 - std::pow(1 - band.lambda, static_cast<double>(detection_horizon));
                    return !band.is_spread() && length >= band.fewest &&
                           side * (limit - limits.centre) <= reached * range;
                });
        };
        const std::vector<double> watched = watched_sides(sides);
        if (std::all_of(watched.begin(), watched.end(), catches))
            return static_cast<std::size_t>(length);
    }
    return 0;
}

/// Records the smallest `step` that the chart catches, and warns if that is larger than the range
/// of its baseline. `ranges` are the baseline's range limits, whether or not the chart has any.
inline void set_detects(control_chart& fitted, double step, const range_limits& ranges) {
    fitted.design.detects = step;
    const double range = ranges.bands[0].high - ranges.bands[0].low;
    if (step * shift_unit(fitted) <= range) return;
    const std::size_t enough = enough_subgroups(ranges, fitted.chart.sides);
    fitted.warnings.push_back(
        {concern::blind,
         "the chart would miss a step as large as its baseline's whole range, " +
             numeral(range, 3) +
             (is_finite(step) ? ": the smallest that it catches is " +
                                    numeral(step * shift_unit(fitted), 3) + ". "
                              : ", or any larger one. ") +
             (enough == 0
                  ? "A longer baseline would not do, since the process swings as far by itself"
                  : "A baseline of " + std::to_string(enough) + " subgroups would do" +
                        (fitted.ranges ? "" : ", with the default chart"))});
}

/// That warning, or null if the chart has none.
inline const baseline_warning* blind_warning(const control_chart& fitted) {
    for (const baseline_warning& one : fitted.warnings)
        if (one.kind == concern::blind) return &one;
    return nullptr;
}

}  // namespace ewmachart::detail
