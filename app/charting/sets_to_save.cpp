#include "charting/sets_to_save.hpp"

#include "support/failure.hpp"
#include "support/text.hpp"

#include <set>

namespace cli {
namespace {

std::vector<ec::collected_baseline> baselines_so_far(const saved_charts& saved,
                                                     const std::deque<series_run>& runs) {
    // With these, a state file is at most about 30 MB, and so well inside what can be loaded.
    constexpr std::size_t most_subgroups = 100'000, most_values = 1'000'000;
    std::vector<ec::collected_baseline> all;
    std::set<std::string> seen;
    for (const series_run& one : runs) {
        seen.insert(plain_label(one.source().name));
        if (one.is_collecting()) all.push_back(one.collected());
    }
    if (saved.runs() != nullptr)
        for (const ec::collected_baseline& one : saved.runs()->collecting)
            if (!seen.contains(plain_label(one.name))) all.push_back(one);
    std::size_t subgroups = 0;
    std::size_t values = 0;
    for (const ec::collected_baseline& one : all) {
        subgroups += one.subgroups.size();
        for (const ec::collected_subgroup& own : one.subgroups)
            values += own.readings.values.size();
    }
    if (subgroups > most_subgroups || values > most_values)
        throw failure(
            "the baselines that are being collected hold more than the limit of 100,000 "
            "subgroups or a million values. "
            "Use a shorter --baseline, or choose fewer charts with --where");
    return all;
}

/// A run is refused at its start if its state would one day grow too large to be loaded.
void check_growth(const ec::saved_set& set) {
    constexpr std::size_t most = 1'000'000;
    std::size_t numbers = 0;
    for (const ec::saved_run& one : set.runs) {
        const ec::input_form input = ec::input_of(one.whole.model);
        const std::size_t width =
            input.gauge == ec::gauge_input::counts
                ? input.groups
                : one.whole.model.measured.size *
                      std::max<std::size_t>(input.counts ? 2 : 1, input.variables.size());
        numbers += (width + 1) * one.whole.refits.most_held();
    }
    if (numbers > most)
        throw failure("with --learn and --rebaseline this state could come to hold " +
                      std::to_string(numbers) +
                      " numbers, and the limit is a million. Give each part of the set its own "
                      "--state, with --where or --value");
}

ec::saved_set set_to_save(const saved_charts& saved, const input_file& input,
                          const std::deque<series_run>& runs, bool is_state) {
    ec::saved_set set{{}, is_state, input.reader().names_for({}), input.reader().reading_for({})};
    if (const ec::saved_set* before = saved.charts();
        before != nullptr && (saved.chart_named("") == nullptr || before->runs.empty())) {
        set.columns = before->columns;
        set.reading = before->reading;
    }
    std::set<std::string> seen;
    for (const series_run& one : runs)
        if (one.has_chart() || (is_state && one.is_collecting()))
            seen.insert(plain_label(one.source().name));
    if (const ec::saved_set* before = is_state ? saved.runs() : saved.charts())
        for (const ec::saved_run& one : before->runs)
            if (!seen.contains(plain_label(one.name)))
                set.runs.push_back(is_state ? one
                                            : ec::saved_run{.whole = one.whole, .name = one.name});
    for (const series_run& one : runs)
        if (one.has_chart() && !(is_state && one.is_collecting()))
            set.runs.push_back(
                is_state ? one.state()
                         : ec::saved_run{.whole = one.chart_to_save(), .name = one.source().name});
    return set;
}

}  // namespace

ec::saved_set charts_to_save(const saved_charts& saved, const input_file& input,
                             const std::deque<series_run>& runs) {
    return set_to_save(saved, input, runs, false);
}

ec::saved_set state_to_save(const saved_charts& saved, const input_file& input,
                            const std::deque<series_run>& runs, const ec::input_record& record) {
    ec::saved_set set = set_to_save(saved, input, runs, true);
    check_growth(set);
    set.input = record;
    for (ec::saved_run& one : set.runs) one.input = record;
    set.stages = input.reader().stages();
    set.collecting = baselines_so_far(saved, runs);
    return set;
}

}  // namespace cli
