// Signs, in a file's first rows, that the chosen columns would chart the wrong thing.
#include "input/column_survey.hpp"
#include "input/levels.hpp"
#include "input/numbers.hpp"
#include "support/text.hpp"

#include <set>

namespace cli {
namespace {

/// A wide table's first charts and labels show what the rest would, in a fraction of the time.
constexpr std::size_t most_compared = 20;

/// Whether the cells rise as a counter's do, which falls only when it is reset. Readings fall about
/// as often as they rise.
bool is_running_total(const std::vector<std::string>& cells, std::size_t fewest_rises) {
    constexpr std::size_t rises_to_reset = 10;
    std::size_t rises = 0;
    std::size_t falls = 0;
    std::optional<double> last;
    for (const std::string& cell : cells) {
        const auto value = rough_value(cell);
        if (value && last && value != last) ++(value > last ? rises : falls);
        if (value) last = value;
    }
    return rises >= fewest_rises && rises >= rises_to_reset * falls;
}

class choice_checker {
public:
    explicit choice_checker(const column_survey& survey) : survey_(survey) {}

    void run() {
        check_order();
        if (options_.how.increments && options_.has_denominators() &&
            !options_.how.total_denominators && table_.sample.size() > 1)
            choice_.reading.total_denominators =
                is_running_total(table_.cells_in(choice_.values.back()), 1);
        if (options_.whole_numbers || !options_.how.events.empty() || options_.how.as_is ||
            options_.how.intervals)
            return;
        if (!options_.how.increments) check_totals();
        if (!options_.saved) check_levels();
        if (choice_.by.empty() && !choice_.stage)
            find_sole_labels();  // else they may just follow those
        if (holds_measurements() && choice_.group && !options_.how.gather)
            check_recurring_labels(*choice_.group);
    }

private:
    void check_order() {
        constexpr std::size_t most_notes = 8;
        const bool dated = choice_.time &&
                           (!options_.how.time.empty() || survey_.profiles[*choice_.time].is_dated);
        for (std::size_t j = 0; j < table_.width; ++j) {
            const column_profile& own = survey_.profiles[j];
            if (std::ranges::count(choice_.values, j) > 0 || j == choice_.time) continue;
            const bool backwards = own.counts_down && !dated && (own.seems_time || !choice_.time);
            if (backwards && options_.how.row_order.empty())
                throw failure(
                    survey_.file + ": " + survey_.title(j) +
                        " counts down, so the rows seem to run from newest to oldest" +
                        (own.seems_time ? ". With --time-format it could be read as times" : ""),
                    {{"keep their order", "--row-order file"},
                     {"begin with the last", "--row-order time"}});
            choice_.reversed = choice_.reversed || (backwards && options_.how.row_order == "time");
            if (own.seems_time && choice_.notes.size() < most_notes)
                choice_.notes.push_back(survey_.title(j) + " cannot be read as dates" +
                                        (dated ? "" : ", so the rows' order is not checked") +
                                        (own.is_text ? ": see --time-format" : ": see --time"));
        }
    }

    bool holds_measurements() const { return !options_.counts && !options_.columns.summaries; }

    /// If the test holds for half of the first few charts, the file is refused. Fewer have a fault
    /// each.
    template <std::predicate<const quantity_columns&> Test>
    void doubt(Test test, const std::string& cause, std::vector<way_out> ways) {
        const auto& values = choice_.values;
        const std::size_t charts =
            options_.how.has_variables()
                ? std::min(values.size() - (options_.has_denominators() ? 1 : 0), most_compared)
                : 1;
        std::vector<std::size_t> doubted;
        for (std::size_t i = 0; i < charts; ++i)
            if (test({values[i],
                      options_.has_denominators() ? std::optional(values.back()) : std::nullopt}))
                doubted.push_back(values[i]);
        ways.insert(ways.begin(), {"chart the values as they are", "--as-is"});
        if (2 * doubted.size() >= charts || (!doubted.empty() && !options_.how.each))
            survey_.refuse(": " + cause, ways);
        for (const std::size_t column : doubted)
            choice_.faults.emplace(column, advising(cause, ways));
    }

    void check_totals() {
        constexpr std::size_t fewest_rises = 10;  // independent readings do so once in 40 million
        doubt(
            [&](const quantity_columns& one) {
                // A measurement may well rise all the time, as wear does.
                return (options_.counts ||
                        has_word(table_.name_of(one.value), "total cumulative counter")) &&
                       is_running_total(table_.cells_in(one.value), fewest_rises);
            },
            "the values hardly ever fall, so they may be a running total",
            {{"chart its increases", "--increments"}});
    }

    void doubt_levels(std::vector<std::string> labels, const std::string& with,
                      const std::vector<way_out>& ways) {
        if (choice_.stage) {  // levels may well differ between stages, so use the first
            const auto stages = table_.cells_in(*choice_.stage);
            for (std::size_t i = 0; i < labels.size(); ++i)
                if (stages[i] != stages[0]) labels[i].clear();
        }
        doubt([&](const quantity_columns& one) { return differs_with(table_, one, labels); },
              "the values differ in level with " + with +
                  ", so they may be of several characteristics",
              ways);
    }

    /// The labels by which values that the user has named may be several series. One that comes
    /// only after the others have taken turns for a while, or a few spells of a dated series, mark
    /// a change that the chart is there to show.
    std::vector<std::string> series_labels(std::size_t column) const {
        constexpr std::size_t turns = 5, few_spells = 3;
        std::vector<std::string> labels = table_.cells_in(column);
        const std::string name = table_.name_of(column);
        if (choice_.automatic || has_word(name, characteristic_words)) return labels;
        const column_profile& own = survey_.profiles[column];
        const bool goes_on = choice_.time && survey_.profiles[*choice_.time].distinct ==
                                                 survey_.profiles[*choice_.time].runs;
        if (has_word(name, period_words) || (!own.is_text && !names_an_identifier(name)) ||
            (goes_on && own.runs <= std::max(few_spells, own.distinct)))
            return std::vector<std::string>(labels.size());
        std::set<std::string> early;
        std::string last;
        for (std::size_t returns = 0; std::string & label : labels) {
            returns += std::exchange(last, label) != label && label == labels[0] ? 1U : 0U;
            if (returns < turns) early.insert(label);
            if (!early.contains(label)) label.clear();
        }
        return labels;
    }

    void check_levels() {
        const bool averaged =
            holds_measurements() && !options_.how.has_variables() && choice_.values.size() > 1;
        if (averaged)
            doubt([&](const quantity_columns&) { return differ_in_level(table_, choice_.values); },
                  "the value columns differ in level, so their mean may hide a change in any one",
                  {{"give each a chart", "--each"}});
        const auto sorters = survey_.free_columns([](const column_profile& one) {
            // Text sorts rows if a third of it repeats. Whole numbers may be readings, and so must
            // come five times each.
            // One distinct text is enough, because a second label may look like a missing value,
            // as Na for sodium does.
            return (one.is_text || one.is_whole) && !one.is_time &&
                   (one.role != column_role::labels || one.cells >= long_run * one.runs) &&
                   one.distinct >= (one.is_text ? 1U : 2U) &&
                   (one.is_text ? 3 * one.distinct <= 2 * one.cells
                                : 5 * one.distinct <= one.cells);
        });
        for (std::size_t i = 0; i < std::min(sorters.size(), most_compared); ++i) {
            std::vector<std::string> by;
            for (const std::size_t column : choice_.by) by.push_back(column_word(table_, column));
            by.push_back(column_word(table_, sorters[i]));
            doubt_levels(series_labels(sorters[i]), survey_.title(sorters[i]),
                         {{"give each a chart", flag_with_list("--by", by)}});
        }
        if (choice_.group && !averaged)
            doubt_levels(places_among(table_.cells_in(*choice_.group)),
                         "their place in each subgroup", {});
    }

    /// A second series may join later, or be stacked under one that fills the whole sample.
    void find_sole_labels() {
        constexpr std::size_t first_rows = 20, most_watched = 3;
        for (const std::size_t column : survey_.free_columns([](const column_profile& one) {
                 return one.is_text && !one.is_time && one.cells > 0;
             })) {
            const std::vector<std::string> labels = table_.cells_in(column);
            const bool begins_alone =
                !choice_.group && labels.size() > first_rows &&
                std::count(labels.begin(), labels.begin() + first_rows, labels[0]) == first_rows;
            const bool is_sole = survey_.profiles[column].distinct == 1 &&
                                 has_word(table_.name_of(column), characteristic_words);
            if ((begins_alone || is_sole) && choice_.sole_labels.size() < most_watched)
                choice_.sole_labels.push_back(column);
        }
    }

    void check_recurring_labels(std::size_t column) const {
        const column_profile& own = survey_.profiles[column];
        if (own.runs >= fewest_runs && 3 * own.distinct <= 2 * own.runs && !own.comes_in_runs())
            survey_.refuse(
                ": the labels in " + survey_.title(column) + " come back, so that " +
                    count_of(own.distinct, "label") + " would make " +
                    count_of(own.runs, "subgroup"),
                {{"chart those", "--as-is"}, {"take all the rows of a label as one", "--gather"}});
    }

    const column_survey& survey_;
    const layout& table_ = survey_.table;
    const read_options& options_ = survey_.options;
    column_choice& choice_ = survey_.choice;
};

}  // namespace

void check_choice(const column_survey& survey) {
    choice_checker(survey).run();
}

}  // namespace cli
