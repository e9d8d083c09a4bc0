#include "running/saved_charts.hpp"

#include "support/failure.hpp"

#include <ewmachart/io/chart_file.hpp>

#include <iostream>

namespace cli {

saved_charts::saved_charts(const file_job& job) {
    if (std::error_code ignored; !job.state.empty() && std::filesystem::exists(job.state, ignored))
        runs_ = ec::load_runs(job.state);
    if (!job.saved_chart.empty())
        charts_ = job.saved_chart == "-" ? ec::load_charts(std::cin, "standard input")
                                         : ec::load_charts(job.saved_chart);
    // Another run may have made the state while this one waited for it.
    if (runs_ && job.baseline)
        throw failure("--baseline would fit a new chart, but " + job.state +
                      " holds a run to resume");
    if (charts() != nullptr)
        for (const ec::saved_run& one : charts()->runs) charts_by_name_[one.name] = &one;
    if (runs_)
        for (const ec::saved_run& one : runs_->runs) runs_by_name_[one.name] = &one;
}

const ec::control_chart* saved_charts::chart_named(const std::string& name) const {
    // One chart may serve each of a file's characteristics.
    const bool serves_all = charts_ && !charts_->reading.is_set() && charts_by_name_.contains("");
    const auto found = charts_by_name_.find(serves_all ? "" : name);
    return found == charts_by_name_.end() ? nullptr : &found->second->whole;
}

const ec::saved_run* saved_charts::run_named(const std::string& name) const {
    const auto found = runs_by_name_.find(name);
    return found == runs_by_name_.end() ? nullptr : found->second;
}

std::string saved_text(ec::saved_set set) {
    if (set.runs.size() != 1 || !set.runs[0].name.empty()) return ec::file_text(std::move(set));
    return set.is_state ? ec::file_text(std::move(set.runs[0])) : ec::file_text(set.runs[0].whole);
}

}  // namespace cli
