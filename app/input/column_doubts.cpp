#include "input/column_doubts.hpp"

#include "input/levels.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cli {
namespace {

/// A wide table's first charts and labels show what the rest would, in a fraction of the time.
constexpr std::size_t most_compared = 20;

class choice_checker {
public:
    choice_checker(const column_survey& survey, const read_options& options, column_choice& choice)
        : survey_(survey), options_(options), choice_(choice) {}

    void run() {
        check_order();
        if (options_.whole_numbers || !options_.how.events.empty()) return;
        if (!options_.saved) {
            check_levels();
            find_sole_label();
        }
        if (holds_measurements() && choice_.group && !options_.how.gather)
            check_recurring_labels(*choice_.group);
    }

private:
    void check_order() {
        constexpr std::size_t most_notes = 8;
        const bool dated = choice_.time &&
                           (!options_.how.time.empty() || survey_.profiles[*choice_.time].is_dated);
        bool doubts = !dated && options_.how.row_order.empty();
        for (std::size_t j = 0; j < survey_.table.width; ++j) {
            const column_profile& own = survey_.profiles[j];
            if (std::ranges::count(choice_.values, j) > 0 || j == choice_.time) continue;
            if (own.seems_time && own.counts_down && doubts)
                throw failure(survey_.file + ": " + survey_.title(j) +
                              " seems to run from newest to oldest, but cannot be read as times. " +
                              (own.is_text ? "Give its form with --time-format, and add"
                                           : "Add --time " + std::to_string(j + 1)) +
                              " --row-order time to sort the rows; or add --row-order file to keep "
                              "their order");
            if (own.seems_time && choice_.notes.size() < most_notes)
                choice_.notes.push_back(survey_.title(j) + " cannot be read as dates" +
                                        (dated ? "" : ", so the rows' order is not checked") +
                                        (own.is_text ? ": see --time-format" : ": see --time"));
            if (own.counts_down && !choice_.time && std::exchange(doubts, false))
                choice_.warnings.push_back(
                    survey_.title(j) +
                    " counts down, so the rows may run from newest to oldest. --time " +
                    std::to_string(j + 1) +
                    " --row-order time sorts them, and --row-order file keeps them");
        }
    }

    bool holds_measurements() const { return !options_.counts && !options_.columns.summaries; }

    void doubt(const std::string& cause, const std::string& remedy, bool serious = true) {
        if (choice_.automatic && serious) survey_.refuse(": " + cause, remedy);
        choice_.warnings.push_back(cause + ". " + remedy);
    }

    /// The share of the first few charts whose values differ in level between these labels of the
    /// rows.
    double share_differing(std::vector<std::string> labels) const {
        if (choice_.stage) {  // levels may well differ between stages, so use the first
            const auto stages = labels_in(survey_.table, *choice_.stage);
            for (std::size_t i = 0; i < labels.size(); ++i)
                if (stages[i] != stages[0]) labels[i].clear();
        }
        const auto& values = choice_.values;
        const std::size_t charts =
            options_.how.has_variables()
                ? std::min(values.size() - (options_.has_denominators() ? 1 : 0), most_compared)
                : 1;
        double differing = 0;
        for (std::size_t i = 0; i < charts; ++i) {
            quantity_columns quantity{values[i]};
            if (options_.has_denominators()) quantity.per = values.back();
            differing += differs_with(survey_.table, quantity, labels) ? 1 : 0;
        }
        return differing / static_cast<double>(charts);
    }

    void check_levels() {
        const bool averaged =
            holds_measurements() && !options_.how.has_variables() && choice_.values.size() > 1;
        if (averaged && differ_in_level(survey_.table, choice_.values))
            doubt("the value columns differ in level, so their mean may hide a change in any one",
                  "--each gives each its own chart" +
                      std::string(choice_.automatic ? ", and --value averages them" : ""));
        const auto sorters = survey_.free_columns([](const column_profile& one) {
            // Text sorts rows if a third of it repeats. Whole numbers may be readings, and so must
            // come five times each.
            // One distinct text is enough, because a second label may look like a missing value,
            // as Na for sodium does.
            return (one.is_text || one.is_whole) && !one.is_time &&
                   one.role != column_role::labels && one.distinct >= (one.is_text ? 1U : 2U) &&
                   (one.is_text ? 3 * one.distinct <= 2 * one.cells
                                : 5 * one.distinct <= one.cells);
        });
        for (std::size_t i = 0; i < std::min(sorters.size(), most_compared); ++i) {
            const double share = share_differing(labels_in(survey_.table, sorters[i]));
            if (share == 0) continue;
            const std::string name = sorters[i] < survey_.table.names.size()
                                         ? printable(survey_.table.names[sorters[i]])
                                         : std::to_string(sorters[i] + 1);
            return doubt("the values differ in level with " + survey_.title(sorters[i]) +
                             ", so they may be of several characteristics",
                         "--by " + name + " gives each its own chart" +
                             (choice_.automatic ? ", and --value charts them as one" : ""),
                         share >= 0.5);
        }
        if (choice_.group && !averaged) check_places(*choice_.group);
    }

    /// Checks for characteristics that take turns within each subgroup, with no column to name
    /// them.
    void check_places(std::size_t group) {
        const double share = share_differing(places_among(labels_in(survey_.table, group)));
        if (share > 0)
            doubt(
                "the values differ in level with their place in each subgroup, so they may be of "
                "several characteristics",
                "Add a column that names them, for --by" +
                    std::string(
                        choice_.automatic ? ", or chart them as one with --value and --group" : ""),
                share >= 0.5);
    }

    /// Finds a column that may name characteristics, though the sample shows only one label. If
    /// they are stacked, the first may fill the whole sample.
    void find_sole_label() {
        if (!choice_.by.empty() || choice_.stage) return;  // it may just follow those columns
        for (const std::size_t column : survey_.free_columns(
                 [](const column_profile& one) { return one.distinct == 1 && one.is_text; }))
            if (names_characteristics(survey_.name_of(column))) choice_.sole_label = column;
    }

    void check_recurring_labels(std::size_t column) {
        const column_profile& own = survey_.profiles[column];
        if (own.distinct < own.runs && !own.comes_in_runs())
            choice_.warnings.push_back("the labels in " + survey_.title(column) +
                                       " come back, but only rows in a run form a subgroup: " +
                                       count_of(own.distinct, "label") + " make " +
                                       count_of(own.runs, "subgroup") +
                                       ". --gather takes all the rows of a label as one");
    }

    const column_survey& survey_;
    const read_options& options_;
    column_choice& choice_;
};

}  // namespace

void check_choice(const column_survey& survey, const read_options& options, column_choice& choice) {
    choice_checker(survey, options, choice).run();
}

}  // namespace cli
