// What a run leaves in a chart file and in a state file. Saved charts that its input has no rows
// for are kept as they were.
#pragma once

#include "charting/series_run.hpp"
#include "running/input_file.hpp"
#include "running/saved_charts.hpp"

namespace cli {
/// `record` is that of the input for a state file, and null for a chart file.
inline ec::saved_set set_to_save(const saved_charts& saved, const input_file& input,
                                 const std::deque<series_run>& runs,
                                 const ec::input_record* record) {
    const bool is_state = record != nullptr;
    ec::saved_set set{{}, is_state, names_for(input.reader()), reading_for(input.reader())};
    if (const ec::saved_set* before = saved.charts();
        before != nullptr && (saved.chart_named("") == nullptr || before->runs.empty())) {
        set.options = before->options;
        set.columns = before->columns;
        set.reading = before->reading;
        set.reading.month_first = input.reader().options().how.month_first;
    }
    std::set<std::string> seen;
    for (const series_run& one : runs)
        if (one.has_chart() || (is_state && one.is_collecting()))
            seen.insert(plain_label(one.source().name));
    if (const ec::saved_set* before = is_state ? saved.runs() : saved.charts())
        for (const ec::saved_run& one : before->runs)
            if (!seen.contains(plain_label(one.name)))
                set.runs.push_back(
                    is_state ? one : ec::saved_run{.fitted = one.fitted, .name = one.name});
    for (const series_run& one : runs)
        if (one.has_chart() && !(is_state && one.is_collecting()))
            set.runs.push_back(
                is_state ? one.state()
                         : ec::saved_run{.fitted = one.chart_to_save(), .name = one.source().name});
    if (!is_state) return set;
    set.input = *record;
    for (ec::saved_run& one : set.runs) one.input = *record;
    set.stages = input.reader().stages();
    set.turns = input.reader().turns;
    for (const series_run& one : runs) {
        seen.insert(plain_label(one.source().name));
        if (one.is_collecting() || one.tries_again()) set.collecting.push_back(one.collected());
    }
    if (saved.runs() != nullptr)
        for (const ec::collected_baseline& one : saved.runs()->collecting)
            if (!seen.contains(plain_label(one.name))) set.collecting.push_back(one);
    return set;
}

}  // namespace cli
