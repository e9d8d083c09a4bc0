#include "charting/sets_to_save.hpp"

namespace cli {
namespace {

std::vector<ec::collected_baseline> baselines_so_far(const saved_charts& saved,
                                                     const std::deque<series_run>& runs) {
    std::vector<ec::collected_baseline> all;
    std::set<std::string> seen;
    for (const series_run& one : runs) {
        seen.insert(plain_label(one.source().name));
        if (one.is_collecting()) all.push_back(one.collected());
    }
    if (saved.runs() != nullptr)
        for (const ec::collected_baseline& one : saved.runs()->collecting)
            if (!seen.contains(plain_label(one.name))) all.push_back(one);
    return all;
}

ec::saved_set set_to_save(const saved_charts& saved, const input_file& input,
                          const std::deque<series_run>& runs, bool is_state) {
    ec::saved_set set{{}, is_state, names_for(input.reader()), reading_for(input.reader())};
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
                set.runs.push_back(
                    is_state ? one : ec::saved_run{.fitted = one.fitted, .name = one.name});
    for (const series_run& one : runs)
        if (one.has_chart() && !(is_state && one.is_collecting()))
            set.runs.push_back(
                is_state ? one.state()
                         : ec::saved_run{.fitted = one.chart_to_save(), .name = one.source().name});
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

    set.input = record;
    for (ec::saved_run& one : set.runs) one.input = record;
    set.stages = input.reader().stages();
    set.collecting = baselines_so_far(saved, runs);
    return set;
}

}  // namespace cli
