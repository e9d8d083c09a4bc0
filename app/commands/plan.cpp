#include "charting/chart_maker.hpp"
#include "commands/commands.hpp"
#include "output/results.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

double in_sigmas(const planned_shift& planned, std::size_t size) {
    const double shift =
        planned.size / (planned.in_sigmas ? 1 : std::sqrt(static_cast<double>(size)));
    if (shift == 0)
        throw failure(
            "a delay needs the shift that is to be caught: add --shift-sigmas or --shift");
    return shift;
}

results plan_baseline(const chart_request& asked) {
    const std::size_t size = asked.size.value_or(1);
    const ec::control_chart record = design_as_known(asked, size);
    const ec::guaranteed goal{asked.design.arl0, asked.design.risk, asked.design.tolerance};
    const auto count = ec::smallest_baseline(record.pair(), goal, size, asked.options.estimator);
    if (!count)
        throw failure(
            "no finite baseline is enough: with L = " + numeral(record.chart.limit) +
            ", half or more of even the longest baselines give an ARL below " +
            numeral(goal.bound()) +
            ". Allow a shortfall with --tolerance (such as 0.2), or let design widen the limits");

    const ec::scale used = ec::scale_for({*count, size}, asked.options.estimator);
    results answer = constants_of(record, asked, false);
    answer.sections.push_back(
        {"Baseline", (size == 1 ? count_of(*count, "value")
                                : count_of(*count, "subgroup") + " of " + std::to_string(size)) +
                         " are enough (with --scale " + ec::word_for(used) + "): then, with " +
                         percent(1 - asked.design.risk) +
                         " confidence, the in-control ARL is above " + numeral(goal.bound()) +
                         "."});
    answer.values.update({{"subgroups", *count}, {"size", size}});
    return answer;
}

results plan_repeats(const plan_delay_job& job, const chart_request& asked) {
    const std::size_t size = asked.size.value_or(1);
    if (!asked.process.instrument)
        throw failure(
            "--delay needs something to vary: add --error-variance for repeats, or --gauge for a "
            "sample size");
    const ec::control_chart record = design_as_known(asked, size);
    const ec::process truth = record.model.truth.value();
    const double shift =
        !job.shift.in_sigmas && job.shift.size != 0
            ? job.shift.size
            : in_sigmas(job.shift, size) * asked.process.sigma / truth.standard_error();
    const auto repeats =
        ec::fewest_repeats(record.pair(), truth, *asked.process.instrument, shift, job.delay);
    const auto delay_with = [&](std::size_t readings) {
        ec::instrument device = *asked.process.instrument;
        device.repeats = readings;
        return mean(ec::run_length(record.pair(), ec::measured_shift(truth, device, {shift})));
    };
    const double single = delay_with(1);
    const double perfect =
        mean(ec::run_length(record.pair(), {asked.process.instrument->slope > 0 ? shift : -shift}));

    results answer = constants_of(record, asked, false);
    answer.sections.push_back({"Delay", duration(single) +
                                            " subgroups with one reading a unit, and " +
                                            duration(perfect) + " with a perfect instrument."});
    answer.sections.push_back(
        {"Repeats", repeats ? "With " + count_of(*repeats, "reading") + " a unit the delay is " +
                                  numeral(delay_with(*repeats), 4) + "."
                            : "No number of readings reaches a delay of " + numeral(job.delay) +
                                  ". Take larger subgroups."});
    answer.values.update({{"repeats", repeats ? json(*repeats) : json()},
                          {"delay", repeats ? json(delay_with(*repeats)) : json()},
                          {"single_delay", single},
                          {"perfect_delay", perfect}});
    return answer;
}

results gauge_results(const ec::gauge_design& found) {
    results answer;
    answer.sections = {
        {"Sample", count_of(found.size, "unit") + ", with lambda " + numeral(found.chart.lambda) +
                       " and L = " + numeral(found.chart.limit) + "."},
        {"Run length", "ARL " + numeral(found.arl, 5) + " in control, for known parameters; " +
                           numeral(found.delay, 4) + " at the shift."}};
    answer.values = {{"size", found.size},
                     {"limit", found.chart.limit},
                     {"arl", json_number(found.arl)},
                     {"delay", json_number(found.delay)},
                     {"gauge", found.gauge.limits()},
                     {"scores", found.gauge.scores()}};
    return answer;
}

results plan_sample(const plan_delay_job& job, const chart_request& asked) {
    const ec::chart_model model =
        ec::design(ec::recipe{.goal = ec::given_limit{}}, asked.process).model;
    const ec::continuous_law unit = ec::reading_law(model);
    const ec::gauged gauge = ec::scored(asked.gauge.value(), unit);
    const double shift = std::abs(ec::shown_shift(model, {in_sigmas(job.shift, 1)}).mean);
    const auto found =
        ec::smallest_sample(asked.charts.mean, {asked.design.arl0},
                            ec::gauge(gauge.limits, gauge.scores), unit, shift, job.delay);
    if (!found)
        throw failure("--delay " + numeral(job.delay) +
                      " is not reached even with 256 units a sample");
    return gauge_results(*found);
}

results plan_placement(const plan_gauge_job& job, const chart_request& asked) {
    const std::size_t size = asked.process.size;
    const ec::process process{asked.process.mean, asked.process.sigma, size};
    results answer;
    auto limits = ec::most_informative_limits(job.groups, process);
    if (job.fastest_for) {
        const auto found = ec::fastest_gauge(asked.charts.mean, {asked.design.arl0}, job.groups,
                                             process, std::abs(in_sigmas(*job.fastest_for, size)));
        answer = gauge_results(found);
        limits = found.gauge.limits();
    }
    const double efficiency = ec::gauge_efficiency(limits, process);
    std::vector<std::string> listed;

    for (const double limit : limits) listed.push_back(measurement(limit, process.sigma));
    answer.sections.insert(
        answer.sections.begin(),
        {"Gauge", "Limits " + joined(listed) + ". With conditional scores a gauged unit tells " +
                      numeral(100 * efficiency, 3) +
                      "% as much about the mean as a measured one."});
    answer.values.update({{"gauge", limits}, {"efficiency", efficiency}});
    return answer;
}

}  // namespace

int run(const plan_baseline_job& /*job*/, const request& asked) {
    print_results(asked.output, plan_baseline(asked.chart));
    return 0;
}

int run(const plan_delay_job& job, const request& asked) {
    const auto plan = asked.chart.gauge ? plan_sample : plan_repeats;
    print_results(asked.output, plan(job, asked.chart));
    return 0;
}

int run(const plan_gauge_job& job, const request& asked) {
    print_results(asked.output, plan_placement(job, asked.chart));
    return 0;
}

}  // namespace cli
