#include "charting/advice.hpp"
#include "charting/designer.hpp"
#include "charting/model.hpp"
#include "commands/commands.hpp"
#include "output/results.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <ewmachart/design/planning.hpp>
#include <ewmachart/io/words.hpp>
#include <ewmachart/run_length/changing.hpp>
#include <ewmachart/run_length/cusum.hpp>
#include <ewmachart/run_length/run_length.hpp>

namespace cli {
namespace {

ec::run_length_distribution run_length_by_method(const arl_job& job,
                                                 const ec::control_chart& record) {
    if (!job.rounding_chain && !job.states) return run_length_of(record, job.shift);
    const ec::chart& chart = record.chart;
    const any_law law = plotted_law(record.model, job.shift);
    if (job.rounding_chain) {
        const auto* discrete = std::get_if<ec::discrete_law>(&law);
        if (discrete == nullptr)
            throw failure("--rounding-chain needs --gauge, or a --distribution of counts");
        return ec::run_length(chart, *discrete, ec::averaged_rounding{});
    }
    return std::visit(
        [&]<class Law>(const Law& one) {
            if constexpr (ec::plotted_law<Law, double>)
                if (job.states) return ec::run_length(chart, one, ec::markov_chain{*job.states});
            return ec::run_length(chart, one);
        },
        law);
}

section change_section(const ec::normal_shift& shift) {
    if (shift.mean == 0 && shift.sd_ratio == 1)
        return {"Change", "None: the process is in control."};
    if (shift.mean == 0)
        return {"Change", "Sigma is " + number(shift.sd_ratio) + " times as large."};
    return {"Change", "The mean shifts by " + number(shift.mean) + " in standard errors" +
                          (shift.sd_ratio != 1
                               ? ", and sigma is " + number(shift.sd_ratio) + " times as large."
                               : ".")};
}

section length_section(double arl, double sdrl) {
    if (std::isinf(arl))
        return {"Run length", "The ARL is infinite: the statistic can never reach the limits."};
    return {"Run length", "ARL " + number(arl, 7) + ", SDRL " + number(sdrl, 7) + "."};
}

void add_distribution(const arl_job& job, const ec::run_length_distribution& length,
                      results& answer) {
    const double arl = mean(length);
    const double sdrl = standard_deviation(length);
    const double point = quantile(length, job.quantile);
    answer.values.update({{"arl", json_number(arl)},
                          {"sdrl", json_number(sdrl)},
                          {"quantile", json_number(point)},
                          {"probability", job.quantile}});
    section lengths = length_section(arl, sdrl);
    if (std::isfinite(point))
        lengths.text += " At least " + number(100 * job.quantile) + "% of runs end by subgroup " +
                        number(point, 15) + ".";
    if (job.survival) {
        const double chance = cdf(complement(length, *job.survival));
        answer.values["survival"] = chance;
        lengths.text +=
            " P(run length > " + number(*job.survival, 15) + ") = " + number(chance, 7) + ".";
    }
    answer.sections.push_back(lengths);

    const double error = error_estimate(length);
    answer.values["error_estimate"] = json_number(error);
    if (error > 1e-7 * arl)
        answer.sections.push_back(
            {"Accuracy", "The ARL's numerical error is about " + number(error, 2) + "."});
}

}  // namespace

int run(const cusum_job& job, const request& asked) {
    const ec::cusum scheme{job.k, job.h, asked.chart.charts.mean.sides};
    const any_law law =
        plotted_law(known_model(asked.chart, asked.chart.size.value_or(1)), job.shift);
    if (std::holds_alternative<ec::continuous_law>(law))
        throw failure("--cusum is for normal, gauged or counted data");
    const auto* discrete = std::get_if<ec::discrete_law>(&law);
    const auto [arl, sdrl] = discrete != nullptr
                                 ? ec::cusum_run_length(scheme, *discrete)
                                 : ec::cusum_run_length(scheme, std::get<ec::normal_shift>(law));
    results answer;
    answer.sections = {
        {"Chart", "Tabular CUSUM, k = " + number(scheme.k) + ", h = " + number(scheme.h) + ", " +
                      ec::word_for(scheme.sides) + "-sided."},
        change_section(job.shift),
        length_section(arl, sdrl)};
    answer.values = {{"arl", json_number(arl)}, {"sdrl", json_number(sdrl)}};
    print_results(asked.output, answer);
    return 0;
}

int run(const arl_job& job, const request& asked) {
    const ec::control_chart record = design_without_data(asked.chart);
    const ec::chart_model& model = record.model;
    const auto length = run_length_by_method(job, record);

    results answer;
    answer.sections = describe_chart(record, asked.chart.known.has_value());
    answer.sections.push_back(change_section(job.shift));
    answer.values = {{"lambda", record.chart.lambda},
                     {"limit", record.chart.limit},
                     {"shift", job.shift.mean},
                     {"sd_ratio", job.shift.sd_ratio}};
    answer.values.update(view_of(record).values);
    add_spread_limits(record, answer.values);
    note_idle_flags(asked.chart, record);
    answer.warnings = messages_of(record);
    if (job.steady_state) {
        const double arl = steady_state_arl(length);
        answer.values.update({{"arl", json_number(arl)}, {"sdrl", nullptr}, {"quantile", nullptr}});
        answer.sections.push_back({"Run length", "Steady-state ARL " + number(arl, 7) +
                                                     ", after a long run without a false alarm."});
    } else {
        add_distribution(job, length, answer);
    }
    if (model.truth && record.watched == ec::watch::mean &&
        std::holds_alternative<ec::subgroup_means>(model.kind) && job.shift.mean != 0 &&
        job.shift.sd_ratio == 1) {
        const double factor =
            ec::slowdown(record.chart, *model.truth, *model.instrument, job.shift.mean);
        answer.values["slowdown"] = factor;
        answer.sections.push_back({"Slowdown", "Detection takes " + number(factor, 4) +
                                                   " times as long as with a perfect instrument."});
    }
    print_results(asked.output, answer);
    return 0;
}

}  // namespace cli
