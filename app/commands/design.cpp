// The commands design and carl. Both describe one chart that is made without data.
#include "charting/chart_maker.hpp"
#include "commands/commands.hpp"
#include "output/results.hpp"
#include "support/console.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <ewmachart/io/results.hpp>

namespace cli {
namespace {

int finish_design(const request& asked, const ec::control_chart& record, results answer) {
    check_replaced(asked.output);
    ec::pending_files files;
    add_pictures(files, asked.output, answer);
    note_idle_flags(asked.chart, record);
    if (asked.output.draws()) need_whole_output();
    print_results(asked.output, std::move(answer));
    flush_output();
    files.commit();
    return 0;
}

std::string with_error(double value, double error) {
    return numeral(value) + (error > 0 ? " (standard error " + numeral(error, 2) + ")" : "");
}

}  // namespace

int run(const design_job& job, const request& asked) {
    const ec::control_chart record = ec::assess(design_without_data(asked.chart), job.shift);
    ec::report_options options = report_options(asked.chart, asked.output);
    options.in_units = asked.chart.known;
    return finish_design(
        asked, record,
        {ec::report_of(record, options), ec::results_of(record, ec::result_keys::design)});
}

int run(const carl_job& job, const request& asked) {
    const ec::control_chart record = design_without_data(asked.chart);
    const ec::normal_shift shift = job.shift.value_or(ec::normal_shift{});
    const auto carl = ec::carl(record, shift);
    const double p = job.quantile;
    const double arl0 = record.design.arl0;
    const double point = quantile(carl, p);
    const double point_error = quantile_error(carl, p);
    const double exceedance = cdf(complement(carl, arl0));
    const double exceedance_error = cdf_error(carl, arl0);
    if (!(arl0 > 0)) throw failure("--arl0 " + numeral(arl0) + " must be positive");

    results answer = constants_of(record, asked.chart, false);
    if (asked.output.draws()) {
        ec::report_options options = report_options(asked.chart, asked.output);
        options.carl_shift = shift;
        ec::report drawn = ec::report_of(record, options);
        drawn.sections = answer.sections;
        answer = {drawn, answer.values};
    }
    answer.values.update({{"shift", shift.mean},
                          {"arl0", arl0},
                          {"probability", p},
                          {"quantile", point},
                          {"quantile_error", point_error},
                          {"percentage_difference", 100 * (point - arl0) / arl0},
                          {"exceedance", exceedance},
                          {"exceedance_error", exceedance_error},
                          {"mean", nullptr},
                          {"mean_error", nullptr}});
    if (job.shift)
        answer.sections.push_back(
            {"Change",
             "A shift of " + numeral(shift.mean) +
                 (asked.chart.variables ? " as a Mahalanobis distance" : " in standard errors") +
                 ", and an sd ratio of " + numeral(shift.sd_ratio) + "."});
    answer.sections.push_back({"Quantile", numeral(100 * p) +
                                               "% of baselines give a chart with an ARL below " +
                                               with_error(point, point_error) + "."});
    answer.sections.push_back({"Exceedance", "The chance of an ARL above " + numeral(arl0) +
                                                 " is " + with_error(exceedance, exceedance_error) +
                                                 "."});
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
        answer.warnings.emplace_back(error.what());
    }
    return finish_design(asked, record, answer);
}

}  // namespace cli
