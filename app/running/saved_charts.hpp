// The chart file and the state file that a run begins from, and what they remember of how their own
// input was read.
#pragma once

#include "input/subgroup_reader.hpp"
#include "request/request.hpp"

namespace cli {

class saved_charts {
public:
    explicit saved_charts(const file_job& job);

    /// The charts of --chart, or else of --state; null if there are none.
    const ec::saved_set* charts() const { return charts_ ? &*charts_ : runs(); }
    const ec::saved_set* runs() const { return runs_ ? &*runs_ : nullptr; }

    /// Null if there is none of that name. Of stages that share one, it is the last.
    const ec::control_chart* chart_named(const std::string& name) const;
    const ec::saved_run* run_named(const std::string& name) const;

    const ec::collected_baseline* collected_named(const std::string& name) const;

    /// The unit that the values of this chart, or of its baseline so far, were written with.
    std::optional<std::string> unit_of(const std::string& name) const;

    /// The running totals that the last run left for this chart.
    std::vector<double> totals_of(const std::string& name) const;

    /// The labels of each characteristic that has a chart, or a baseline under way.
    std::vector<std::string> characteristics() const;

    /// The request, with what the state adds to it.
    request resumed(const request& asked) const {
        return runs_ ? as_resumed(asked, input()) : asked;
    }

    /// What the state recorded about the last run's input; empty if there was none.
    ec::input_record input() const {
        return !runs_                ? ec::input_record{}
               : runs_->runs.empty() ? runs_->input
                                     : runs_->runs.front().input;
    }

private:
    std::optional<ec::saved_set> charts_;
    std::optional<ec::saved_set> runs_;
    std::map<std::string, const ec::saved_run*> charts_by_name_;
    std::map<std::string, const ec::saved_run*> runs_by_name_;
    std::map<std::string, const ec::collected_baseline*> collected_by_name_;
};

/// The text of a chart file or a state file. One chart with no name is saved as itself.
std::string saved_text(ec::saved_set set);

/// For this series, or for the whole file if no series is given.
ec::column_names names_for(const subgroup_reader& reader, std::optional<std::size_t> one = {});
ec::file_reading reading_for(const subgroup_reader& reader, std::optional<std::size_t> one = {});

/// Fills in, from a saved chart, each part that no flag gave.
void remember(read_options& options, const ec::column_names& columns, const ec::file_reading& how);

}  // namespace cli
