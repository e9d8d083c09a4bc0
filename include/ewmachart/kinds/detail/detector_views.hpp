// How each detector is described and drawn.
#pragma once

#include <ewmachart/kinds/detail/view.hpp>

namespace ewmachart::detail {

inline std::string simulated_words(double error) {
    return error > 0 ? " (simulated, standard error " + numeral(error, 2) + ")" : "";
}

/// A point's limits, such as "below 3 or above 9", with digits that suit this `resolution`.
inline std::string beyond_words(const point& p, double resolution) {
    std::vector<std::string> limits;
    if (is_finite(p.lower)) limits.push_back("below " + measurement(p.lower, resolution));
    if (is_finite(p.upper)) limits.push_back("above " + measurement(p.upper, resolution));
    return joined(limits, " or ");
}

/// Where a chart's limits settle, in the units of the plotted values.
inline std::string settled_limits(chart c, const process& plotted) {
    c.limits = limit_shape::asymptotic;
    const point p = monitor(c, plotted).update(plotted.mean);
    std::vector<std::string> limits;
    for (const double limit : {p.lower, p.upper})
        if (is_finite(limit)) limits.push_back(measurement(limit, plotted.standard_error()));
    return joined(limits, " and ");
}

inline detector_view mean_view(const control_chart& fitted, const kind_view& kind, bool in_units) {
    const chart& c = fitted.chart;
    std::string text = "Lambda " + numeral(c.lambda, 4) + ", " + limit_words(c.limit) +
                       simulated_words(fitted.limit_error) + ", " + word_for(c.sides) + "-sided" +
                       (c.start != 0 ? ", start " + numeral(c.start) : "") + ", " +
                       word_for(c.limits) + " limits";
    if (in_units && !kind.chart)
        text += (c.limits == limit_shape::varying ? " that widen to " : " at ") +
                settled_limits(c, fitted.process);
    const bool own_name = !kind.point_name.empty();
    detector_view view{"mean", "mean", own_name ? kind.point_name : kind.level_name};
    view.point_in = [](const raw_point& p) {
        return point{p.index, p.size, p.value, p.ewma, p.lower, p.upper, p.mean_signal};
    };
    view.change_in = &raw_point::mean_change;
    view.description = kind.chart.value_or(section{"Chart", text + "."});
    view.values = {{"limit", c.limit}};
    view.short_limit = numeral(c.limit, 4);
    view.panel = {.scale = fitted.process,
                  .floor = kind.of_rate ? 0 : -infinity<double>,
                  .title = "running average (EWMA)",
                  .quantity = kind.quantity,
                  .of_readings = kind.quantity.empty(),
                  .point_name = (own_name       ? ""
                                 : kind.of_rate ? "period's "
                                                : "subgroup ") +
                                view.value_name};
    return view;
}

inline detector_view multivariate_view(const control_chart& fitted, const kind_view& kind) {
    const chart& c = fitted.chart;
    detector_view view = mean_view(fitted, kind, false);
    view.value_name = "T2";
    view.of_variables = true;
    view.description.text = "Multivariate EWMA, lambda " + numeral(c.lambda, 4) +
                            ". It signals above h = " + numeral(c.limit) +
                            simulated_words(fitted.limit_error) + ".";
    view.panel = {.scale = fitted.process,
                  .floor = 0,
                  .title = "Distance from the usual pattern (multivariate EWMA)",
                  .quantity = "Squared Mahalanobis distance",
                  .point_name = "subgroup's own T2"};
    return view;
}

inline detector_view spread_view(const control_chart& fitted, const kind_view& kind,
                                 bool in_units) {
    const spread_chart& c = fitted.spread;
    const point rest =
        raw_monitor({}, fitted.process, {}, {}, {watch::spread, c}).update({}).spread.value();
    std::string text =
        "Lambda " + numeral(c.lambda, 4) + ", " + limit_words(c.limit, c.lower_limit) +
        simulated_words(fitted.spread_figures.limit_error) + ", " + word_for(c.sides) +
        "-sided, for " +
        (c.size > 1 ? "the variance within each subgroup" : "squared deviations from the centre") +
        (kind.spread_of.empty() ? "" : " (of the " + kind.spread_of + ")") + ".";
    if (in_units)
        text += " As a standard deviation it starts at " + numeral(rest.ewma, 4) +
                ", and signals " + beyond_words(rest, infinity<double>) + ".";
    detector_view view{"spread", "spread", "sd"};
    view.point_in = [](const raw_point& p) { return p.spread.value_or(point{}); };
    view.change_in = &raw_point::spread_change;
    view.description = {"Spread", text};
    view.values = {{"watch", word_for(fitted.watched)},
                   {"spread_lambda", c.lambda},
                   {"spread_sides", word_for(c.sides)},
                   {"spread_limit", c.limit}};
    if (c.sides == sidedness::two) view.values.emplace_back("spread_lower_limit", lower_factor(c));
    view.short_limit = numeral(c.limit, 4);
    view.panel = {.scale = {rest.ewma, rest.ewma / std::sqrt(2 * static_cast<double>(c.size))},
                  .floor = 0,
                  .title = "running average of the spread",
                  .quantity = "Standard deviation of " + kind.spread_of,
                  .of_readings = kind.spread_of.empty(),
                  .point_name = c.size > 1 ? "subgroup s" : "distance from centre"};

    return view;
}

inline detector_view shewhart_view(const control_chart& fitted, const kind_view& kind,
                                   bool in_units) {
    const chart c = fitted.pair().mean_charts().back();
    const detector_view beside = mean_view(fitted, kind, false);
    detector_view view{"shewhart", "Shewhart limit", beside.value_name};
    view.point_in = [](const raw_point& p) { return p.shewhart.value_or(point{}); };
    view.description = {
        "Shewhart",
        "One " + beside.value_name + " beyond K = " + numeral(c.limit) +
            " standard errors signals too" +
            (in_units ? ", at " + settled_limits(c, fitted.process) : "") +
            ". This limit relies on normal tails, which a short baseline cannot confirm."};
    view.values = {{"shewhart_limit", c.limit}};
    view.short_limit = "K = " + numeral(c.limit, 4);
    view.panel = beside.panel;
    view.panel.title = "Shewhart chart";
    view.smooths = false;
    return view;
}

inline detector_view range_view(const control_chart& fitted) {
    const range_limits& ranges = fitted.ranges.value();
    const process& measured = fitted.model.measured;
    const point rest =
        raw_monitor(fitted.chart, measured, {}, {}, {.ranges = ranges}).update({}).range.value();
    const auto smooths = [&](const range_band& band) {
        return band.lambda < 1 && ranges.subgroups >= band.fewest;
    };
    detector_view view{"range", "range limits", "reading"};
    view.point_in = [](const raw_point& p) { return p.range.value_or(point{}); };
    view.description = {
        "Range",
        "A reading " + beyond_words(rest, 10 * measured.standard_error()) + " signals at once" +
            (std::any_of(ranges.bands.begin(), ranges.bands.end(), smooths)
                 ? ", and so does an average of the level or the spread that goes far beyond its "
                   "baseline range."
                 : ".") +
            (fitted.refits.learn ? " These limits are the first ones, and they learn." : "")};
    view.values = {{"range_limits", std::vector{rest.lower, rest.upper}}};
    view.panel = {.scale = {ranges.centre, ranges.bands[0].what == range_of::readings
                                               ? std::hypot(measured.sigma, measured.between_sigma)
                                               : measured.standard_error()},
                  .title = "range limits",
                  .of_readings = true,
                  .point_name = "reading"};
    view.of_range = true;
    return view;
}

inline std::vector<detector_view> detector_views(const control_chart& fitted, const kind_view& kind,
                                                 bool in_units) {
    if (!kind.variables.empty()) return {multivariate_view(fitted, kind)};
    std::vector<detector_view> all;
    if (fitted.watched != watch::spread) all.push_back(mean_view(fitted, kind, in_units));
    if (fitted.watched != watch::mean) all.push_back(spread_view(fitted, kind, in_units));
    if (fitted.shewhart) all.push_back(shewhart_view(fitted, kind, in_units));
    if (fitted.ranges) all.push_back(range_view(fitted));
    return all;
}

}  // namespace ewmachart::detail
