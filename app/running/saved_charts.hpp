// The chart file and the state file that a run begins from, and what they remember of how their own
// input was read.
#pragma once

#include "input/subgroup_reader.hpp"
#include "request/request.hpp"

#include <ewmachart/io/runs.hpp>

#include <iostream>

namespace cli {

/// The item with this label; null if there is none.
template <std::semiregular Item>
const Item* named(const std::map<std::string, const Item*>& all, const std::string& name) {
    const auto found = all.find(plain_label(name));
    return found == all.end() ? nullptr : found->second;
}

class saved_charts {
public:
    explicit saved_charts(const file_job& job) {
        if (std::error_code ignored;
            !job.state.empty() && std::filesystem::exists(job.state, ignored))
            runs_ = ec::load_runs(job.state);
        if (runs_) restore_clocks(*runs_);
        for (const std::string& name : job.renewed) renew(name, job.state);
        if (!job.saved_chart.empty())
            charts_ = job.saved_chart == "-" ? ec::load_charts(std::cin, "standard input")
                                             : ec::load_charts(job.saved_chart);
        if (charts_) restore_clocks(*charts_);
        if (charts() != nullptr)
            for (const ec::saved_run& one : charts()->runs)
                charts_by_name_[plain_label(one.name)] = &one;
        if (!runs_) return;
        for (const ec::saved_run& one : runs_->runs) runs_by_name_[plain_label(one.name)] = &one;
        for (const ec::collected_baseline& one : runs_->collecting)
            collected_by_name_[plain_label(one.name)] = &one;
    }

    /// The charts of --chart, or else of --state; null if there are none.
    const ec::saved_set* charts() const { return charts_ ? &*charts_ : runs(); }
    const ec::saved_set* runs() const { return runs_ ? &*runs_ : nullptr; }

    /// Null if there is none of that name. Of stages that share one, it is the last.
    const ec::control_chart* chart_named(const std::string& name) const {
        // One chart may serve each of a file's characteristics.
        const bool serves_all =
            charts_ && !charts_->reading.is_set() && charts_by_name_.contains("");
        const ec::saved_run* found = named(charts_by_name_, serves_all ? "" : name);
        return found == nullptr ? nullptr : &found->fitted;
    }

    const ec::saved_run* run_named(const std::string& name) const {
        return named(runs_by_name_, name);
    }

    const ec::collected_baseline* collected_named(const std::string& name) const {
        return named(collected_by_name_, name);
    }

    /// The unit that the values of this chart, or of its baseline so far, were written with.
    std::optional<std::string> unit_of(const std::string& name) const {
        if (const auto* collected = collected_named(name)) return collected->unit;
        const ec::control_chart* chart = chart_named(name);
        return chart != nullptr ? ec::notes_of(*chart).reading.unit : std::nullopt;
    }

    /// The running totals that the last run left for this chart.
    std::vector<double> totals_of(const std::string& name) const {
        if (const auto* collected = collected_named(name)) return collected->totals;
        const ec::saved_run* run = run_named(name);
        return run != nullptr ? ec::notes_of(run->fitted).reading.totals : std::vector<double>();
    }

    /// The labels of each characteristic that has a chart, or a baseline under way.
    std::vector<std::string> characteristics() const {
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

    /// The alerts for the incidents that a new baseline has closed.
    const std::vector<ec::alert>& closed() const { return closed_; }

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
    /// A file before format version 12 has only the text of each chart's latest time.
    static void restore_clocks(ec::saved_set& set) {
        for (ec::saved_run& one : set.runs)
            if (const std::string& text = ec::notes_of(one.fitted).reading.latest; !text.empty())
                one.fitted.repeats.pace.clock = clock_of(read_time(text), set.reading);
    }

    /// Puts an empty baseline in the place of a run. A lone chart goes by its column's name.
    void renew(const std::string& name, const std::string& state) {
        if (!runs_)
            throw failure("--new-baseline needs a run to resume, and " + state + " has none");
        const auto is_named = [&](const auto& one) {
            return plain_label(one.name) == plain_label(name) ||
                   (one.name.empty() && std::ranges::count(runs_->columns.values, name) > 0);
        };
        if (const auto held = std::ranges::find_if(runs_->collecting, is_named);
            held != runs_->collecting.end()) {
            held->before += std::exchange(held->subgroups, {}).size();
            return;
        }
        const auto found = std::ranges::find_if(runs_->runs, is_named);
        if (found == runs_->runs.end())
            throw failure("--new-baseline " + in_quotes(name) + " must name a chart of " + state +
                          (runs_->runs.empty()
                               ? ""
                               : ", such as " + in_quotes(runs_->runs[0].name.empty()
                                                              ? joined(runs_->columns.values)
                                                              : runs_->runs[0].name)));
        ec::chart_run run = ec::resume(*found, {.pictures = false});
        ec::collected_baseline& next =
            runs_->collecting.emplace_back(ec::collected_baseline::after(run));
        for (const ec::alert& one : run.alerts()) closed_.push_back({one, found->name});
        const ec::file_reading& how = ec::notes_of(found->fitted).reading;
        std::tie(next.name, next.last_time, next.unit, next.totals) =
            std::tie(found->name, found->last_time, how.unit, how.totals);
        runs_->input = found->input;
        runs_->runs.erase(found);
    }

    std::vector<ec::alert> closed_;
    std::optional<ec::saved_set> charts_;
    std::optional<ec::saved_set> runs_;
    std::map<std::string, const ec::saved_run*> charts_by_name_;
    std::map<std::string, const ec::saved_run*> runs_by_name_;
    std::map<std::string, const ec::collected_baseline*> collected_by_name_;
};

/// The text of a chart file or a state file. One chart with no name is saved as itself.
inline std::string saved_text(ec::saved_set set) {
    if (set.runs.size() != 1 || !set.stages.empty() || !set.collecting.empty() ||
        !set.runs[0].name.empty())
        return ec::file_text(std::move(set));
    return set.is_state ? ec::file_text(std::move(set.runs[0])) : ec::file_text(set.runs[0].fitted);
}

/// For this series, or for the whole file if no series is given.
inline ec::column_names names_for(const subgroup_reader& reader,
                                  std::optional<std::size_t> one = {}) {
    const ec::column_names& all = reader.columns().names;
    if (!one || !reader.options().how.each || all.values.empty()) return all;
    const bool shares_last = reader.options().has_denominators();
    const std::size_t charts = all.values.size() - (shares_last ? 1 : 0);
    ec::column_names own{
        {all.values[reader.all_series()[*one].slot % charts]}, all.group, all.label};
    if (shares_last) own.values.push_back(all.values.back());
    return own;
}

inline ec::file_reading reading_for(const subgroup_reader& reader,
                                    std::optional<std::size_t> one = {}) {
    const read_options& options = reader.options();
    if (one && options.is_set())
        return {.unit = reader.values(*one).unit(),
                .percent_as_shown = options.how.percent_as_shown};
    ec::file_reading how = reader.columns().reading;
    how.passes = options.how.passes;
    how.spec = options.how.spec;
    how.month_first = options.how.month_first;
    how.period = options.how.period;
    how.closed = options.how.closed;
    if (how.decimal.empty() && reader.rows().table().delimiter == ',' && reader.likely_mark() == 0)
        how.decimal = "point";
    for (std::size_t i = 0; i < reader.all_series().size(); ++i) {
        const number_reader& numbers = reader.values(i).numbers();
        if (numbers.is_settled() && numbers.mark() != 0 && !options.from_workbook)
            how.decimal = numbers.mark() == ',' ? "comma" : "point";
        if (!options.is_set()) how.unit = reader.values(i).unit();
    }
    return how;
}

/// Fills in, from a saved chart, each part that no flag gave.
inline void remember(read_options& options, const ec::column_names& columns,
                     const ec::file_reading& how) {
    const auto fill = [](auto& own, const auto& saved) {
        if (own.empty()) own = saved;
    };
    ec::column_names& names = options.columns;
    fill(options.how.events, how.events);
    const bool same_form =
        names.values.empty() || (names.summaries == columns.summaries &&
                                 (how.each || names.values.size() == columns.values.size()));
    if (names.values.empty()) names.summaries = columns.summaries;
    // The flags for counts each name one of the columns.
    if (options.counts && !names.values.empty() && !columns.values.empty()) {
        if (names.values[0].empty())
            names.values.insert(names.values.erase(names.values.begin()), columns.values.begin(),
                                columns.values.end() - 1);
        else if (names.values.size() == 1 && options.has_denominators())
            names.values.push_back(columns.values.back());
    }
    fill(names.values, columns.values);
    const bool groups = same_form && !options.size_is_given && names.label.empty();
    options.group_is_remembered = names.group.empty();
    if (groups) fill(names.group, columns.group);
    if (names.group.empty()) fill(names.label, columns.label);

    ec::file_reading& own = options.how;
    using reading = ec::file_reading;
    options.rows_are_remembered = own.rows.empty();
    for (const auto part :
         {&reading::delimiter, &reading::decimal, &reading::header, &reading::sheet,
          &reading::censored, &reading::time, &reading::row_order, &reading::date_order,
          &reading::stage, &reading::rows, &reading::hidden_rows, &reading::odd_rows,
          &reading::time_format, &reading::encoding, &reading::letter_case, &reading::absent})
        fill(own.*part, how.*part);
    for (const auto part :
         {&reading::missing, &reading::where, &reading::by, &reading::passes, &reading::spec})
        fill(own.*part, how.*part);
    // Another file has another length.
    if (options.rows_are_remembered) own.rows = own.rows.substr(0, own.rows.find('-') + 1);
    own.as_is = own.as_is || how.as_is;
    own.intervals = own.intervals || how.intervals;
    own.month_first = how.month_first;
    own.increments = own.increments || how.increments;
    own.total_denominators = how.total_denominators;
    own.period = how.period;
    own.closed = how.closed;
    options.skip_is_remembered = !own.skip;
    if (!own.skip) own.skip = how.skip;
    own.each = own.each || how.each;
    own.gather = own.gather || (how.gather && groups);
    own.transpose = own.transpose || how.transpose;
    own.percent_as_shown = how.percent_as_shown;
    own.width = how.width;
    own.found = how.found;
    own.unit = how.unit;
    options.saved = true;
}

}  // namespace cli
