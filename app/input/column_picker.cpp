// Picks the columns that no flag named.
#include "input/cells.hpp"
#include "input/column_survey.hpp"
#include "input/times.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

class column_picker {
public:
    explicit column_picker(column_survey& survey) : survey_(survey) {}

    void run() {
        if (choice_.automatic) check_upright();
        if (choice_.automatic) pick_values();
        pick_time();
        pick_unit();
        const bool single = choice_.values.size() == 1 || options_.how.has_variables();
        if (single && !choice_.group && !options_.size_is_given && !options_.counts) pick_group();
        if (choice_.automatic && table_.width > 1)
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

        const auto dates = std::ranges::count_if(
            table_.names, [](const std::string& name) { return looks_like_time(name); });
        const bool named_rows = survey_.free[0] && profiles_[0].is_text && !profiles_[0].is_time &&
                                profiles_[0].distinct == table_.sample.size() && !table_.partial;
        const std::size_t numbers = survey_.in_role(column_role::measurement).size();
        if (!options_.how.transpose &&
            ((dates > 2 && 2 * dates > std::ssize(table_.names)) ||
             (named_rows && numbers >= fewest_columns && numbers >= 2 * table_.sample.size() &&
              table_.sample.size() < sampled_lines / 10)))
            survey_.refuse(": the table seems to run across the columns",
                           {{"read it as it stands", "--value 2-" + std::to_string(table_.width)},
                            {"turn it", "--transpose"}});
    }

    void pick_values() {
        if (!options_.how.has_variables())
            take_values(table_.width == 1 ? std::vector<std::size_t>{0} : numbered_series(table_));
        std::erase_if(choice_.values, [this](std::size_t j) { return table_.hides(j); });
        const std::size_t settled = choice_.values.size();
        if (options_.how.has_variables()) pass_over_identifiers();
        take_values(survey_.in_role(column_role::measurement));
        if (choice_.values.empty() || (!options_.how.has_variables() &&
                                       choice_.values.size() != std::max<std::size_t>(settled, 1)))
            refuse_unclear();
    }

    void pass_over_identifiers() {
        for (const std::size_t column : survey_.in_role(column_role::measurement)) {
            if (!profiles_[column].is_whole || !names_an_identifier(survey_.name(column))) continue;
            profiles_[column].role = column_role::other;
            choice_.notes.push_back(survey_.title(column) + " taken as labels");
        }
    }

    [[noreturn]] void refuse_unclear() const {
        const std::size_t first = choice_.values.empty() ? table_.width - 1 : choice_.values[0];
        std::vector<way_out> ways{
            {"chart one column, for example", survey_.flag_for("--value", first)}};
        if (choice_.values.size() > 1)
            ways.insert(ways.begin(), {"give each column of measurements a chart", "--each"});
        survey_.refuse("", ways);
    }

    /// The flags that chart the values that were picked, with this column in a role.
    std::string with_values(const std::string& flag, std::size_t column) const {
        const std::string values = survey_.flag_for("--value", choice_.values[0]) + " ";
        return (options_.how.has_variables() ? "" : values) + survey_.flag_for(flag, column);
    }

    /// A column called "unit" may also number machines or name wards.
    void pick_unit() {
        if (options_.counts || options_.how.has_variables() || options_.columns.summaries) return;
        const auto is_unit = [](const auto& cell) {
            return is_known_unit(cell) && !is_among(cell, "A B J N");
        };
        for (std::size_t j = 0; j < table_.width; ++j)
            if (survey_.free[j] && has_word(survey_.name(j), "unit units uom einheit") &&
                std::ranges::any_of(table_.cells_in(j), is_unit))
                survey_.free[*(choice_.unit = j)] = false;
    }

    void pick_time() {
        // Dates are better than times of day, and a constant, such as the start of a query, is no
        // use.
        const auto merit = [&](std::size_t j) {
            return std::pair(profiles_[j].is_dated,
                             profiles_[j].is_dated && profiles_[j].distinct > 1);
        };
        for (std::size_t j = 0;
             j < table_.width && options_.how.time.empty() && !options_.how.intervals; ++j)
            if (profiles_[j].is_time &&
                (survey_.free[j] || j == choice_.group || j == choice_.label) &&
                (!choice_.time || merit(j) > merit(*choice_.time)))
                choice_.time = j;
        if (!choice_.time) return;
        const auto clocks = survey_.free_columns(
            [](const column_profile& one) { return one.is_time && !one.is_dated; });
        if (clocks.size() != 1 || clocks[0] == choice_.time) return;
        // The rows of a single day are told apart by their times of day alone.
        const bool one_day = profiles_[*choice_.time].distinct == 1 && !options_.continues &&
                             table_.is_sampled_whole();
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
        if (labels.size() > 1)
            survey_.refuse(": several columns may label subgroups",
                           {{"use the second", with_values("--group", labels[1])},
                            {"use the first", with_values("--group", labels[0])}});
        if (labels.empty()) return check_too_few_rows();
        const std::size_t column = labels[0];
        const column_profile& own = profiles_[column];
        const std::size_t length = own.cells / own.runs;
        const bool sampled_whole = table_.is_sampled_whole() && !table_.partial;
        // A few long runs of one label are more like stages or characteristics than subgroups.
        // Where the sample is only the file's start, the runs may be many, so they must be longer
        // still.
        constexpr std::size_t very_long_run = 200;
        if (has_word(survey_.name(column), characteristic_words) ||
            has_word(survey_.name(column), "stage phase") ||
            (length >= long_run && length > 2 * own.runs &&
             (sampled_whole || length > very_long_run)))
            survey_.refuse(": " + survey_.title(column) + " has " + count_of(own.runs, "run") +
                               " of about " + count_of(length, "row") +
                               ", which may be subgroups, stages or characteristics",
                           {{"form subgroups", with_values("--group", column)},
                            {"give each a new baseline", with_values("--stage", column)},
                            {"give each a chart", with_values("--by", column)}});
        survey_.free[column] = false;
        choice_.group = column;
    }

    /// A few rows cannot show whether a column labels subgroups. A live stream's doubtful columns
    /// are watched as it goes on; a short file that later ones will continue is refused.
    void check_too_few_rows() {
        const auto may_label = [](const column_profile& one) {
            return one.cells > 0 && (one.is_text || one.is_whole || one.is_time);
        };
        if (table_.partial)
            choice_.undecided = survey_.free_columns([&](const column_profile& one) {
                return may_label(one) && one.distinct == one.runs;
            });
        constexpr std::size_t enough_rows = 50;  // for several subgroups of any usual size
        if (!options_.continues || table_.partial || table_.sample.size() >= enough_rows) return;
        const auto unsure = survey_.free_columns([&](const column_profile& one) {
            return may_label(one) && one.runs < fewest_runs &&
                   (one.cells == 1 || one.runs < one.cells);
        });
        if (!unsure.empty())
            survey_.refuse(": its few rows do not show whether " + survey_.title(unsure[0]) +
                               " labels subgroups, and later files will be read alike",
                           {{"form subgroups", with_values("--group", unsure[0])},
                            {"chart individuals",
                             survey_.flag_for("--value", choice_.values[0]) + " --size 1"}});
    }

    column_survey& survey_;
    const layout& table_ = survey_.table;
    std::vector<column_profile>& profiles_ = survey_.profiles;
    const read_options& options_ = survey_.options;
    column_choice& choice_ = survey_.choice;
};

}  // namespace

void pick_columns(column_survey& survey) {
    column_picker(survey).run();
}

}  // namespace cli
