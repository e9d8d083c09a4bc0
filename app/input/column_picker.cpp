#include "input/column_picker.hpp"

#include "input/column_doubts.hpp"
#include "input/time_shapes.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cli {
namespace {

class column_picker {
public:
    column_picker(column_survey& survey, const read_options& options, column_choice& choice)
        : survey_(survey), options_(options), choice_(choice) {}

    void run() {
        if (choice_.automatic) check_upright();
        if (choice_.automatic) pick_values();
        pick_time();
        const bool single = choice_.values.size() == 1 || options_.how.has_variables();
        if (single && !choice_.group && !options_.size_is_given && !options_.counts) pick_group();
        if (choice_.automatic && survey_.table.width > 1)
            choice_.notes.emplace_back("columns picked automatically");
    }

private:
    void take_values(const std::vector<std::size_t>& columns) {
        for (const std::size_t column : columns) {
            choice_.values.push_back(column);
            survey_.free[column] = false;
        }
    }

    /// Refuses a table that seems to run across: its header has dates, or it has a few named rows
    /// of many numbers.
    void check_upright() const {
        constexpr std::size_t fewest_columns = 10;  // a subgroup a row is seldom so wide
        const layout& table = survey_.table;
        const auto dates = std::ranges::count_if(
            table.names, [](const std::string& name) { return looks_like_time(name); });
        const bool named_rows =
            survey_.free[0] && survey_.profiles[0].is_text && !survey_.profiles[0].is_time &&
            survey_.profiles[0].distinct == table.sample.size() && !table.partial;
        const std::size_t numbers = survey_.in_role(column_role::measurement).size();
        if (!options_.how.transpose &&
            ((dates > 2 && 2 * dates > std::ssize(table.names)) ||
             (named_rows && numbers >= fewest_columns && numbers >= 2 * table.sample.size() &&
              table.sample.size() < sampled_lines / 10)))
            survey_.refuse(
                ": the table seems to run across the columns",
                "Add --transpose if it does, and otherwise name the columns, as in --value 2-" +
                    std::to_string(table.width));
    }

    void pick_values() {
        constexpr std::size_t most_warnings = 5;  // more would bury the rest
        if (!options_.how.has_variables())
            take_values(survey_.table.width == 1 ? std::vector<std::size_t>{0}
                                                 : numbered_series(survey_.table));
        const std::size_t settled = choice_.values.size();
        if (options_.how.has_variables()) pass_over_identifiers();
        take_values(survey_.in_role(column_role::measurement));
        for (const std::size_t column : survey_.in_role(column_role::unreadable))
            if (choice_.warnings.size() < most_warnings)
                choice_.warnings.push_back(survey_.title(column) +
                                           " was passed over, since it cannot be read as numbers. "
                                           "Name it with --value to see why");
        if (options_.how.has_variables()
                ? choice_.values.empty()
                : choice_.values.size() != std::max<std::size_t>(settled, 1))
            refuse_unclear();
    }

    void pass_over_identifiers() {
        for (const std::size_t column : survey_.in_role(column_role::measurement)) {
            if (!survey_.profiles[column].is_whole || !names_an_identifier(survey_.name_of(column)))
                continue;
            survey_.profiles[column].role = column_role::other;
            choice_.notes.push_back(survey_.title(column) + " taken as labels");
        }
    }

    [[noreturn]] void refuse_unclear() const {
        survey_.refuse(
            "",
            "Add --value NAME for the measurements (several names for a subgroup a row), and "
            "--group NAME or --size N to form "
            "subgroups. --each gives every column a chart, and --multivariate charts them as one");
    }

    void pick_time() {
        // Dates are better than times of day, and a constant, such as the start of a query, is no
        // use.
        const auto merit = [&](std::size_t j) {
            return std::pair(survey_.profiles[j].is_dated,
                             survey_.profiles[j].is_dated && survey_.profiles[j].distinct > 1);
        };
        for (std::size_t j = 0; j < survey_.table.width && options_.how.time.empty(); ++j)
            if (survey_.profiles[j].is_time &&
                (survey_.free[j] || j == choice_.group || j == choice_.label) &&
                (!choice_.time || merit(j) > merit(*choice_.time)))
                choice_.time = j;
        if (!choice_.time) return;
        const auto clocks = survey_.free_columns(
            [](const column_profile& one) { return one.is_time && !one.is_dated; });
        if (clocks.size() != 1 || clocks[0] == choice_.time) return;
        // The rows of a single day are told apart by their times of day alone.
        const bool one_day = survey_.profiles[*choice_.time].distinct == 1 && !options_.continues &&
                             survey_.table.is_sampled_whole();
        (one_day ? choice_.time : choice_.clock) = clocks[0];
    }

    void pick_group() {
        const auto labels = survey_.in_role(column_role::labels);
        if (!choice_.automatic) {
            if (!labels.empty())
                choice_.notes.push_back(survey_.title(labels[0]) +
                                        " may label subgroups: see --group");
            return;
        }
        if (labels.size() > 1) refuse_unclear();
        if (labels.empty()) return check_too_few_rows();
        const std::size_t column = labels[0];
        const column_profile& own = survey_.profiles[column];
        const std::size_t length = own.cells / own.runs;
        const bool sampled_whole = survey_.table.is_sampled_whole() && !survey_.table.partial;
        // A few long runs of one label are more like stages or characteristics than subgroups.
        // Where the sample is only the file's start, the runs may be many, so they must be longer
        // still.
        constexpr std::size_t long_run = 15, very_long_run = 200;
        if (names_characteristics(survey_.name_of(column)) ||
            names_stages(survey_.name_of(column)) ||
            (length >= long_run && length > 2 * own.runs &&
             (sampled_whole || length > very_long_run)))
            survey_.refuse(": " + survey_.title(column) + " has " + count_of(own.runs, "run") +
                               " of about " + count_of(length, "row") +
                               ", which may be subgroups, stages or characteristics",
                           "Add --value NAME, with --group, --stage or --by for that column");
        survey_.free[column] = false;
        choice_.group = column;
    }

    /// A few rows cannot show whether a column labels subgroups. A live stream's doubtful columns
    /// are watched as it goes on; a short file that later ones will continue is refused.
    void check_too_few_rows() {
        const auto may_label = [](const column_profile& one) {
            return one.cells > 0 && (one.is_text || one.is_whole || one.is_time);
        };
        if (survey_.table.partial)
            choice_.undecided = survey_.free_columns([&](const column_profile& one) {
                return may_label(one) && one.distinct == one.runs;
            });
        constexpr std::size_t enough_rows = 50;  // for several subgroups of any usual size
        if (!options_.continues || survey_.table.partial ||
            survey_.table.sample.size() >= enough_rows)
            return;
        const auto unsure = survey_.free_columns([&](const column_profile& one) {
            return may_label(one) && one.runs < fewest_runs &&
                   (one.cells == 1 || one.runs < one.cells);
        });
        if (!unsure.empty())
            survey_.refuse(": its few rows do not show whether " + survey_.title(unsure[0]) +
                               " labels subgroups, and later files will be read alike",
                           "Add --value NAME, and --group NAME if it does");
    }

    column_survey& survey_;
    const read_options& options_;
    column_choice& choice_;
};

}  // namespace

void pick_columns(const layout& table, const std::string& file, const read_options& options,
                  column_choice& choice) {
    choice.automatic = choice.values.empty();
    column_survey survey(table, file, options, choice);
    column_picker(survey, options, choice).run();
    check_choice(survey, options, choice);
}

}  // namespace cli
