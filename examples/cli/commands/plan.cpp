#include "commands/commands.hpp"
#include "designer.hpp"
#include "failure.hpp"
#include "model.hpp"
#include "output/results.hpp"
#include "text.hpp"

#include <ewmachart/design/gauge_design.hpp>
#include <ewmachart/design/planning.hpp>

namespace cli {
namespace {

/// In sigmas of one value.
double planned_shift(const options& o) {
    const double shift =
        o.has("--shift") ? o.shift.mean / std::sqrt(static_cast<double>(o.size)) : o.shift_sigmas;
    if (shift == 0)
        throw failure(
            "a delay needs the shift that is to be caught: add --shift-sigmas or --shift");
    return shift;
}

results plan_baseline(const options& o) {
    const chart_record record = design_for_model(o, known_model(o, o.size));
    const ec::guaranteed goal{o.arl0, o.risk, o.tolerance};
    ec::estimator choice = o.estimator;
    if (o.size == 1 && choice.scale == ec::scale::automatic) choice.scale = ec::scale::sd;
    const auto count = ec::smallest_baseline(record.chart, goal, o.size, choice);
    if (!count)
        throw failure(
            "no finite baseline is enough: with L = " + number(record.chart.limit) +
            ", half or more of even the longest baselines give an ARL below " +
            number(goal.bound()) +
            ". Allow a shortfall with --tolerance (such as 0.2), or let design widen the limits");

    const bool individuals = o.size == 1 || o.estimator.model == ec::variation::batch;
    results answer;
    answer.sections = describe_chart(record, false);
    answer.sections.push_back(
        {"Baseline", counted(*count, "subgroup") + " of " + std::to_string(o.size) + " are enough" +
                         (individuals ? " (with sigma from s / c4)" : "") + ": then, with " +
                         percent(1 - o.risk) + " confidence, the in-control ARL is above " +
                         number(goal.bound()) + "."});
    answer.values = {{"subgroups", *count},
                     {"size", o.size},
                     {"limit", record.chart.limit},
                     {"lambda", o.chart.lambda}};
    return answer;
}

results plan_repeats(const options& o) {
    if (!o.has_instrument())
        throw failure(
            "--delay needs something to vary: add --error-variance for repeats, or --gauge for a "
            "sample size");
    const chart_record record = design_for_model(o, known_model(o, o.size));
    const ec::process truth = record.model.truth.value();
    const double shift = o.has("--shift") && o.shift.mean != 0
                             ? o.shift.mean
                             : planned_shift(o) * o.sigma / truth.standard_error();
    const auto repeats = ec::fewest_repeats(record.chart, truth, o.instrument, shift, o.delay);
    const auto delay_with = [&](std::size_t readings) {
        ec::instrument device = o.instrument;
        device.repeats = readings;
        return mean(ec::run_length(record.chart, ec::measured_shift(truth, device, {shift})));
    };
    const double single = delay_with(1);
    const double perfect = single / ec::slowdown(record.chart, truth, o.instrument, shift);

    results answer;
    answer.sections = describe_chart(record, false);
    answer.sections.push_back({"Delay", duration(single) +
                                            " subgroups with one reading a unit, and " +
                                            duration(perfect) + " with a perfect instrument."});
    answer.sections.push_back(
        {"Repeats", repeats ? "With " + counted(*repeats, "reading") + " a unit the delay is " +
                                  number(delay_with(*repeats), 4) + "."
                            : "No number of readings reaches a delay of " + number(o.delay) +
                                  ". Take larger subgroups."});
    answer.values = {{"repeats", repeats ? json(*repeats) : json()},
                     {"delay", repeats ? json(delay_with(*repeats)) : json()},
                     {"single_delay", single},
                     {"perfect_delay", perfect},
                     {"limit", record.chart.limit}};
    return answer;
}

results gauge_results(const ec::gauge_design& found) {
    results answer;
    answer.sections = {
        {"Sample", counted(found.size, "unit") + ", with lambda " + number(found.chart.lambda) +
                       " and L = " + number(found.chart.limit) + "."},
        {"Run length", "ARL " + number(found.arl, 5) + " in control, for known parameters; " +
                           number(found.delay, 4) + " at the shift."}};
    answer.values = {{"size", found.size},
                     {"limit", found.chart.limit},
                     {"arl", json_number(found.arl)},
                     {"delay", json_number(found.delay)},
                     {"gauge", found.gauge.limits()},
                     {"scores", found.gauge.scores()}};
    return answer;
}

results plan_sample(const options& o) {
    const model_record model = known_model(o, 1);
    const double shift = std::abs(shown_shift(model, {planned_shift(o)}).mean);
    const auto found =
        ec::smallest_sample(o.chart, {o.arl0}, ec::gauge(o.gauge, model.gauge.value().scores),
                            unit_law(model), shift, o.delay);
    if (!found)
        throw failure("--delay " + number(o.delay) +
                      " is not reached even with 256 units a sample");
    return gauge_results(*found);
}

results plan_placement(const options& o) {
    const ec::process process{o.mean, o.sigma, o.size};
    results answer;
    auto limits = ec::most_informative_limits(o.groups, process);
    if (o.place_by == placement::delay) {
        const auto found =
            ec::fastest_gauge(o.chart, {o.arl0}, o.groups, process, std::abs(planned_shift(o)));
        answer = gauge_results(found);
        limits = found.gauge.limits();
    }
    const double efficiency = ec::gauge_efficiency(limits, process);
    std::vector<std::string> listed;
    listed.reserve(limits.size());
    for (const double limit : limits) listed.push_back(measurement(limit, o.sigma));
    answer.sections.insert(
        answer.sections.begin(),
        {"Gauge", "Limits " + joined(listed) + ". With conditional scores a gauged unit tells " +
                      number(100 * efficiency, 3) + "% as much about the mean as a measured one."});
    answer.values.update({{"gauge", limits}, {"efficiency", efficiency}});
    return answer;
}

}  // namespace

int run_plan(const options& o) {
    const auto plan = o.has("--groups")   ? plan_placement
                      : !o.has("--delay") ? plan_baseline
                      : o.has("--gauge")  ? plan_sample
                                          : plan_repeats;
    print_results(o, plan(o));
    return 0;
}

}  // namespace cli
