// From flags that agree with one another to the request that they make.
#include "request/flags.hpp"
#include "support/failure.hpp"

#include <ewmachart/design/recording.hpp>

#include <algorithm>

namespace cli {
namespace {

ec::denominator denominator_of(const flags& o) {
    return o.has("--trials") || o.has("--event") ? ec::denominator::trials
           : o.has("--exposure")                 ? ec::denominator::exposure
                                                 : ec::denominator::none;
}

void set_kind(const flags& o, chart_request& chart) {
    chart.kind = ec::normal{};
    if (o.has("--gauge")) chart.kind = chart.gauge.emplace(o.gauge);
    if (o.ranks()) chart.kind = ec::any_distribution{};
    chart.has_memory = o.serial || (o.chooses_model() && !o.counts() && !o.has("--gauge"));
    chart.is_default = o.has_default_chart();
    if (chart.is_default) chart.kind = ec::automatic{.spread = o.watches(ec::watch::spread)};
    if (o.serial) chart.kind = ec::serial{o.order, o.ranks()};
    if (o.has_variables())
        chart.kind = chart.variables.emplace(
            ec::multivariate{o.variables, {}, o.serial, o.order, o.chooses_model()});
    if (o.counts()) chart.kind = ec::counts{denominator_of(o), chart.rate, o.chooses_model()};
}

chart_request chart_from(const flags& o) {
    chart_request chart = o.chart;
    ec::given_process& process = chart.process;
    if (!o.has("--spread-lambda")) chart.charts.spread.lambda = chart.charts.mean.lambda;
    if (o.has_paper_gauge()) chart.design.criterion = ec::criterion_kind::known;
    if (chart.charts.is_given()) chart.design.criterion = ec::criterion_kind::given;
    chart.goal = ec::criterion_of(chart.design);
    process.size = chart.size.value_or(1);
    if (o.reads_file() && !o.all_known()) {
        if (o.has("--mean")) chart.options.mean = process.mean;
        if (o.has("--sigma")) chart.options.sigma = process.sigma;
    } else if (o.counts()) {
        chart.rate = o.has("--rate") ? o.rate : process.mean;
    } else {
        chart.known = o.has("--mean") || o.has("--sigma");
    }
    for (const char* flag : {"--seed", "--replications"})
        if (o.has(flag) && !chart.paper_search) chart.simulation_flags.emplace_back(flag);
    if (o.has_any(instrument_flags)) process.instrument = o.instrument;
    set_kind(o, chart);
    chart.shares_guarantee =
        o.has("--together") ||
        (!o.has_any({"--separately", "--limit", "--spread-limit"}) && !o.all_known() &&
         chart.design.criterion != ec::criterion_kind::average);
    if (o.file.read.columns.summaries && o.file.read.columns.values.size() == 2 && !o.serial &&
        !o.ranks() && chart.options.estimator.model == ec::variation::within)
        chart.options.estimator.scale = ec::scale::moving_means;
    if (process.distribution == "normal" || o.ranks()) process.distribution.clear();
    return chart;
}

file_job file_job_from(const flags& o) {
    file_job job = o.file;
    job.monitors = o.command == "monitor";
    job.only_reads = o.command == "read";
    job.read.size_is_given = o.has("--size");
    for (const auto& [flag, value] : o.given)
        if (is_fit_flag(flag)) job.fit_flags.push_back(flag + (value.empty() ? "" : "=" + value));
    if (o.has("--gauge-input")) job.gauge_input = o.gauge.input;
    if (o.counts()) {
        job.read.counts = denominator_of(o);
        job.read.columns.values = o.count;
        if (!o.denominator.empty()) job.read.columns.values.push_back(o.denominator);
        if (job.read.columns.values == word_list{""}) job.read.columns.values.clear();
    }
    return job;
}

decltype(request::job) job_from(const flags& o) {
    const ec::normal_shift& shift = o.arl.shift;
    if (o.reads_file()) return file_job_from(o);
    if (o.command == "design")
        return design_job{o.has("--shift") ? shift.mean : o.chart.best_for_shift};
    if (o.command == "carl")
        return carl_job{
            o.has("--shift") || o.has("--sd-ratio") ? std::optional(shift) : std::nullopt,
            o.has("--quantile") ? o.arl.quantile : carl_job{}.quantile};
    if (o.command == "arl") {
        if (!o.has("--cusum")) return o.arl;
        if (o.cusum.size() != 2) throw failure("--cusum needs two numbers, K,H");
        return cusum_job{shift, o.cusum[0], o.cusum[1]};
    }
    const auto planned =
        o.has("--shift") ? planned_shift{shift.mean, false} : planned_shift{o.shift_sigmas};
    if (o.has("--groups"))
        return plan_gauge_job{o.groups, o.place_by_delay ? std::optional(planned) : std::nullopt};
    if (o.has("--delay")) return plan_delay_job{planned, o.delay};
    return plan_baseline_job{};
}

}  // namespace

request request_from(const flags& o) {
    request asked{job_from(o), chart_from(o), o.output};
    if (o.has("--json")) asked.output.format = print_format::json;
    if (o.has("--csv")) asked.output.format = print_format::csv;
    asked.output.points = !o.has("--no-points");
    return asked;
}

}  // namespace cli
