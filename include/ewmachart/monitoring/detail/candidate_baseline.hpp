// Whether subgroups that a run has held are like its baseline, and whether they are fit to be a new
// one.
#pragma once

#include <ewmachart/design/fit.hpp>
#include <ewmachart/kinds/any_kind.hpp>
#include <ewmachart/kinds/detail/sensitivity.hpp>

#include <boost/math/statistics/bivariate_statistics.hpp>

namespace ewmachart::detail {

// Whether some later subgroups are like a chart's baseline. The tests are of the plotted values,
// which every kind of chart makes nearly independent.

/// Held subgroups are of units, whose repeated readings have been averaged.
inline raw_monitor monitor_of_units(control_chart fitted, after_signal policy) {
    fitted.model.averaged = true;
    return monitor_for(fitted, policy);
}

class agreement {
public:
    /// In standard errors. A stricter test would select the data, and lower the coverage.
    static constexpr double farthest = 3;

    struct seen {
        double plotted;  ///< in standard errors from the centre line
        double reading;  ///< likewise, in those of one subgroup's mean reading
        bool signal;
    };

    explicit agreement(const control_chart& fitted)
        : fitted_(fitted),
          view_(view_of(fitted)),
          fresh_(monitor_of_units(fitted, after_signal::restart)) {
        fresh_.restore({});
        for (const seen& one : replayed(fitted.source.baseline)) usual_.add(one.plotted);
    }

    /// The points that a fresh chart, which restarts after a signal, gives for these subgroups.
    std::vector<seen> replayed(const packed_subgroups& data) const {
        raw_monitor running = fresh_;
        const double error = fitted_.process.standard_error();
        const double reading_error = fitted_.model.measured.standard_error();
        std::vector<seen> points;
        data.for_each([&](const sample& one, std::size_t missed) {
            running.skip(missed);
            if (const raw_point p = running.update_sample(one); p.size > 0 || p.signal)
                points.push_back({(p.value - fitted_.process.mean) / error,
                                  ((p.predicted ? p.predicted->adjusted : one.plotted().mean) -
                                   view_.reading_centre) /
                                      reading_error,
                                  p.signal});
        });
        return points;
    }

    /// 1 or -1 if their level is over `limit` standard errors above or below the baseline's, and
    /// else 0.
    int level_side(std::span<const seen> points, double limit = farthest) const {
        // A squared distance is larger for new data than for those that were fitted.
        if (points.size() < 2 || !view_.variables.empty()) return 0;
        const tally own = tally_of(points);
        // Their own variance keeps one wild value from counting as a new level.
        const double variance = max_of(own.sd() * own.sd(), 1.0) / own.count + 1 / length();
        const double gap = own.mean - usual_.mean;
        if (gap * gap > limit * limit * variance) return gap > 0 ? 1 : -1;
        return reading_side(points);
    }

    /// Whether their variance is unlike the baseline's, if that is held.
    bool spread_differs(std::span<const seen> points) const {
        if (points.size() < 2 || usual_.squares == 0 || !view_.variables.empty()) return false;
        const tally own = tally_of(points);
        if (own.squares == 0) return !view_.discrete;
        double fourths = 0;
        for (const seen& one : points) fourths += std::pow(one.plotted - own.mean, 4);
        const double kurtosis = max_of(own.count * fourths / (own.squares * own.squares), 3.0);
        const double log_ratio = 2 * std::log(own.sd() / usual_.sd());
        return std::abs(log_ratio) >
               farthest *
                   std::sqrt((kurtosis - 1) * (1 / (own.count - 1) + 1 / (usual_.count - 1)));
    }

    /// Whether a change shows in these subgroups, and is still there in their last third.
    bool show_lasting_change(const packed_subgroups& data) const {
        // A spike gives one signal, or two in forecast errors.
        constexpr double fewest_signals = 3;
        const std::vector<seen> points = replayed(data);
        const std::span<const seen> last = std::span(points).last((points.size() + 2) / 3);
        const auto signals_in = [](std::span<const seen> some) {
            return static_cast<double>(std::count_if(some.begin(), some.end(),
                                                     [](const seen& each) { return each.signal; }));
        };
        const double by_chance = static_cast<double>(points.size()) / fitted_.design.bound();
        if (signals_in(points) >= std::floor(fewest_signals * (1 + by_chance)) &&
            signals_in(last) > 0)
            return true;
        const int side = level_side(points);
        if (side == 0) return false;
        const double gap = tally_of(points).mean - usual_.mean;
        const double last_gap = tally_of(last).mean - usual_.mean;
        return reading_side(points) != 0 ? reading_side(last) == side : last_gap / gap > 0.5;
    }

private:
    static tally tally_of(std::span<const seen> points) {
        tally all;
        for (const seen& one : points) all.add(one.plotted);
        return all;
    }

    double length() const {
        return static_cast<double>(shape_of(fitted_.baseline.value(), 1).subgroups);
    }

    /// A forecast follows a step, so there the readings count too. They may be so correlated that
    /// many tell no more than one, and their median must lie as far out as one value rarely does.
    int reading_side(std::span<const seen> points) const {
        constexpr double rare = 2;
        if (!view_.models_correlation) return 0;
        std::vector<double> readings;
        for (const seen& one : points) readings.push_back(one.reading);
        const double median = median_of(readings);
        return median > rare ? 1 : median < -rare ? -1 : 0;
    }

    const control_chart& fitted_;
    chart_view view_;
    raw_monitor fresh_;
    tally usual_;  // the baseline's own plotted values, if it is held
};

struct candidate {
    std::optional<control_chart> chart{};  ///< absent if none could be fitted
    std::string objection{};               ///< empty if the chart is fit to be kept
    bool wants_more = false;               ///< a longer baseline may do

    bool is_sound() const { return objection.empty(); }
};

/// One number for each subgroup, its mean or its rate once the chart has adjusted it; none for a
/// gauge or several variables.
inline std::vector<double> levels_of(const packed_subgroups& held, const control_chart& fitted) {
    std::vector<double> levels;
    const input_form input = input_of(fitted.model);
    if (input.gauge || !input.variables.empty()) return levels;
    raw_monitor running = monitor_of_units(fitted, after_signal::carry_on);
    held.for_each([&](const sample& one, std::size_t) {
        const raw_point p = running.update_sample(one);
        levels.push_back(p.predicted    ? p.predicted->adjusted
                         : input.counts ? p.value
                                        : one.plotted().mean);
    });
    return levels;
}

/// The subgroups without a spike: one whose level is beyond the range limits of all the others.
inline packed_subgroups without_spike(const packed_subgroups& held, const control_chart& fitted) {
    const std::vector<double> levels = levels_of(held, fitted);
    if (levels.size() < 3) return held;
    const auto [lowest, highest] = std::minmax_element(levels.begin(), levels.end());
    for (const auto extreme : {highest, lowest}) {
        const auto place = extreme - levels.begin();
        std::vector<double> others = levels;
        others.erase(others.begin() + place);
        const range_limits limits = range_limits_of(others, guaranteed{}.arl);
        // Rare counts may all be zero but one.
        if (limits.is_exact() && input_of(fitted.model).counts) break;
        if (!raw_monitor({}, {}, {}, {}, {.ranges = limits}).update(*extreme).range.value().signal)
            continue;
        packed_subgroups rest;
        rest.append(held, 0, static_cast<std::size_t>(place));
        rest.skip(1);
        rest.append(held, static_cast<std::size_t>(place) + 1, held.count);
        return rest;
    }
    return held;
}

/// Whether a straight line explains most of the variation of these levels. A chart that follows a
/// wandering level would fit them, and would then call a runaway process stable.
inline bool is_trending(const std::vector<double>& levels) {
    // A stationary series of 60 values with a lag-1 correlation of 0.9 does so about once in 50.
    constexpr double most_explained = 0.8;
    if (levels.size() < 3 || range_limits_of(levels, 1).is_exact()) return false;
    std::vector<double> times(levels.size());
    std::iota(times.begin(), times.end(), 0.0);
    const double correlation = boost::math::statistics::correlation_coefficient(times, levels);
    return correlation * correlation > most_explained;
}

/// Why `next` should not take the place of `fitted`. A warning that `fitted` has too belongs to the
/// process, so waiting would not end it, and it is accepted.
inline candidate judged(control_chart next, const control_chart& fitted) {
    if (next.is_exact() && !fitted.is_exact())
        return {std::nullopt, "the readings are stuck at one value"};
    const chart_view now = view_of(next);
    for (const variable_view& watched : view_of(fitted).variables)
        if (std::none_of(now.variables.begin(), now.variables.end(),
                         [&](const variable_view& one) { return one.place == watched.place; }))
            return {std::nullopt, in_quotes(watched.name) +
                                      " is stuck, absent or determined by the others in them"};
    const baseline_warning* doubt = main_doubt(next.warnings);
    const auto is_same = [&](const baseline_warning& one) { return one.kind == doubt->kind; };
    if (doubt == nullptr || (doubt->kind != concern::step_change &&
                             std::any_of(fitted.warnings.begin(), fitted.warnings.end(), is_same)))
        return {std::move(next)};
    const baseline_warning cause = *doubt;
    return {std::move(next), "the guarantee would be in doubt, since " + cause.message,
            cause.kind == concern::short_baseline};
}

/// The recipe of a running chart, for a later baseline.
inline recipe refit_recipe(const control_chart& fitted, std::size_t threads) {
    recipe how = recipe_of(fitted);
    how.options.simulation.threads = threads;
    how.regression = fitted.model.expects;
    // A set's design pooled the errors of its first baselines. Later ones must each hold alone.
    if (auto* const sure = std::get_if<guaranteed>(&how.goal); sure != nullptr && fitted.together)
        *sure = {max_of(sure->bound(), fitted.together->own_arl()),
                 min_of(sure->risk, fitted.together->risk)};
    return how;
}

inline candidate fit_to(const packed_subgroups& held, const recipe& how,
                        const control_chart& fitted) {
    const input_form input = input_of(fitted.model);
    try {
        subgroups data;
        held.for_each([&](const sample& one, std::size_t missed) {
            if (missed > 0) data.add_break(missed);
            add_sample(data, one, input);
        });
        return judged(fit(data, how), fitted);
    } catch (const std::logic_error& error) {
        return {std::nullopt, std::string(without_function(error)), true};
    }
}

/// Whether both charts have range limits, of readings from which the same cycles are taken out.
inline bool have_like_ranges(const control_chart& a, const control_chart& b) {
    const auto cycles = [](const control_chart& one) {
        return one.model.expects ? one.model.expects->cycles : std::vector<double>();
    };
    return a.ranges && b.ranges && !a.is_exact() && !b.is_exact() && cycles(a) == cycles(b);
}

/// Widens the ranges of a new baseline to those that were learned `before` it, whose detector has
/// this `memory`. Spikes that were known to recur then stay normal.
inline void keep_learned_ranges(control_chart& next, const control_chart& before,
                                const std::vector<double>& memory) {
    if (!have_like_ranges(next, before)) return;
    range_detector earlier(*before.ranges, before.chart.sides, true);
    earlier.restore({.ranges = memory});
    const range_limits learned = earlier.learned();
    range_limits& ranges = *next.ranges;
    // The ranges move with a step that has left them. After a smaller one, the old level stays
    // normal.
    const double step = ranges.centre - learned.centre;
    const bool has_left = std::abs(step) >= learned.bands[0].high - learned.bands[0].low;
    for (range_band& band : ranges.bands)
        for (const range_band& old : learned.bands) {
            if (old.what != band.what || old.lambda != band.lambda) continue;
            const double moved = has_left && !band.is_spread() ? step : 0;
            band.low = min_of(band.low, old.low + moved);
            band.high = max_of(band.high, old.high + moved);
        }
    ranges.subgroups += learned.subgroups;
}

/// A chart for the subgroups that follow a change from `fitted`.
inline candidate fit_after_change(const packed_subgroups& held, const control_chart& fitted,
                                  std::size_t threads) {
    recipe how = refit_recipe(fitted, threads);
    how.options.size = 0;
    const packed_subgroups kept = without_spike(held, fitted);
    candidate found = fit_to(kept, how, fitted);
    if (is_trending(levels_of(kept, fitted)))
        found = {std::move(found.chart), "the level is still moving"};
    return found;
}

}  // namespace ewmachart::detail
