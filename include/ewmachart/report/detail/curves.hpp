// Pictures of what a design achieves, beside the textbook's.
#pragma once

#include <ewmachart/design/carl.hpp>
#include <ewmachart/monitoring/detail/assessment.hpp>
#include <ewmachart/report/detail/figure.hpp>
#include <ewmachart/report/report.hpp>

namespace ewmachart::detail {

struct named_chart {
    control_chart fitted;
    pen style;
    std::string name;
};

inline std::vector<named_chart> charts_to_compare(const control_chart& fitted) {
    const auto limits = [](const control_chart& one) {
        if (one.watched == watch::spread)
            return limit_words(one.spread.limit, one.spread.lower_limit, 4);
        std::vector<std::string> each;
        for (const detector_view& detector : view_of(one).detectors)
            if (!detector.of_range) each.push_back(detector.short_limit);
        return view_of(one).limit_name + " = " + joined(each, " and ");
    };
    const bool promised = fitted.design.criterion == criterion_kind::guaranteed;
    std::vector<named_chart> charts{
        {fitted, pen::main, (promised ? "guaranteed, " : "this chart, ") + limits(fitted)}};
    if (const auto usual = textbook_of(fitted))
        charts.push_back({*usual, pen::rival, "textbook, " + limits(*usual)});
    return charts;
}

/// The share of baselines above each of some ARLs, in per cent.
inline std::vector<xy> carl_curve(const control_chart& fitted, const report_options& options) {
    std::vector<xy> curve;
    if (!fitted.pair().is_single() || !std::holds_alternative<normal_shift>(law_of(fitted.model))) {
        const carl_distribution arls = fitted_carl(fitted, options.carl_shift);
        const double low = quantile(arls, 0.01);
        // The best baselines' ARLs may be too long to compute, so the axis spans four decades at
        // most.
        const double high = cdf(arls, 1e4 * low) < 0.95 ? 1e4 * low : quantile(arls, 0.95);
        for (int step = 0; step <= 24; ++step) {
            const double arl = low * std::pow(high / low, step / 24.0);
            curve.push_back({arl, 100 * cdf(complement(arls, arl))});
        }
        return curve;
    }
    constexpr std::size_t draws = 40'000;  // seeded, and enough to place a curve within a pixel
    auto carls =
        sample_carl(fitted.chart, fitted.law.value(), shown_shift(fitted.model, options.carl_shift),
                    {.replications = draws, .threads = options.threads});
    std::sort(carls.begin(), carls.end());
    for (std::size_t i = draws / 200; i < draws; i += draws / 100)
        curve.push_back({carls[i], 100 - 100 * static_cast<double>(i) / draws});
    return curve;
}

inline figure carl_figure(const std::vector<named_chart>& charts, const report_options& options) {
    const bool in_control = options.carl_shift.mean == 0 && options.carl_shift.sd_ratio == 1;
    const double bound = charts[0].fitted.design.bound();
    std::vector<std::vector<xy>> curves;
    extent arls = extent::of(bound, in_control);
    for (const named_chart& one : charts) {
        const auto& curve = curves.emplace_back(carl_curve(one.fitted, options));
        arls.merge({curve.front().x, curve.back().x});
    }
    figure picture(in_control ? "How long between false alarms, over possible baselines"
                              : "How long until the change is caught, over possible baselines",
                   {"ARL, in subgroups", arls.low / 1.2, arls.high * 1.2, true},
                   {"Baselines that reach this ARL (%)", 0, 100});
    for (std::size_t i = 0; i < charts.size(); ++i)
        picture.line(curves[i], charts[i].style, charts[i].name);
    if (in_control)
        picture.line({{bound, 0}, {bound, 100}}, pen::guide, "wanted: " + numeral(bound));
    return picture;
}

/// `centre` is the place along the axis of no change, and `unit` the length of a standard error.
inline figure delay_figure(const std::vector<named_chart>& charts, const kind_view& kind,
                           watch aimed_at, const std::string& title, const axis& along,
                           double centre, double unit = 1) {
    // Fewer where each point is slower to compute.
    const int steps = !kind.variables.empty()                                     ? 20
                      : kind.symmetric && charts[0].fitted.watched == watch::mean ? 64
                                                                                  : 32;
    std::vector<std::vector<xy>> curves(charts.size());
    const double from = -std::sqrt(centre - along.low);
    const double to = std::sqrt(along.high - centre);
    double longest = 10;
    for (std::size_t i = 0; i < charts.size(); ++i) {
        for (int step = 0; step <= steps; ++step) {
            // The points are closer together near the centre, where the curve bends.
            const double root = from + (to - from) * step / steps;
            const double place = centre + root * std::abs(root);
            const normal_shift change = aimed_at == watch::mean
                                            ? normal_shift{(place - centre) / unit}
                                            : normal_shift{0, place};
            const auto arl = delay_at(charts[i].fitted, kind, aimed_at, change);
            if (!arl) continue;
            curves[i].push_back({place, *arl});
            longest = max_of(longest, min_of(*arl, 1e12));
        }
    }
    figure picture(title, along, {"ARL, in subgroups", 1, longest * 1.3, true});
    for (std::size_t i = 0; i < charts.size(); ++i)
        picture.line(curves[i], charts[i].style, charts[i].name);
    return picture;
}

inline figure shift_figure(const std::vector<named_chart>& charts, const kind_view& kind) {
    constexpr double widest = 4;  // standard errors, beyond which every chart signals at once
    const control_chart& fitted = charts[0].fitted;
    if (kind.of_rate) {
        const auto rate_at = [&](double shift) {
            return fitted.process.mean + std::clamp(shift, -widest, widest) * fitted.process.sigma;
        };
        std::set<double> shifts = kind.shifts;
        shifts.insert(0);
        return delay_figure(
            charts, kind, watch::mean, "How soon a change is caught",
            {"True " + kind.level_name, rate_at(*shifts.begin()), rate_at(*shifts.rbegin())},
            fitted.process.mean, fitted.process.sigma);
    }
    const bool both_ways = !kind.symmetric && fitted.chart.sides == sidedness::two;
    const bool up = watched_direction(fitted) > 0;
    return delay_figure(charts, kind, watch::mean, "How soon a shift is caught",
                        {kind.shift_name.empty() ? "Shift, in standard errors of the subgroup mean"
                                                 : "Shift: " + kind.shift_name,
                         both_ways || !up ? -widest : 0, up ? widest : 0},
                        0);
}

/// The distribution of CARL, if there is one, and the delays. What cannot be drawn adds a warning.
inline std::vector<figure> design_curves(control_chart fitted, const report_options& options,
                                         std::vector<std::string>& warnings) {
    std::vector<figure> figures;
    try {
        if (prepare_carl(fitted, options.threads))
            figures.push_back(carl_figure(charts_to_compare(fitted), options));
    } catch (const std::logic_error& error) {
        warnings.push_back(std::string("the CARL distribution is not drawn (") + error.what() +
                           ")");
    }
    const std::vector<named_chart> charts = charts_to_compare(fitted);
    const chart_view view = view_of(fitted);
    const sidedness sides = fitted.spread.sides;
    if (fitted.watched != watch::spread) figures.push_back(shift_figure(charts, view));
    if (fitted.watched != watch::mean)
        figures.push_back(
            delay_figure(charts, view, watch::spread, "How soon a change of sigma is caught",
                         {"Sigma, times as large", sides == sidedness::upper ? 1 : 0.4,
                          sides == sidedness::lower ? 1 : 2.5},
                         1));
    return figures;
}

}  // namespace ewmachart::detail
