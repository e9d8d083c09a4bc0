#include "output/curves.hpp"

#include "charting/assessment.hpp"
#include "charting/model.hpp"
#include "output/spread_summary.hpp"
#include "output/trace.hpp"
#include "support/text.hpp"

#include <ewmachart/carl/sample.hpp>

#include <algorithm>

namespace cli {
namespace {

struct named_chart {
    ec::control_chart record;
    pen style;
    std::string name;
};

std::vector<named_chart> charts_to_compare(const ec::control_chart& record) {
    const auto limits = [](const ec::control_chart& one) {
        if (one.watched == ec::watch::spread)
            return spread_limit_words(one.spread.limit, one.spread.lower_limit, 4);
        return "L = " + number(one.chart.limit, 4) +
               (one.watched == ec::watch::both ? " and " + number(one.spread.limit, 4) : "");
    };
    const bool guaranteed = record.design.criterion == ec::criterion_kind::guaranteed;
    std::vector<named_chart> charts{
        {record, pen::main, (guaranteed ? "guaranteed, " : "this chart, ") + limits(record)}};
    if (const auto usual = textbook_of(record))
        charts.push_back({*usual, pen::rival, "textbook, " + limits(*usual)});
    return charts;
}

/// The share of baselines above each of some ARLs, in per cent.
std::vector<xy> carl_curve(const ec::control_chart& record, const ec::normal_shift& shift,
                           std::size_t threads) {
    std::vector<xy> curve;
    if (record.watched != ec::watch::mean ||
        !std::holds_alternative<ec::subgroup_means>(record.model.kind)) {
        const auto carl = carl_of(record, shift);
        const double low = quantile(carl, 0.01);
        const double high = std::min(quantile(carl, 0.95), 1e4 * low);
        for (int step = 0; step <= 24; ++step) {
            const double arl = low * std::pow(high / low, step / 24.0);
            curve.push_back({arl, 100 * cdf(complement(carl, arl))});
        }
        return curve;
    }
    constexpr std::size_t draws = 40'000;  // seeded, and enough to place a curve within a pixel
    auto carls = ec::sample_carl(record.chart, record.law.value(), shown_shift(record.model, shift),
                                 {.replications = draws, .threads = threads});
    std::sort(carls.begin(), carls.end());
    for (std::size_t i = draws / 200; i < draws; i += draws / 100)
        curve.push_back({carls[i], 100 - 100 * static_cast<double>(i) / draws});
    return curve;
}

figure carl_figure(const ec::control_chart& record, const ec::normal_shift& shift,
                   std::size_t threads) {
    const bool in_control = shift.mean == 0 && shift.sd_ratio == 1;
    const double bound = record.design.bound();
    const auto charts = charts_to_compare(record);
    std::vector<std::vector<xy>> curves;
    double low = in_control ? bound : 1e300;
    double high = in_control ? bound : 1;
    for (const auto& one : charts) {
        const auto& curve = curves.emplace_back(carl_curve(one.record, shift, threads));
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

/// `at` makes a change from a place along the axis, and `centre` is the place of none.
figure delay_figure(const ec::control_chart& record, const std::string& title, const axis& along,
                    double centre, const std::function<ec::normal_shift(double)>& at) {
    const int steps = view_of(record).symmetric && record.watched == ec::watch::mean ? 64 : 32;
    const auto charts = charts_to_compare(record);
    std::vector<std::vector<xy>> curves(charts.size());
    const double from = -std::sqrt(centre - along.low);
    const double to = std::sqrt(along.high - centre);
    double longest = 10;
    for (std::size_t i = 0; i < charts.size(); ++i) {
        for (int step = 0; step <= steps; ++step) {
            // Closer together near the centre, where the curve bends.
            const double root = from + (to - from) * step / steps;
            const double place = centre + root * std::abs(root);
            const auto arl = delay_at(charts[i].record, at(place));
            if (!arl) continue;
            curves[i].push_back({place, *arl});
            longest = std::max(longest, std::min(*arl, 1e12));
        }
    }
    figure picture(title, along, {"ARL, in subgroups", 1, longest * 1.3, true});
    for (std::size_t i = 0; i < charts.size(); ++i)
        picture.line(curves[i], charts[i].style, charts[i].name);
    return picture;
}

figure rate_figure(const ec::control_chart& record) {
    const double rate = record.process.mean;
    const double unit = record.process.sigma;
    const std::set<double> shifts = view_of(record).shifts;
    const double from = shifts.empty() ? 0 : std::clamp(*shifts.begin(), -4.0, 0.0);
    const double to = shifts.empty() ? 0 : std::clamp(*shifts.rbegin(), 0.0, 4.0);
    return delay_figure(
        record, "How soon a change is caught",
        {"True " + view_of(record).level_name, rate + from * unit, rate + to * unit}, rate,
        [=](double now) { return ec::normal_shift{(now - rate) / unit}; });
}

figure shift_figure(const ec::control_chart& record) {
    if (std::holds_alternative<ec::counted>(record.model.kind)) return rate_figure(record);
    const bool both_ways = !view_of(record).symmetric && record.chart.sides == ec::sidedness::two;
    const double to = both_ways || watched_direction(record) > 0 ? 4 : 0;
    return delay_figure(
        record, "How soon a shift is caught",
        {"Shift, in standard errors of the subgroup mean", both_ways || to == 0 ? -4.0 : 0, to}, 0,
        [](double shift) { return ec::normal_shift{shift}; });
}

figure sigma_figure(const ec::control_chart& record) {
    const ec::sidedness sides = record.spread.sides;
    // A ratio of exactly 1 would be taken for a question about the mean.
    return delay_figure(record, "How soon a change of sigma is caught",
                        {"Sigma, times as large", sides == ec::sidedness::upper ? 1 : 0.4,
                         sides == ec::sidedness::lower ? 1 : 2.5},
                        1, [](double ratio) { return ec::normal_shift{0, ratio + 1e-9}; });
}

}  // namespace

std::vector<figure> design_curves(ec::control_chart& record, std::size_t threads,
                                  const ec::normal_shift& shift) {
    std::vector<figure> figures;
    try {
        if (prepare_carl(record, threads)) figures.push_back(carl_figure(record, shift, threads));
    } catch (const std::logic_error& error) {
        record.warnings.push_back(
            {ec::concern::other,
             std::string("the CARL distribution is not drawn (") + error.what() + ")"});
    }
    if (record.watched != ec::watch::spread) figures.push_back(shift_figure(record));
    if (record.watched != ec::watch::mean) figures.push_back(sigma_figure(record));
    return figures;
}

std::vector<figure> screening_figure(const ec::control_chart& record, const std::string& quantity) {
    if (!record.baseline || record.baseline->screening_chart.empty()) return {};
    const auto& points = record.baseline->screening_chart;
    ec::process centred = record.process;
    centred.mean = (points[0].lower + points[0].upper) / 2;
    trace run(centred);
    for (const auto& p : points) run.add(p, p.signal, {});
    return {trace::draw({{&run, ""}},
                        "Phase I screening of the baseline: lambda " +
                            number(record.baseline->estimator.screening.lambda) +
                            ", L = " + number(record.baseline->constants.screening_limit, 4),
                        quantity, "subgroup mean")};
}

}  // namespace cli
