#include "input/column_picker.hpp"

#include "input/column_roles.hpp"
#include "input/levels.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cli {
namespace {

class column_picker {
public:
    column_picker(const layout& whole, const std::string& file, const read_options& options,
                  column_choice& choice)
        : table_(whole),
          file_(file),
          options_(options),
          choice_(choice),
          free_(whole.width, true),
          automatic_(choice.values.empty()) {
        for (const auto& one : {choice.group, choice.label, choice.time, choice.stage})
            if (one) free_[*one] = false;
        for (const auto& columns : {choice.values, choice.by})
            for (const std::size_t column : columns) free_[column] = false;
        for (const row_filter& filter : choice.where) free_[filter.column] = false;
        if (!choice.where.empty() || !choice.by.empty()) keep_one_chart();
        for (std::size_t j = 0; j < table_.width; ++j)
            profiles_.push_back(free_[j] || j == choice.group || j == choice.label
                                    ? profile_of(table_, j, options.how.missing)
                                    : column_profile{});
    }

    void run() {
        if (automatic_) pick_values();
        pick_time();
        const bool single = choice_.values.size() == 1 || options_.how.each;
        if (single && !choice_.group && !options_.size_is_given && !options_.counts) pick_group();
        if (automatic_ && table_.width > 1)
            choice_.notes.emplace_back("columns picked automatically");
        if (options_.whole_numbers) return;
        if (!options_.saved) {
            check_levels();
            find_sole_label();
        }
        if (holds_measurements() && choice_.group && !options_.how.gather)
            check_recurring_labels(*choice_.group);
    }

private:
    /// The sample then shows one chart's rows, as they would look in a file of their own.
    void keep_one_chart() {
        const auto cell = [](const std::vector<std::string>& row, std::size_t j) {
            return j < row.size() ? row[j] : std::string();
        };
        std::vector<std::vector<std::string>> kept;
        for (const auto& row : table_.sample) {
            const bool passes = std::ranges::all_of(choice_.where, [&](const row_filter& f) {
                return std::ranges::count(f.labels, cell(row, f.column)) > 0;
            });
            if (passes && (kept.empty() || std::ranges::all_of(choice_.by, [&](std::size_t j) {
                               return cell(row, j) == cell(kept[0], j);
                           })))
                kept.push_back(row);
        }
        if (kept.size() >= 2) table_.sample = std::move(kept);
    }

    template <std::predicate<const column_profile&> Test>
    std::vector<std::size_t> free_columns(Test test) const {
        std::vector<std::size_t> found;
        for (std::size_t j = 0; j < table_.width; ++j)
            if (free_[j] && test(profiles_[j])) found.push_back(j);
        return found;
    }

    std::vector<std::size_t> in_role(column_role role) const {
        return free_columns([role](const column_profile& one) { return one.role == role; });
    }

    std::string name_of(std::size_t column) const {
        return column < table_.names.size() ? table_.names[column] : "";
    }

    std::string title(std::size_t column) const { return "column " + column_title(table_, column); }

    [[noreturn]] void refuse(const std::string& cause, const std::string& remedy) const {
        throw failure(file_ + " can be read in more than one way" + cause + ". " +
                      column_listing(table_) + ". " + remedy);
    }

    void take_values(const std::vector<std::size_t>& columns) {
        for (const std::size_t column : columns) {
            choice_.values.push_back(column);
            free_[column] = false;
        }
    }

    void pick_values() {
        if (!options_.how.each)
            take_values(table_.width == 1 ? std::vector<std::size_t>{0} : numbered_series(table_));
        const std::size_t settled = choice_.values.size();
        if (options_.how.each) pass_over_identifiers();
        take_values(in_role(column_role::measurement));
        for (const std::size_t column : in_role(column_role::unreadable))
            if (choice_.warnings.size() < 5)
                choice_.warnings.push_back(title(column) +
                                           " was passed over, since it cannot be read as numbers. "
                                           "Name it with --value to see why");
        if (options_.how.each ? choice_.values.empty()
                              : choice_.values.size() != std::max<std::size_t>(settled, 1))
            refuse_unclear();
    }

    void pass_over_identifiers() {
        for (const std::size_t column : in_role(column_role::measurement)) {
            if (!profiles_[column].is_whole || !names_an_identifier(name_of(column))) continue;
            profiles_[column].role = column_role::other;
            choice_.notes.push_back(title(column) + " taken as labels");
        }
    }

    [[noreturn]] void refuse_unclear() const {
        refuse("",
               "Add --value NAME for the measurements (several names for a subgroup a row), and "
               "--group NAME or --size N to form "
               "subgroups. --each gives every column a chart");
    }

    void pick_time() {
        for (std::size_t j = 0; j < table_.width && options_.how.time.empty(); ++j)
            if (profiles_[j].is_time && (free_[j] || j == choice_.group || j == choice_.label) &&
                (!choice_.time || (profiles_[j].is_dated && !profiles_[*choice_.time].is_dated)))
                choice_.time = j;
        if (!choice_.time) return check_untimed_order();
        const auto clocks =
            free_columns([](const column_profile& one) { return one.is_time && !one.is_dated; });
        if (clocks.size() != 1 || clocks[0] == choice_.time) return;
        // The rows of a single day are told apart by their times of day alone.
        const bool one_day = profiles_[*choice_.time].distinct == 1 && !options_.continues &&
                             table_.sample.size() < 900;
        (one_day ? choice_.time : choice_.clock) = clocks[0];
    }

    void check_untimed_order() {
        for (std::size_t j = 0; j < table_.width && options_.how.row_order.empty(); ++j) {
            if (profiles_[j].counts_down)
                return choice_.warnings.push_back(
                    title(j) + " counts down, so the rows may run from newest to oldest. --time " +
                    std::to_string(j + 1) +
                    " --row-order time sorts them, and --row-order file keeps them");
            if (profiles_[j].cells > 0 && names_dates(name_of(j)))
                return choice_.notes.push_back(
                    title(j) + " cannot be read as dates, so the rows' order is not checked");
        }
    }

    void pick_group() {
        const auto labels = in_role(column_role::labels);
        if (!automatic_) {
            if (!labels.empty())
                choice_.notes.push_back(title(labels[0]) + " may label subgroups: see --group");
            return;
        }
        if (labels.size() > 1) refuse_unclear();
        if (labels.empty()) return check_too_few_rows();
        const std::size_t column = labels[0];
        const column_profile& own = profiles_[column];
        const std::size_t length = own.cells / own.runs;
        const bool sampled_whole = table_.sample.size() < 900 && !table_.partial;
        if (names_characteristics(name_of(column)) || names_stages(name_of(column)) ||
            (length >= 15 && length > 2 * own.runs && (sampled_whole || length > 200)))
            refuse(": " + title(column) + " has " + counted(own.runs, "run") + " of about " +
                       counted(length, "row") +
                       ", which may be subgroups, stages or characteristics",
                   "Add --value NAME, with --group, --stage or --by for that column");
        free_[column] = false;
        choice_.group = column;
    }

    /// A few rows cannot show whether a column labels subgroups.
    void check_too_few_rows() {
        const auto may_label = [](const column_profile& one) {
            return one.cells > 0 && (one.is_text || one.is_whole || one.is_time);
        };
        if (table_.partial)
            choice_.undecided = free_columns([&](const column_profile& one) {
                return may_label(one) && one.distinct == one.runs;
            });
        if (!options_.continues || table_.partial || table_.sample.size() >= 50) return;
        const auto unsure = free_columns([&](const column_profile& one) {
            return may_label(one) && one.runs < 4 && (one.cells == 1 || one.runs < one.cells);
        });
        if (!unsure.empty())
            refuse(": its few rows do not show whether " + title(unsure[0]) +
                       " labels subgroups, and later files will be read alike",
                   "Add --value NAME, and --group NAME if it does");
    }

    bool holds_measurements() const { return !options_.counts && !options_.columns.summaries; }

    void doubt(const std::string& cause, const std::string& remedy, bool serious = true) {
        if (automatic_ && serious) refuse(": " + cause, remedy);
        choice_.warnings.push_back(cause + ". " + remedy);
    }

    /// Of the first few charts, the share whose level goes with these labels of the rows.
    double share_differing(std::vector<std::string> labels) const {
        if (choice_.stage) {  // whose own steps say nothing
            const auto stages = labels_in(table_, *choice_.stage);
            for (std::size_t i = 0; i < labels.size(); ++i)
                if (stages[i] != stages[0]) labels[i].clear();
        }
        const auto& values = choice_.values;
        const std::size_t charts = options_.how.each ? std::min<std::size_t>(values.size(), 20) : 1;
        double differing = 0;
        for (std::size_t i = 0; i < charts; ++i) {
            quantity_columns quantity{values[i]};
            if (options_.counts && !options_.how.each && values.size() == 2)
                quantity.per = values[1];
            differing += differs_with(table_, quantity, labels) ? 1 : 0;
        }
        return differing / static_cast<double>(charts);
    }

    void check_levels() {
        const bool averaged =
            holds_measurements() && !options_.how.each && choice_.values.size() > 1;
        if (averaged && differ_in_level(table_, choice_.values))
            doubt("the value columns differ in level, so their mean may hide a change in any one",
                  "--each gives each its own chart" +
                      std::string(automatic_ ? ", and --value averages them" : ""));
        const auto sorters = free_columns([](const column_profile& one) {
            // One label may look like a missing value, as sodium's does.
            return (one.is_text || one.is_whole) && !one.is_time &&
                   one.role != column_role::labels && one.distinct >= (one.is_text ? 1U : 2U) &&
                   (one.is_text ? 3 : 10) * one.distinct <= 2 * one.cells;
        });
        for (std::size_t i = 0; i < std::min<std::size_t>(sorters.size(), 20); ++i) {
            const double share = share_differing(labels_in(table_, sorters[i]));
            if (share == 0) continue;
            const std::string name = sorters[i] < table_.names.size()
                                         ? printable(table_.names[sorters[i]])
                                         : std::to_string(sorters[i] + 1);
            return doubt("the values differ in level with " + title(sorters[i]) +
                             ", so they may be of several characteristics",
                         "--by " + name + " gives each its own chart" +
                             (automatic_ ? ", and --value charts them as one" : ""),
                         share >= 0.5);
        }
        if (choice_.group && !averaged) check_places(*choice_.group);
    }

    /// Characteristics may take turns with nothing to name them.
    void check_places(std::size_t group) {
        const double share = share_differing(places_among(labels_in(table_, group)));
        if (share > 0)
            doubt(
                "the values differ in level with their place in each subgroup, so they may be of "
                "several characteristics",
                "Add a column that names them, for --by" +
                    std::string(automatic_ ? ", or chart them as one with --value and --group"
                                           : ""),
                share >= 0.5);
    }

    /// Stacked characteristics may each have more rows than the sample.
    void find_sole_label() {
        choice_.automatic = automatic_;
        if (!choice_.by.empty() || choice_.stage) return;  // it may then go with their labels
        for (const std::size_t column : free_columns(
                 [](const column_profile& one) { return one.distinct == 1 && one.is_text; }))
            if (names_characteristics(name_of(column))) choice_.sole_label = column;
    }

    void check_recurring_labels(std::size_t column) {
        const column_profile& own = profiles_[column];
        if (own.distinct < own.runs && 3 * own.runs > 2 * own.cells)
            choice_.warnings.push_back("the labels in " + title(column) +
                                       " come back, but only rows in a run form a subgroup: " +
                                       counted(own.distinct, "label") + " make " +
                                       counted(own.runs, "subgroup") +
                                       ". --gather takes all the rows of a label as one");
    }

    layout table_;
    const std::string& file_;
    const read_options& options_;
    column_choice& choice_;
    std::vector<bool> free_;
    std::vector<column_profile> profiles_;
    bool automatic_;
};

}  // namespace

void pick_columns(const layout& table, const std::string& file, const read_options& options,
                  column_choice& choice) {
    column_picker(table, file, options, choice).run();
}

}  // namespace cli
