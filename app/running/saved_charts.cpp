#include "running/saved_charts.hpp"

#include "support/text.hpp"

#include <ewmachart/io/chart_file.hpp>

#include <iostream>

namespace cli {

saved_charts::saved_charts(const file_job& job) {
    if (std::error_code ignored; !job.state.empty() && std::filesystem::exists(job.state, ignored))
        runs_ = ec::load_runs(job.state);
    if (!job.saved_chart.empty())
        charts_ = job.saved_chart == "-" ? ec::load_charts(std::cin, "standard input")
                                         : ec::load_charts(job.saved_chart);
    if (charts() != nullptr)
        for (const ec::saved_run& one : charts()->runs)
            charts_by_name_[plain_label(one.name)] = &one;
    if (!runs_) return;
    for (const ec::saved_run& one : runs_->runs) runs_by_name_[plain_label(one.name)] = &one;
    for (const ec::collected_baseline& one : runs_->collecting)
        collected_by_name_[plain_label(one.name)] = &one;
}

const ec::control_chart* saved_charts::chart_named(const std::string& name) const {
    // One chart may serve each of a file's characteristics.
    const bool serves_all = charts_ && !charts_->reading.is_set() && charts_by_name_.contains("");
    const auto found = charts_by_name_.find(serves_all ? "" : plain_label(name));
    return found == charts_by_name_.end() ? nullptr : &found->second->whole;
}

const ec::saved_run* saved_charts::run_named(const std::string& name) const {
    const auto found = runs_by_name_.find(plain_label(name));
    return found == runs_by_name_.end() ? nullptr : found->second;
}

const ec::collected_baseline* saved_charts::collected_named(const std::string& name) const {
    const auto found = collected_by_name_.find(plain_label(name));
    return found == collected_by_name_.end() ? nullptr : found->second;
}

std::optional<std::string> saved_charts::unit_of(const std::string& name) const {
    if (const auto* collected = collected_named(name)) return collected->unit;
    const ec::control_chart* chart = chart_named(name);
    return chart != nullptr ? chart->reading.unit : std::nullopt;
}

std::vector<double> saved_charts::totals_of(const std::string& name) const {
    if (const auto* collected = collected_named(name)) return collected->totals;
    const ec::saved_run* run = run_named(name);
    return run != nullptr ? run->whole.reading.totals : std::vector<double>();
}

std::vector<std::string> saved_charts::characteristics() const {
    std::vector<std::string> names;
    for (const ec::saved_set* set : {charts(), runs()}) {
        if (set == nullptr || set->reading.by.empty()) continue;
        for (const ec::present_stage& one : set->stages) names.push_back(one.characteristic);
        if (!set->reading.stage.empty() || set->columns.values.empty()) continue;
        // With --each, a chart's name ends in that of its column.
        const std::string column = set->reading.each ? " / " + set->columns.values[0] : "";
        const auto add = [&](const std::string& name) {
            if (name.ends_with(column))
                names.push_back(name.substr(0, name.size() - column.size()));
        };
        for (const ec::saved_run& one : set->runs) add(one.name);
        for (const ec::collected_baseline& one : set->collecting) add(one.name);
    }
    return names;
}

std::string saved_text(ec::saved_set set) {
    if (set.runs.size() != 1 || !set.stages.empty() || !set.collecting.empty() ||
        !set.runs[0].name.empty())
        return ec::file_text(std::move(set));
    return set.is_state ? ec::file_text(std::move(set.runs[0])) : ec::file_text(set.runs[0].whole);
}

}  // namespace cli
