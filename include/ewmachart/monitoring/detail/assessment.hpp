// Computes a chart's delays, and compares it with the textbook's.
#pragma once

#include <ewmachart/kinds/any_kind.hpp>
#include <ewmachart/kinds/detail/sensitivity.hpp>

namespace ewmachart::detail {

/// The ARL after a change that is aimed at the chart of the mean or of the spread, or nothing where
/// that cannot be computed. If the kind has no joint delays, the other chart of a pair is left out.
inline std::optional<double> delay_at(control_chart fitted, const kind_view& kind, watch aimed_at,
                                      const normal_shift& change) {
    if (fitted.watched == watch::both && !kind.joint_delays) {
        chart_pair alone{fitted.chart, fitted.spread, watch::spread};
        if (aimed_at == watch::mean) (alone = fitted.pair()).watched = watch::mean;
        fitted.set_charts(alone);
    }
    try {
        return mean(fitted_run_length(fitted, change));
    } catch (const std::logic_error&) {
        return std::nullopt;
    }
}

/// The same charts with the limits that ignore estimation, if those have been found.
inline std::optional<control_chart> textbook_of(control_chart fitted) {
    const spread_record& spread = fitted.spread_figures;
    if (!fitted.design.textbook_limit && !spread.textbook_limit) return std::nullopt;
    fitted.chart.limit = fitted.design.textbook_limit.value_or(fitted.chart.limit);
    fitted.spread.limit = spread.textbook_limit.value_or(fitted.spread.limit);
    fitted.spread.lower_limit = spread.textbook_lower_limit.value_or(0);
    return fitted;
}

/// The share of baselines that would give a chart with the ARL that was asked for.
inline double exceedance_of(const control_chart& fitted) {
    return cdf(complement(fitted_carl(fitted, {}), fitted.design.bound()));
}

inline void compare_with_textbook(control_chart& fitted) {
    design_record& figures = fitted.design;
    figures.exceedance =
        figures.criterion == criterion_kind::guaranteed ? 1 - figures.risk : exceedance_of(fitted);
    if (figures.criterion == criterion_kind::known) return;
    control_chart usual = fitted;
    usual.set_charts(textbook_charts(fitted));
    figures.textbook_exceedance = exceedance_of(usual);
    if (fitted.watched != watch::spread) figures.textbook_limit = usual.chart.limit;
    if (fitted.watched == watch::mean) return;
    fitted.spread_figures.textbook_limit = usual.spread.limit;
    if (usual.spread.sides == sidedness::two)
        fitted.spread_figures.textbook_lower_limit = usual.spread.lower_limit;
}

/// The direction of the true shifts that the chart can see: 1 or -1.
inline double watched_direction(const control_chart& fitted) {
    const bool inverted =
        fitted.model.truth && fitted.model.instrument && fitted.model.instrument->slope < 0;
    if (fitted.chart.sides == sidedness::two) return 1;
    return (fitted.chart.sides == sidedness::lower) != inverted ? -1 : 1;
}

inline std::set<double> usual_shifts(const control_chart& fitted, const kind_view& kind) {
    if (fitted.watched == watch::spread) return {};
    if (!kind.shifts.empty()) return kind.shifts;
    // A skewed law, or a gauge off centre, sees shifts up and down differently.
    if (fitted.chart.sides == sidedness::two && !kind.symmetric) return {-2, -1, 0.5, 1, 2, 3};
    const double up = watched_direction(fitted);
    return {0.5 * up, up, 1.5 * up, 2 * up, 3 * up};
}

inline std::set<double> usual_sd_ratios(const control_chart& fitted) {
    if (fitted.watched == watch::mean) return {};
    if (fitted.spread.sides == sidedness::two) return {0.5, 0.75, 1.25, 1.5, 2};
    if (fitted.spread.sides == sidedness::upper) return {1.1, 1.25, 1.5, 2, 3};
    return {0.25, 0.5, 0.67, 0.8, 0.9};
}

/// Finds the smallest step that is caught from the chart's run lengths, where its fit has not.
inline void add_detects(control_chart& fitted, const kind_view& kind) {
    if (fitted.design.detects || fitted.watched == watch::spread) return;
    control_chart level = fitted;
    level.watched = watch::mean;
    const bool two_sided = fitted.chart.sides == sidedness::two;
    std::vector<double> sides{watched_direction(fitted)};
    double room = infinity<double>;
    if (kind.of_rate) {
        // A step of counts is towards the rarer outcome, and stops short of the last possible rate.
        const bool trials = input_of(fitted.model).counts == denominator::trials;
        const double rate = fitted.process.mean;
        if (two_sided && trials && rate > 0.5) sides = {-1};
        constexpr double nearly = 0.999;
        room = nearly * (sides[0] < 0 ? rate : trials ? 1 - rate : room) / fitted.process.sigma;
    } else if (two_sided && !kind.symmetric) {
        sides = {1, -1};
    }
    double worst = 0;
    for (const double side : sides)
        worst = max_of(worst, smallest_caught([&](double step) {
                           return cdf(fitted_run_length(level, {side * min_of(step, room)}),
                                      detection_horizon) >= 0.5;
                       }));
    fitted.design.detects = worst;
    if (!kind.variables.empty() || !fitted.baseline || kind.of_rate) return;
    // The baseline's own range is not kept, so it is taken to be that of most normal values.
    constexpr double sigmas = 3;
    const process& p = fitted.model.measured;
    const double reach = sigmas * std::hypot(p.sigma, p.between_sigma);
    set_detects(fitted, worst,
                {{{range_of::means, 1, p.mean - reach, p.mean + reach}},
                 p.mean,
                 static_cast<double>(fitted.baseline->subgroups),
                 fitted.design.bound() / automatic{}.range_share});
}

/// A warning if the guarantee on a short baseline leaves the spread's chart all but blind.
inline std::optional<std::string> blindness_of(const control_chart& fitted, const kind_view& kind) {
    // A tripled sigma is plain to the eye within a few points. A chart that needs more than the
    // first of these delays is of no use, and one that needs the second will do.
    constexpr double tripled = 3, blind = 25, enough = 10;
    constexpr std::size_t most_times = 16;
    if (fitted.design.criterion != criterion_kind::guaranteed || !fitted.baseline ||
        fitted.ranges || fitted.watched == watch::mean || fitted.spread.sides == sidedness::lower)
        return std::nullopt;
    const auto delay_of = [&](const control_chart& one) {
        return delay_at(one, kind, watch::spread, {0, tripled}).value_or(infinity<double>);
    };
    const auto& rows = fitted.spread_figures.delays;
    if (!rows.empty() && rows.back().arl <= blind) return std::nullopt;
    const double delay = delay_of(fitted);
    if (delay <= blind) return std::nullopt;
    const std::string fault =
        "the chart of the spread is nearly blind: a tripled sigma takes " +
        (is_finite(delay) ? duration(delay) + " subgroups" : "all but for ever") + " to catch. ";
    // Longer baselines are tried without data, and so as independent values.
    const recipe how{
        kind.distribution_free ? kind_request(any_distribution{}) : kind_request(normal{}),
        {fitted.chart, fitted.spread, fitted.watched},
        criterion_of(fitted.design)};
    const std::size_t length = fitted.baseline->subgroups;
    for (std::size_t times = 2; times <= most_times; times *= 2) try {
            if (delay_of(design_recipe(
                    how, {.size = fitted.spread.size, .subgroups = times * length})) <= enough)
                return fault + "A baseline of about " + std::to_string(times * length) +
                       " subgroups would do";
        } catch (const std::logic_error&) {
            continue;  // still too short to give a chart
        }
    return fault + "A longer baseline alone will not do: use a larger lambda";
}

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_API control_chart assess(control_chart fitted, std::optional<double> extra_shift) {
    using namespace detail;
    if (fitted.is_exact()) return fitted;
    const auto warn = [&](const std::string& message) {
        for (const baseline_warning& one : fitted.warnings)
            if (one.message == message) return;
        fitted.warnings.push_back({concern::other, message});
    };
    try {
        if (fitted.law) compare_with_textbook(fitted);
    } catch (const std::logic_error& error) {
        warn(std::string("no comparison with the textbook limit (") + error.what() + ")");
    }
    const chart_view view = view_of(fitted);
    // The joint ARL of two charts of ranks is too rough, and too slow, for a summary.
    const bool rough = view.distribution_free && fitted.watched == watch::both;
    try {
        if (!fitted.design.nominal_arl && !rough)
            fitted.design.nominal_arl = mean(fitted_run_length(fitted, {}));
    } catch (const std::logic_error&) {
        fitted.design.nominal_arl.reset();
    }
    const auto textbook = textbook_of(fitted);
    const auto delays = [&](watch aimed_at, const std::set<double>& sizes) {
        std::vector<delay_row> rows;
        for (const double size : sizes) {
            const normal_shift change =
                aimed_at == watch::mean ? normal_shift{size} : normal_shift{0, size};
            if (const auto arl = delay_at(fitted, view, aimed_at, change))
                rows.push_back(
                    {size, *arl,
                     textbook ? delay_at(*textbook, view, aimed_at, change) : std::nullopt});
        }
        return rows;
    };
    std::set<double> shifts = usual_shifts(fitted, view);
    if (extra_shift) shifts.insert(*extra_shift);
    fitted.design.delays = delays(watch::mean, shifts);
    fitted.spread_figures.delays = delays(watch::spread, usual_sd_ratios(fitted));
    try {
        add_detects(fitted, view);
    } catch (const std::logic_error& error) {
        warn(std::string("the smallest step that it catches is not known (") + error.what() + ")");
    }
    if (const auto blind = blindness_of(fitted, view)) warn(*blind);
    if (!fitted.is_assessed()) warn("detection delays cannot be computed for this chart");
    return fitted;
}

}  // namespace ewmachart
