// design and carl: one chart, seen from its limit or from its baseline.
#include "commands/commands.hpp"
#include "designer.hpp"
#include "model.hpp"
#include "output/curves.hpp"
#include "output/results.hpp"
#include "text.hpp"

#include <ewmachart/carl/carl.hpp>

namespace cli {
namespace {

int finish_design(const options& o, designed_chart& designed, results answer,
                  const ec::normal_shift& shift) {
    if (o.has("--plot") || o.has("--report"))
        answer.plot = design_curves(designed, o.threads, shift);
    answer.warnings = designed.record.warnings;
    write_pictures(o, answer);
    print_results(o, std::move(answer));
    return 0;
}

std::string with_error(double value, double error) {
    return number(value) + (error > 0 ? " (standard error " + number(error, 2) + ")" : "");
}

}  // namespace

int run_design(const options& o) {
    designed_chart designed = design_from_flags(o);
    std::optional<double> shift;
    if (o.has("--shift") || o.has("--best-for-shift"))
        shift = o.has("--shift") ? o.shift.mean : o.best_for_shift;
    assess(designed, shift);

    results answer;
    answer.sections = describe(designed.record, o.has("--mean") || o.has("--sigma"));
    answer.values = design_json(designed.record);
    return finish_design(o, designed, answer, {});
}

int run_carl(const options& o) {
    designed_chart designed = design_from_flags(o);
    chart_record& record = designed.record;
    if (o.has("--plot") || o.has("--report")) assess(designed);
    const auto carl =
        ec::carl(record.chart, designed.law.value(), shown_shift(record.model, o.shift));
    const double p = o.has("--quantile") ? o.quantile : 0.1;
    const double point = quantile(carl, p);
    const double exceedance = cdf(complement(carl, o.arl0));

    results answer;
    answer.values = {{"lambda", record.chart.lambda},
                     {"limit", record.chart.limit},
                     {"shift", o.shift.mean},
                     {"arl0", o.arl0},
                     {"probability", p},
                     {"quantile", point},
                     {"quantile_error", quantile_error(carl, p)},
                     {"percentage_difference", percentage_difference(carl, p, o.arl0)},
                     {"exceedance", exceedance},
                     {"exceedance_error", cdf_error(carl, o.arl0)},
                     {"mean", nullptr},
                     {"mean_error", nullptr}};
    answer.sections = describe_chart(record, false);
    if (o.has("--shift") || o.has("--sd-ratio"))
        answer.sections.push_back({"Change", "A shift of " + number(o.shift.mean) +
                                                 " in standard errors, and an sd ratio of " +
                                                 number(o.shift.sd_ratio) + "."});
    answer.sections.push_back({"Quantile", number(100 * p) +
                                               "% of baselines give a chart with an ARL below " +
                                               with_error(point, quantile_error(carl, p)) + "."});
    answer.sections.push_back(
        {"Exceedance", "The chance of an ARL above " + number(o.arl0) + " is " +
                           with_error(exceedance, cdf_error(carl, o.arl0)) + "."});
    try {
        const double average = mean(carl);
        answer.values["mean"] = json_number(average);
        answer.values["mean_error"] = mean_error(carl);
        answer.sections.push_back({"Mean", std::isinf(average)
                                               ? "Infinite: rare baselines with a large sigma give "
                                                 "charts that hardly ever signal."
                                               : "Averaged over baselines, the ARL is " +
                                                     with_error(average, mean_error(carl)) + "."});
    } catch (const std::domain_error& error) {
        record.warnings.emplace_back(error.what());
    }
    return finish_design(o, designed, answer, o.shift);
}

}  // namespace cli
