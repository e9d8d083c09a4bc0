#include "output/curves.hpp"

#include "charting/designer.hpp"
#include "charting/model.hpp"
#include "output/trace.hpp"
#include "support/text.hpp"

#include <ewmachart/carl/sample.hpp>

#include <algorithm>

namespace cli {
namespace {

struct named_chart {
    ec::chart chart;
    pen style;
    std::string name;
};

std::vector<named_chart> charts_to_compare(const ec::control_chart& record) {
    const bool guaranteed = record.design.criterion == ec::criterion_kind::guaranteed;
    std::vector<named_chart> charts{
        {record.chart, pen::main,
         (guaranteed ? "guaranteed, L = " : "this chart, L = ") + number(record.chart.limit, 4)}};
    if (const auto limit = record.design.textbook_limit) {
        charts.push_back({record.chart, pen::rival, "textbook, L = " + number(*limit, 4)});
        charts.back().chart.limit = *limit;
    }
    return charts;
}

/// From 40,000 seeded draws, which place a curve to within a pixel.
figure carl_figure(const ec::control_chart& record, const ec::baseline_law& law,
                   const ec::normal_shift& shift, std::size_t threads) {
    constexpr std::size_t draws = 40'000;
    const bool in_control = shift.mean == 0 && shift.sd_ratio == 1;
    const double bound = record.design.bound();
    const auto charts = charts_to_compare(record);
    std::vector<std::vector<xy>> curves;
    double low = in_control ? bound : 1e300;
    double high = in_control ? bound : 1;
    for (const auto& one : charts) {
        auto carls = ec::sample_carl(one.chart, law, shown_shift(record.model, shift),
                                     {.replications = draws, .threads = threads});
        std::sort(carls.begin(), carls.end());
        auto& curve = curves.emplace_back();
        for (std::size_t i = draws / 200; i < draws; i += draws / 100)
            curve.push_back({carls[i], 100 - 100 * static_cast<double>(i) / draws});
        low = std::min(low, curve.front().x);
        high = std::max(high, curve.back().x);
    }
    figure picture(in_control ? "How long between false alarms, over possible baselines"
                              : "How long until the change is caught, over possible baselines",
                   {"ARL, in subgroups", low / 1.2, high * 1.2, true},
                   {"Baselines that reach this ARL (%)", 0, 100});
    for (std::size_t i = 0; i < charts.size(); ++i)
        picture.line(curves[i], charts[i].style, charts[i].name);
    if (in_control)
        picture.line({{bound, 0}, {bound, 100}}, pen::guide, "wanted: " + number(bound));
    return picture;
}

figure delay_figure(const ec::control_chart& record) {
    const bool smooth = view_of(record).symmetric;
    const bool both_ways = !smooth && record.chart.sides == ec::sidedness::two;
    const double to = both_ways || watched_direction(record) > 0 ? 4 : 0;
    const double from = both_ways || to == 0 ? -4 : 0;
    const int steps = smooth ? 64 : 32;
    const auto charts = charts_to_compare(record);
    std::vector<std::vector<xy>> curves(charts.size());
    double longest = 10;
    for (std::size_t i = 0; i < charts.size(); ++i) {
        for (int step = 0; step <= steps; ++step) {
            // Closer together near zero, where the curve bends.
            const double place = (from + (to - from) * step / steps) / 4;
            const double shift = 4 * place * std::abs(place);
            const auto arl = delay_at(charts[i].chart, record.model, shift);
            if (!arl) continue;
            curves[i].push_back({shift, *arl});
            longest = std::max(longest, std::min(*arl, 1e12));
        }
    }
    figure picture("How soon a shift is caught",
                   {"Shift, in standard errors of the subgroup mean", from, to},
                   {"ARL, in subgroups", 1, longest * 1.3, true});
    for (std::size_t i = 0; i < charts.size(); ++i)
        picture.line(curves[i], charts[i].style, charts[i].name);
    return picture;
}

}  // namespace

std::vector<figure> design_curves(ec::control_chart& record, std::size_t threads,
                                  const ec::normal_shift& shift) {
    std::vector<figure> figures;
    try {
        if (const auto* law = law_for(record, threads))
            figures.push_back(carl_figure(record, *law, shift, threads));
    } catch (const std::logic_error& error) {
        record.warnings.push_back(
            {ec::concern::other,
             std::string("the CARL distribution is not drawn (") + error.what() + ")"});
    }
    figures.push_back(delay_figure(record));
    return figures;
}

std::vector<figure> screening_figure(const ec::control_chart& record, const std::string& quantity) {
    if (!record.baseline || record.baseline->screening_chart.empty()) return {};
    const auto& points = record.baseline->screening_chart;
    ec::process centred = record.process;
    centred.mean = (points[0].lower + points[0].upper) / 2;
    trace run(centred);
    for (const auto& p : points) run.add(p, p.signal);
    return {run.draw("Phase I screening of the baseline: lambda " +
                         number(record.baseline->estimator.screening.lambda) +
                         ", L = " + number(record.baseline->constants.screening_limit, 4),
                     quantity, 0)};
}

}  // namespace cli
