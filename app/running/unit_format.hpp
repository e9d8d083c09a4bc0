// How a file's numbers make up the sampled units: repeated readings, gauge groups or counts. This
// is known before the chart is fitted.
#pragma once

#include "input/raw_subgroup.hpp"
#include "request/request.hpp"
#include "running/saved_charts.hpp"

namespace cli {

inline const ec::chart_model* model_in(const ec::saved_set* saved) {
    return saved != nullptr && !saved->runs.empty() ? &saved->runs.front().fitted.model : nullptr;
}

inline void take_saved_counts(read_options& read, std::optional<ec::denominator> own) {
    if (read.counts && read.counts != own && !(own && read.counts == ec::denominator::none))
        throw failure("--count, --exposure and --trials must be those of the saved chart's kind");
    if (own && !read.counts && !read.columns.values.empty())
        throw failure("the saved chart is of counts: name its column with --count");
    read.counts = own;
}

struct unit_format {
    std::size_t readings = 1;  ///< consecutive ones that make a unit
    ec::input_form input;

    /// `saved` is the chart or charts that the file is for, or null.
    unit_format(const chart_request& asked, const file_job& job, const ec::saved_set* saved) {
        const ec::chart_model* model = model_in(saved);
        const auto& device = model != nullptr ? model->instrument : asked.process.instrument;
        const bool averaged = model != nullptr
                                  ? model->averaged
                                  : asked.process.averaged || job.read.columns.summaries;
        if (device && !averaged) readings = device->repeats;
        input = model != nullptr ? ec::input_of(*model) : asked.input();
        if (job.gauge_input && !input.gauge)
            throw failure("--gauge-input needs a chart for a step gauge");
        if (job.gauge_input && job.gauge_input != input.gauge && model != nullptr &&
            (asked.refits.is_active() || saved->runs.front().fitted.refits.is_active()))
            throw failure(
                "--gauge-input cannot change for a chart that is fitted again, by --learn or "
                "--rebaseline");
        if (job.gauge_input) input.gauge = job.gauge_input;
    }

    bool holds(ec::gauge_input form) const { return input.gauge == form; }

    /// The options for reading the file: those of the flags, and for the rest what the saved charts
    /// remember.
    read_options reading(const chart_request& asked, const file_job& job,
                         const ec::saved_set* saved) const {
        const ec::chart_model* model = model_in(saved);
        read_options read = job.read;
        read.dates_baseline = job.period && (model == nullptr || saved->reading.is_set());
        read.size = asked.size.value_or(readings * (model != nullptr ? model->measured.size : 1));
        if (read.size % readings != 0)
            throw failure("--size " + std::to_string(read.size) +
                              " counts readings, so it must be a multiple of --repeats " +
                              std::to_string(readings),
                          {{"take each value as a unit's mean", "--averaged"}});
        read.how.intervals = asked.intervals;
        read.given =
            (model != nullptr ? saved->runs.front().fitted.source.expects : asked.expects).given;
        if (model != nullptr) take_saved_counts(read, input.counts);
        if (saved != nullptr) remember(read, saved->columns, saved->reading);
        read.how.multivariate = !input.variables.empty();
        if (read.how.multivariate && read.how.each)
            throw failure("--each cannot be combined with a multivariate chart");

        // A chart that a C++ program saved knows its columns only by the variables' names.
        if (model != nullptr && read.columns.values.empty()) read.columns.values = input.variables;
        if (holds(ec::gauge_input::groups)) read.whole_numbers = {1, input.groups};
        if (holds(ec::gauge_input::counts)) read.whole_numbers = {0, largest_subgroup};
        if (input.whole_numbers) read.whole_numbers = {0, 1e15};
        read.continues = !job.state.empty();
        read.growing = job.follows;
        return read;
    }

    /// The units that a subgroup would hold if none were missing.
    std::size_t full_size(const raw_subgroup& subgroup) const {
        const auto [mean, present] = subgroup.plotted();
        if (subgroup.summary) return present;
        if (holds(ec::gauge_input::counts))
            return static_cast<std::size_t>(std::llround(mean * static_cast<double>(present)));
        return (subgroup.values.size() - 1) / readings + 1;
    }
};

}  // namespace cli
