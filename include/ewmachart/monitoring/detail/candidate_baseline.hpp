// Fits a running chart's recipe to subgroups that it has held, and says what speaks against them.
#pragma once

#include <ewmachart/design/detail/range_fit.hpp>
#include <ewmachart/detail/prose.hpp>
#include <ewmachart/kinds/detail/dispatch.hpp>

#include <boost/math/statistics/bivariate_statistics.hpp>

#include <algorithm>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace ewmachart::detail {

struct candidate {
    std::optional<control_chart> chart{};  ///< absent if none could be fitted
    std::string objection{};               ///< empty if the chart is fit to be kept
    bool wants_more = false;               ///< a longer baseline may do

    bool is_sound() const { return objection.empty(); }
};

/// One number for each subgroup, its mean or its rate; none for a gauge or several variables.
inline std::vector<double> levels_of(const packed_subgroups& held, const input_form& input) {
    std::vector<double> levels;
    if (input.gauge || !input.variables.empty()) return levels;
    held.for_each([&](const sample& one, std::size_t) {
        if (!input.counts) return levels.push_back(one.plotted().mean);
        const period sum = period_of("fit", one.values.data(), one.values.size(), *input.counts);
        levels.push_back(sum.rows > 0 ? sum.events / sum.denominator : 0);
    });
    return levels;
}

/// The subgroups without a spike: one whose level is beyond the range limits of all the others.
inline packed_subgroups without_spike(const packed_subgroups& held, const control_chart& fitted) {
    const std::vector<double> levels = levels_of(held, input_of(fitted.model));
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
        return judged(fit_by(data, how), fitted);
    } catch (const std::logic_error& error) {
        return {std::nullopt, std::string(without_function(error)), true};
    }
}

/// Widens the ranges of a new baseline to those that were learned `before` it, whose detector has
/// this `memory`. Spikes that were known to recur then stay normal.
inline void keep_learned_ranges(control_chart& next, const control_chart& before,
                                const std::vector<double>& memory) {
    if (!next.ranges || !before.ranges || next.is_exact() || before.is_exact()) return;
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
    if (is_trending(levels_of(kept, input_of(fitted.model))))
        found = {std::move(found.chart), "the level is still moving"};
    return found;
}

}  // namespace ewmachart::detail
