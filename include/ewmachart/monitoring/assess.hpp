// What a chart achieves, and advice if its baseline has a fault.
#pragma once

#include <ewmachart/kinds/any_kind.hpp>

namespace ewmachart {

/// The chart with its `design` and `spread_figures` filled in: the ARL in control, the delays for
/// the usual shifts and for an `extra_shift`, and, if it holds its baseline's `law`, its chance of
/// reaching the ARL beside that of the textbook limits. A figure that cannot be computed is left
/// out, with a warning, since the chart does not depend on it.
EWMACHART_API control_chart assess(control_chart fitted, std::optional<double> extra_shift = {});

/// The limits of the EWMA of the mean, and its centre as `expected`, in the data's own units.
/// Readings that stay beyond them signal. For a chart of forecast errors they hold where the
/// forecast is at the centre. Nothing for several variables, or for the spread alone.
inline std::optional<reading_band> level_limits(control_chart fitted) {
    const input_form input = input_of(fitted.model);
    if (!input.variables.empty() || fitted.watched == watch::spread) return std::nullopt;
    const double centre =
        input.counts || input.gauge ? fitted.process.mean : fitted.model.measured.mean;
    if (fitted.is_exact()) return reading_band{centre, centre, centre, centre};
    fitted.chart.limits = limit_shape::asymptotic;
    fitted.model.expects.reset();
    fitted.model.averaged = true;
    raw_monitor running = monitor_for(fitted);
    const point rest = raw_monitor(running).update({});
    running.restore({});
    // A forecast settles on readings at the centre. They differ slightly, so that none counts as
    // held.
    constexpr int settling = 40;
    for (int t = 0; t < settling && !input.counts && !input.gauge; ++t)
        running.update(centre + t % 2 * 1e-6 * fitted.model.measured.standard_error());
    const double expected = (running.reading_for(fitted.process.mean, -1) +
                             running.reading_for(fitted.process.mean, 1)) /
                            2;
    return reading_band{expected, expected, running.reading_for(rest.lower, -1),
                        running.reading_for(rest.upper, 1)};
}

/// What following a piece of advice achieves.
enum class prognosis {
    not_needed,        ///< there is no doubt that another chart could end
    sound,             ///< the revised chart passes its own checks
    needs_more_data,   ///< it does, but for the length of the baseline
    some_doubt_stays,  ///< it ends the main doubt, and leaves another
    no_remedy,         ///< no chart was found
};

/// The result of `advise`.
struct advice {
    prognosis outcome = prognosis::not_needed;  ///< what following it achieves
    recipe revised{};                           ///< for `fit`
    std::vector<remedy> remedies{};             ///< what it adds to the recipe that was used
    std::vector<remedy> replaced{};             ///< and what it drops
    std::vector<remedy> refused{};  ///< with `no_remedy`, the first that gave no chart at all
    std::string refusal{};          ///< and why
};

/// Tries remedies on the baseline of a chart that the recipe `wanted` gave, up to three in a row.
/// Those that it advises give a chart, and one whose own checks pass if any does.
EWMACHART_API advice advise(const subgroups& baseline, const control_chart& fitted,
                            const recipe& wanted, wording words = in_cpp);

/// Advice for a chart and the `baseline` that it was fitted to, from the chart's own `recipe_of`.
inline advice advise(const subgroups& baseline, const control_chart& fitted) {
    return advise(baseline, fitted, recipe_of(fitted));
}

/// The chart with that advice as a sentence after its main warning, for summaries and reports. It
/// also warns of two estimates that a simpler model would give better.
EWMACHART_API control_chart with_advice(control_chart fitted, const advice& found,
                                        wording words = in_cpp);

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/monitoring/detail/assessment.hpp>
#include <ewmachart/monitoring/detail/remedy_search.hpp>
#endif
