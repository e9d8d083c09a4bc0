// A state file keeps the flags that fitted its charts, so that one command line can both start and
// resume a run, and a later label is fitted as the first ones were.
#include "request/request.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cli {
namespace {

std::string shown(std::string flag) {
    if (const std::size_t equals = flag.find('='); equals != std::string::npos) flag[equals] = ' ';
    return printable(flag);
}

}  // namespace

request as_resumed(request asked, const std::vector<std::string>& earlier_flags) {
    file_job& job = std::get<file_job>(asked.job);
    // A chart that is given in full is compared with the state's own.
    if (!job.saved_chart.empty() || asked.chart.known || (asked.chart.rate && !job.has_baseline()))
        return asked;
    std::vector<std::string> begun;
    for (const std::string& flag : earlier_flags)
        if (fixes_chart(flag)) begun.push_back(shown(flag));
    for (const std::string& flag : job.fit_flags)
        if (fixes_chart(flag) && std::ranges::count(earlier_flags, flag) == 0)
            throw failure(shown(flag) + " would fit a new chart, but " + job.state +
                          " holds a run to resume" +
                          (begun.empty() ? "" : ", which began with " + joined(begun, " ")) +
                          ". Leave it out, or use a new --state file");
    job.fit_flags = earlier_flags;
    if (begun.empty()) return asked;

    std::vector<const char*> words{"ewmachart", "monitor", "-"};
    for (const std::string& flag : earlier_flags) {
        if (!is_fit_flag(flag))
            throw failure(job.state + " is damaged: it cannot have been fitted with " +
                          shown(flag));
        words.push_back(flag.c_str());
    }
    request first = parse_arguments(static_cast<int>(words.size()), words.data()).value();
    const file_job& plan = std::get<file_job>(first.job);
    first.chart.options.simulation.threads = asked.chart.options.simulation.threads;
    first.chart.simulation_flags = asked.chart.simulation_flags;
    if (asked.chart.size) first.chart.size = asked.chart.size;
    asked.chart = first.chart;
    job.baseline = plan.baseline;
    job.period = plan.period;
    job.excluded = plan.excluded;
    job.include_baseline = plan.include_baseline;
    job.restart = job.restart || plan.restart;
    if (job.read.columns.values.empty()) job.read.counts = plan.read.counts;
    return asked;
}

}  // namespace cli
