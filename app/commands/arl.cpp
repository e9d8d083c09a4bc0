#include "charting/chart_maker.hpp"
#include "commands/commands.hpp"
#include "output/results.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

ec::run_length_distribution run_length_by_method(const arl_job& job,
                                                 const ec::control_chart& record) {
    if (!job.rounding_chain && !job.states) return ec::run_length(record, job.shift);
    const ec::chart& chart = record.chart;
    const ec::any_law law = ec::law_of(record.model, job.shift);
    if (job.rounding_chain) {
        const auto* discrete = std::get_if<ec::discrete_law>(&law);
        if (discrete == nullptr)
            throw failure("--rounding-chain needs --gauge, or a --distribution of counts");
        return ec::run_length(chart, *discrete, ec::averaged_rounding{});
    }
    return std::visit(
        [&]<class Law>(const Law& one) {
            if constexpr (requires { ec::run_length(chart, one, ec::markov_chain{}); })
                if (job.states) return ec::run_length(chart, one, ec::markov_chain{*job.states});
            return ec::run_length(chart, one);
        },
        law);
}

ec::section change_section(const ec::normal_shift& shift, bool of_variables = false) {
    if (shift.mean == 0 && shift.sd_ratio == 1)
        return {"Change", "None: the process is in control."};
    if (shift.mean == 0)
        return {"Change", "Sigma is " + numeral(shift.sd_ratio) + " times as large."};
    return {"Change", "The mean shifts by " + numeral(shift.mean) +
                          (of_variables ? " as a Mahalanobis distance" : " in standard errors") +
                          (shift.sd_ratio != 1
                               ? ", and sigma is " + numeral(shift.sd_ratio) + " times as large."
                               : ".")};
}

ec::section length_section(double arl, double sdrl) {
    if (std::isinf(arl))
        return {"Run length", "The ARL is infinite: the statistic can never reach the limits."};
    return {"Run length", "ARL " + numeral(arl, 7) + ", SDRL " + numeral(sdrl, 7) + "."};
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
    ec::section lengths = length_section(arl, sdrl);
    if (std::isfinite(point))
        lengths.text += " At least " + numeral(100 * job.quantile) + "% of runs end by subgroup " +
                        numeral(point, 15) + ".";
    if (job.survival) {
        const double chance = cdf(complement(length, *job.survival));
        answer.values["survival"] = chance;
        lengths.text +=
            " P(run length > " + numeral(*job.survival, 15) + ") = " + numeral(chance, 7) + ".";
    }
    answer.sections.push_back(lengths);

    const double error = error_estimate(length);
    answer.values["error_estimate"] = json_number(error);
    if (error > 1e-7 * arl)
        answer.sections.push_back(
            {"Accuracy", "The ARL's numerical error is about " + numeral(error, 2) + "."});
}

}  // namespace

int run(const cusum_job& job, const request& asked) {
    const ec::cusum scheme{job.k, job.h, asked.chart.charts.mean.sides};
    const ec::recipe any_limit{
        asked.chart.kind, {.watched = ec::watch::mean}, ec::given_limit{}, asked.chart.options};
    const ec::any_law law = ec::law_of(ec::design(any_limit, asked.chart.process).model, job.shift);
    if (std::holds_alternative<ec::continuous_law>(law))
        throw failure("--cusum is for normal, gauged or counted data");
    const auto* discrete = std::get_if<ec::discrete_law>(&law);
    const auto [arl, sdrl] = discrete != nullptr
                                 ? ec::cusum_run_length(scheme, *discrete)
                                 : ec::cusum_run_length(scheme, std::get<ec::normal_shift>(law));
    results answer;
    answer.sections = {
        {"Chart", "Tabular CUSUM, k = " + numeral(scheme.k) + ", h = " + numeral(scheme.h) + ", " +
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

    results answer = constants_of(record, asked.chart, asked.chart.known);
    answer.sections.push_back(change_section(job.shift, asked.chart.variables.has_value()));
    answer.values.update({{"shift", job.shift.mean}, {"sd_ratio", job.shift.sd_ratio}});
    note_idle_flags(asked.chart, record);
    if (job.steady_state) {
        const double arl = steady_state_arl(length);
        answer.values.update({{"arl", json_number(arl)}, {"sdrl", nullptr}, {"quantile", nullptr}});
        answer.sections.push_back({"Run length", "Steady-state ARL " + numeral(arl, 7) +
                                                     ", after a long run without a false alarm."});
    } else {
        add_distribution(job, length, answer);
    }
    if (model.truth && record.pair().is_single() && job.shift.mean != 0 &&
        job.shift.sd_ratio == 1 && std::holds_alternative<ec::normal_shift>(ec::law_of(model))) {
        const double factor =
            ec::slowdown(record.chart, *model.truth, *model.instrument, job.shift.mean);
        answer.values["slowdown"] = factor;
        answer.sections.push_back({"Slowdown", "Detection takes " + numeral(factor, 4) +
                                                   " times as long as with a perfect instrument."});
    }
    print_results(asked.output, answer);
    return 0;
}

}  // namespace cli
