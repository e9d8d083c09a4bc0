// From flags that agree with one another to the request that they make.
#include "request/request.hpp"

#include "request/flags.hpp"
#include "support/failure.hpp"

namespace cli {
namespace {

ec::denominator denominator_of(const flags& o) {
    return o.has("--trials") || o.has("--event") ? ec::denominator::trials
           : o.has("--exposure")                 ? ec::denominator::exposure
                                                 : ec::denominator::none;
}

ec::purpose purpose_of(const flags& o) {
    if (o.command == "plan")
        return o.has("--delay") || o.has("--groups") ? ec::purpose::plan_known
                                                     : ec::purpose::plan_baseline;
    return o.reads_file()        ? ec::purpose::fit
           : o.command == "carl" ? ec::purpose::carl
                                 : ec::purpose::design;
}

chart_request chart_from(const flags& o) {
    ec::chart_settings settings{purpose_of(o), as_flag};
    if (o.counts()) settings.counts = denominator_of(o);
    settings.is_multivariate = o.has("--multivariate");
    settings.only_means = o.file.read.columns.summaries && o.file.read.columns.values.size() == 2;
    for (const auto& [flag, value] : o.given) settings.given[flag.substr(2)] = value;
    chart_request chart = o.chart;
    static_cast<ec::chart_request&>(chart) = settings.request();
    chart.process.size = chart.size.value_or(1);
    for (const char* flag : {"--seed", "--replications"})
        if (o.has(flag) && !chart.paper_search) chart.simulation_flags.emplace_back(flag);
    return chart;
}

file_job file_job_from(const flags& o) {
    file_job job = o.file;
    job.monitors = o.command == "monitor";
    job.only_reads = o.command == "read";
    job.read.size_is_given = o.has("--size");
    for (const auto& [flag, value] : o.given)
        if (is_fit_flag(flag)) job.fit_flags.push_back(flag + (value.empty() ? "" : "=" + value));
    job.needs_set = o.has("--together");
    if (o.has("--gauge-input"))
        job.gauge_input = static_cast<ec::gauge_input>(
            ec::setting_text{"--gauge-input", o.given.at("--gauge-input")}.choice(
                ec::words_for<ec::gauge_input>()));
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
        return plan_gauge_job{o.groups,
                              o.placement == "delay" ? std::optional(planned) : std::nullopt};
    if (o.has("--delay")) return plan_delay_job{planned, o.delay};
    return plan_baseline_job{};
}

}  // namespace

request request_from(const flags& o) {
    check_paths(o);
    const chart_request chart = chart_from(o);
    check_conflicts(o, chart);
    request asked{job_from(o), chart, o.output};
    if (o.has("--json")) asked.output.format = print_format::json;
    if (o.has("--csv")) asked.output.format = print_format::csv;
    if (o.has("--alerts")) asked.output.format = print_format::alerts;
    asked.output.points = !o.has("--no-points");
    return asked;
}

}  // namespace cli
