// design and carl: one chart, seen from its limit or from its baseline.
#include "charting/advice.hpp"
#include "charting/assessment.hpp"
#include "charting/designer.hpp"
#include "charting/model.hpp"
#include "commands/commands.hpp"
#include "output/curves.hpp"
#include "output/results.hpp"
#include "support/console.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <ewmachart/carl/carl.hpp>

namespace cli {
namespace {

int finish_design(const request& asked, ec::control_chart& record, results answer,
                  const ec::normal_shift& shift) {
    if (asked.output.draws())
        answer.plot = design_curves(record, asked.chart.simulation.threads, shift);
    answer.warnings = messages_of(record);
    ec::pending_files files;
    add_pictures(files, asked.output, answer);
    note_idle_flags(asked.chart, record);
    print_results(asked.output, std::move(answer));
    flush_output();
    files.commit();
    return 0;
}

std::string with_error(double value, double error) {
    return number(value) + (error > 0 ? " (standard error " + number(error, 2) + ")" : "");
}

}  // namespace

int run(const design_job& job, const request& asked) {
    ec::control_chart record = design_without_data(asked.chart);
    assess(record, job.shift);

    results answer;
    answer.sections = describe(record, asked.chart.known.has_value());
    add_gauge_risk(record, answer.sections);
    answer.values = design_json(record);
    return finish_design(asked, record, answer, {});
}

int run(const carl_job& job, const request& asked) {
    ec::control_chart record = design_without_data(asked.chart);
    if (asked.output.draws()) assess(record);
    const ec::normal_shift shift = job.shift.value_or(ec::normal_shift{});
    const auto carl = carl_of(record, shift);
    const double p = job.quantile;
    const double arl0 = record.design.arl0;
    const double point = quantile(carl, p);
    const double point_error = quantile_error(carl, p);
    const double exceedance = cdf(complement(carl, arl0));
    const double exceedance_error = cdf_error(carl, arl0);
    if (!(arl0 > 0)) throw failure("--arl0 " + number(arl0) + " must be positive");

    results answer;
    answer.values = {{"lambda", record.chart.lambda},
                     {"limit", record.chart.limit},
                     {"shift", shift.mean},
                     {"arl0", arl0},
                     {"probability", p},
                     {"quantile", point},
                     {"quantile_error", point_error},
                     {"percentage_difference", 100 * (point - arl0) / arl0},
                     {"exceedance", exceedance},
                     {"exceedance_error", exceedance_error},
                     {"mean", nullptr},
                     {"mean_error", nullptr}};
    add_spread_limits(record, answer.values);
    answer.sections = describe_chart(record, false);
    if (job.shift)
        answer.sections.push_back({"Change", "A shift of " + number(shift.mean) +
                                                 " in standard errors, and an sd ratio of " +
                                                 number(shift.sd_ratio) + "."});
    answer.sections.push_back({"Quantile", number(100 * p) +
                                               "% of baselines give a chart with an ARL below " +
                                               with_error(point, point_error) + "."});
    answer.sections.push_back({"Exceedance", "The chance of an ARL above " + number(arl0) + " is " +
                                                 with_error(exceedance, exceedance_error) + "."});
    try {
        const double average = mean(carl);
        const double average_error = mean_error(carl);
        answer.values["mean"] = json_number(average);
        answer.values["mean_error"] = average_error;
        answer.sections.push_back({"Mean", std::isinf(average)
                                               ? "Infinite: rare baselines with a large sigma give "
                                                 "charts that hardly ever signal."
                                               : "Averaged over baselines, the ARL is " +
                                                     with_error(average, average_error) + "."});
    } catch (const std::domain_error& error) {
        record.warnings.push_back({ec::concern::other, error.what()});
    }
    return finish_design(asked, record, answer, shift);
}

}  // namespace cli
