// Turns rows into subgroups, for all of a file's charts in one pass. Every layout is read by this.
#pragma once

#include "input/covariates.hpp"
#include "input/label_watch.hpp"
#include "input/time_column.hpp"
#include "input/value_reader.hpp"

#include <ewmachart/io/chart_file.hpp>

#include <deque>
#include <unordered_map>

namespace cli {

/// The rows and columns of one chart.
struct series {
    std::string name;  ///< empty if the file has but one chart
    std::string stage;
    std::optional<std::size_t> follows;  ///< the stage before it
    std::size_t slot = 0;                ///< for the reader's own use
    bool absent = false;                 ///< the input has no rows for it
    std::size_t lines = 0;               ///< that it has had, if labels or stages sort them
    /// In a file of several charts, what would refuse a file of one is a fault of that chart, and a
    /// cell that cannot be read is then missing. These are the number of such cells, and the first
    /// fault.
    std::size_t bad_cells = 0;
    std::string fault{};
    std::size_t fault_line = 0;
    /// `on_series` may set these from a saved run: its unfinished subgroup, its last time, its unit
    /// and its running totals.
    std::optional<raw_subgroup> open{};
    std::string last_time{};
    std::optional<std::string> unit{};
    std::vector<double> totals{};
};

class subgroup_reader {
public:
    subgroup_reader(byte_source& source, const read_options& options);

    /// Called once for each series, before any of its subgroups is read. Set it before `next`.
    std::function<void(std::size_t, series&)> on_series;

    /// The stages that an earlier input had come to. Set them before `next`.
    std::vector<ec::present_stage> earlier_stages;

    /// The subgroups that all labels have begun, with those of earlier inputs, which may be set
    /// before `next`.
    std::uint64_t turns = 0;

    /// Notes the name of a characteristic that a saved set has, whose spelling later rows may vary.
    void expect_label(const std::string& name) {
        spellings_.emplace(lower_case(plain_label(name)), name);
    }

    /// The stages that this input has come to.
    std::vector<ec::present_stage> stages() const;

    /// Adds the series of a characteristic, unless the input has had rows for it.
    void add_absent(const std::string& characteristic);

    /// Call it if the input is left before its end, and say whether the last subgroup was `used`.
    void close(bool used);

    /// Null if the rows have no times.
    const time_column* times() const { return times_ ? &*times_ : nullptr; }

    /// The next subgroup, as soon as it is complete; null at the end. Valid until the next call.
    const raw_subgroup* next();

    /// With --each on single values, after `next` has finished a row, reads several more at once.
    /// Returns whether it did.
    bool next_block(row_block& block) {
        return only_columns_ && cursor_ == last_ && read_block(block);
    }

    /// Treats the input as ended after the rows so far.
    void stop() { ended_ = true; }

    row_reader& rows() { return rows_; }
    const row_reader& rows() const { return rows_; }
    const column_choice& columns() const { return rows_.columns(); }
    const std::deque<series>& all_series() const { return series_; }
    bool has_kept_rows() const { return kept_rows_; }

    /// The options, with what the file has added to them.
    const read_options& options() const { return options_; }

    /// The decimal mark that other columns than those of values show; 0 if they show none.
    char likely_mark() const { return likely_mark_; }

    std::string last_time(std::size_t one) const;

    /// The reader of a series' values.
    const value_reader& values(std::size_t one) const { return slots_[series_[one].slot].values; }

    std::vector<std::string> warnings() const {
        return order_warning_ ? std::vector{*order_warning_} : std::vector<std::string>();
    }

private:
    /// Gathers the subgroups of one chart's columns. Each new stage begins a new series in the same
    /// slot.
    struct slot {
        std::size_t lane;
        bool delivered = false;  // `current` is to be cleared
        bool fresh = true;       // its series has had no row
        std::size_t filled = 0;  // the absent periods before the present row that it has had
        raw_subgroup current{};
        value_reader values;
    };

    /// The rows with one set of --by labels. It has a slot for each column of --each.
    struct lane {
        std::string name;
        std::size_t first_slot;
        std::string stage{};
        time_column::track times{};
    };

    void start();
    bool next_row();
    void enter_lane();
    void add_lane(const std::string& name, std::string_view stage);
    void begin_series(std::size_t at, std::optional<std::size_t> follows);
    bool ends_before_row(slot& own);
    void take_row(slot& own);
    void take_cells(slot& own, raw_subgroup& into);
    void take_rest(slot& own);
    bool read_block(row_block& block);
    void begin_subgroup(slot& own);
    const raw_subgroup* next_at_end();
    bool continues_group(const raw_subgroup& open) const;
    void find_lane(std::string_view stage);

    bool takes_absent(slot& own);
    void add_fault(slot& own, const failure& fault);

    read_options options_;
    row_reader rows_;

    char likely_mark_ = 0;
    covariate_reader covariates_{rows_, options_, likely_mark_};
    std::optional<time_column> times_;
    std::size_t denominators_;  // the columns of them
    std::size_t slots_each_;
    std::size_t values_each_;  // in a subgroup, without a group column
    std::deque<series> series_;
    std::vector<slot> slots_;
    std::vector<lane> lanes_;
    std::unordered_map<std::string, std::size_t> lane_places_;
    std::vector<std::string> by_labels_;                           // of the last row
    std::unordered_multimap<std::string, std::string> spellings_;  // by their lower case
    label_watch watch_;

    std::size_t lane_ = 0;    // of the present row
    std::size_t cursor_ = 0;  // the next slot to take it, up to `last_`
    std::size_t last_ = 0;
    bool new_stage_ = false;
    bool started_ = false;
    // There is one chart, and a row has nothing to check but its group and values.
    bool only_groups_ = false;
    bool only_columns_ = false;  // each cell of a row is a subgroup of its own chart
    bool ended_ = false;
    bool closing_ = false;
    bool kept_rows_ = false;

    std::optional<std::string> order_warning_;
};

}  // namespace cli
