#include "commands/commands.hpp"
#include "designer.hpp"
#include "failure.hpp"
#include "model.hpp"
#include "output/results.hpp"
#include "text.hpp"

#include <ewmachart/design/planning.hpp>
#include <ewmachart/run_length/cusum.hpp>
#include <ewmachart/run_length/run_length.hpp>

namespace cli {
namespace {

ec::run_length_distribution run_length_by_method(const options& o, const ec::chart& chart,
                                                 const any_law& law) {
    if (o.has("--rounding-chain")) {
        const auto* discrete = std::get_if<ec::discrete_law>(&law);
        if (discrete == nullptr)
            throw failure("--rounding-chain needs --gauge, or a --distribution of counts");
        return ec::run_length(chart, *discrete, ec::averaged_rounding{});
    }
    return std::visit(
        [&](const auto& one) {
            return o.has("--states") ? ec::run_length(chart, one, ec::markov_chain{o.states})
                                     : ec::run_length(chart, one);
        },
        law);
}

section change_section(const options& o) {
    if (o.shift.mean == 0 && o.shift.sd_ratio == 1)
        return {"Change", "None: the process is in control."};
    return {"Change", "The mean shifts by " + number(o.shift.mean) + " in standard errors" +
                          (o.shift.sd_ratio != 1
                               ? ", and sigma is " + number(o.shift.sd_ratio) + " times as large."
                               : ".")};
}

section length_section(double arl, double sdrl) {
    if (std::isinf(arl))
        return {"Run length", "The ARL is infinite: the statistic can never reach the limits."};
    return {"Run length", "ARL " + number(arl, 7) + ", SDRL " + number(sdrl, 7) + "."};
}

results cusum_results(const options& o) {
    if (o.cusum.size() != 2) throw failure("--cusum needs two numbers, K,H");
    const ec::cusum scheme{o.cusum[0], o.cusum[1], o.chart.sides};
    const any_law law = plotted_law(known_model(o, o.size), o.shift);
    if (std::holds_alternative<ec::continuous_law>(law))
        throw failure("--cusum is for normal, gauged or counted data");
    const auto* discrete = std::get_if<ec::discrete_law>(&law);
    const auto [arl, sdrl] = discrete != nullptr
                                 ? ec::cusum_run_length(scheme, *discrete)
                                 : ec::cusum_run_length(scheme, std::get<ec::normal_shift>(law));
    results answer;
    answer.sections = {{"Chart", "Tabular CUSUM, k = " + number(scheme.k) + ", h = " +
                                     number(scheme.h) + ", " + word_for(scheme.sides) + "-sided."},
                       change_section(o),
                       length_section(arl, sdrl)};
    answer.values = {{"arl", json_number(arl)}, {"sdrl", json_number(sdrl)}};
    return answer;
}

void add_distribution(const options& o, const ec::run_length_distribution& length,
                      results& answer) {
    const double arl = mean(length);
    const double sdrl = standard_deviation(length);
    const double point = quantile(length, o.quantile);
    answer.values.update({{"arl", json_number(arl)},
                          {"sdrl", json_number(sdrl)},
                          {"quantile", json_number(point)},
                          {"probability", o.quantile}});
    section lengths = length_section(arl, sdrl);
    if (std::isfinite(point))
        lengths.text += " At least " + number(100 * o.quantile) + "% of runs end by subgroup " +
                        number(point, 15) + ".";
    if (o.has("--survival")) {
        const double chance = cdf(complement(length, o.survival));
        answer.values["survival"] = chance;
        lengths.text +=
            " P(run length > " + number(o.survival, 15) + ") = " + number(chance, 7) + ".";
    }
    answer.sections.push_back(lengths);

    const double error = error_estimate(length);
    answer.values["error_estimate"] = json_number(error);
    if (error > 1e-7 * arl)
        answer.sections.push_back(
            {"Accuracy", "The ARL's numerical error is about " + number(error, 2) + "."});
}

}  // namespace

int run_arl(const options& o) {
    if (o.has("--cusum")) {
        print_results(o, cusum_results(o));
        return 0;
    }
    const chart_record record = design_from_flags(o).record;
    const model_record& model = record.model;
    const auto length = run_length_by_method(o, record.chart, plotted_law(model, o.shift));

    results answer;
    answer.sections = describe_chart(record, o.has("--mean") || o.has("--sigma"));
    answer.sections.push_back(change_section(o));
    answer.values = {{"lambda", record.chart.lambda},
                     {"limit", record.chart.limit},
                     {"shift", o.shift.mean},
                     {"sd_ratio", o.shift.sd_ratio}};
    if (model.gauge) answer.values["scores"] = model.gauge->scores;
    if (o.has("--steady-state")) {
        const double arl = steady_state_arl(length);
        answer.values.update({{"arl", json_number(arl)}, {"sdrl", nullptr}, {"quantile", nullptr}});
        answer.sections.push_back({"Run length", "Steady-state ARL " + number(arl, 7) +
                                                     ", after a long run without a false alarm."});
    } else {
        add_distribution(o, length, answer);
    }
    if (model.truth && !model.gauge && o.shift.mean != 0 && o.shift.sd_ratio == 1) {
        const double factor = ec::slowdown(record.chart, *model.truth, o.instrument, o.shift.mean);
        answer.values["slowdown"] = factor;
        answer.sections.push_back({"Slowdown", "Detection takes " + number(factor, 4) +
                                                   " times as long as with a perfect instrument."});
    }
    print_results(o, answer);
    return 0;
}

}  // namespace cli
