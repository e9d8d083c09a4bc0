// A state file keeps the flags that fitted its charts, so that one command line can both start and
// resume a run, and a later label is fitted as the first ones were.
#include "request/request.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

std::string shown(std::string flag) {
    if (const std::size_t equals = flag.find('='); equals != std::string::npos) flag[equals] = ' ';
    return printable(flag);
}

bool has_flag(const std::vector<std::string>& flags, const std::string& name) {
    return std::ranges::any_of(
        flags, [&](const std::string& one) { return one.substr(0, one.find('=')) == name; });
}

/// The flags that began a run, with those that keep the defaults of the release that began it.
std::vector<std::string> flags_in(const ec::input_record& input) {
    std::vector<std::string> flags = input.flags;
    if (input.automatic_defaults) return flags;
    if (!has_flag(flags, "--model")) flags.emplace_back("--model=within");
    if (!has_flag(flags, "--together")) flags.emplace_back("--separately");
    return flags;
}

}  // namespace

request as_resumed(request asked, const ec::input_record& input) {
    const std::vector<std::string> earlier_flags = flags_in(input);
    file_job& job = std::get<file_job>(asked.job);
    // A chart that is given in full is compared with the state's own.
    if (!job.saved_chart.empty() || asked.chart.known || (asked.chart.rate && !job.has_baseline()))
        return asked;
    std::vector<std::string> begun;
    for (const std::string& flag : earlier_flags)
        if (fixes_chart(flag)) begun.push_back(shown(flag));
    const auto was_in_force = [&](const std::string& flag) {
        return std::ranges::count(earlier_flags, flag) > 0 ||
               (flag == "--model=auto" && !has_flag(earlier_flags, "--model")) ||
               (flag == "--together" && !has_flag(earlier_flags, "--separately"));
    };
    for (const std::string& flag : job.fit_flags)
        if (fixes_chart(flag) && !was_in_force(flag))
            throw failure(shown(flag) + " would fit a new chart, but " + job.state +
                          " holds a run to resume" +
                          (begun.empty() ? "" : ", which began with " + joined(begun, " ")) +
                          ". Leave it out, or use a new --state file");
    const auto is_refit = [](const std::string& flag) {
        return flag == "--learn" || flag.starts_with("--rebaseline=");
    };
    // Refitting may be turned on, or given another length, at any time.
    std::erase_if(job.fit_flags, std::not_fn(is_refit));
    for (const std::string& flag : earlier_flags)
        if (!(flag == "--learn" && asked.chart.refits.learn) &&
            !(flag.starts_with("--rebaseline=") && asked.chart.refits.rebaseline > 0))
            job.fit_flags.push_back(flag);
    std::ranges::sort(job.fit_flags);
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
    first.chart.refits = merged(first.chart.refits, asked.chart.refits);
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
