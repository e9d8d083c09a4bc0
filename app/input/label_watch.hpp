// Columns that no flag has named, in which later rows may show that the first ones were misread.
#pragma once

#include "input/column_roles.hpp"
#include "input/row_reader.hpp"

namespace cli {

class label_watch {
public:
    explicit label_watch(const column_choice& columns)
        : undecided_(columns.undecided.size()), sole_(columns.sole_labels.size()) {}

    bool is_needed() const { return !undecided_.empty() || !sole_.empty(); }

    /// Refuses a row that shows subgroups or a second series. Say whether it has the time of the
    /// row above.
    void check(const row_reader& rows, bool same_time) {
        const layout& table = rows.table();
        const auto first_in = [&](std::size_t column) {
            return table.sample[0][std::min(column, table.sample[0].size() - 1)];
        };
        for (std::size_t k = 0; k < undecided_.size() && rows.count() <= sampled_lines; ++k) {
            const std::size_t column = rows.columns().undecided[k];
            const std::string_view cell = rows.cell(column);
            // A label that never changes forms no subgroups, so only one that has changed counts.
            if (!cell.empty() && cell == undecided_[k] && cell != first_in(column)) {
                const std::string value =
                    flag_with("--value", column_word(table, rows.columns().values[0]));
                rows.refuse_text(
                    column,
                    " repeats, so the rows may form subgroups, though the first ones "
                    "were charted as individuals",
                    {{"keep them so", value},
                     {"form subgroups",
                      value + " " + flag_with("--group", column_word(table, column))}});
            }
            undecided_[k] = cell;
        }
        constexpr std::size_t many_turns =
            8;  // an operator or a status does not change at every row
        for (std::size_t k = 0; k < sole_.size(); ++k) {
            const std::size_t column = rows.columns().sole_labels[k];
            const std::string_view cell = rows.cell(column);
            const bool is_other =
                !cell.empty() && !first_in(column).empty() && cell != first_in(column);
            const bool turns = std::exchange(sole_[k].is_other, is_other) != is_other;
            sole_[k].turns = turns ? sole_[k].turns + 1 : 0;
            if (turns && ((same_time && !shares_times_) || sole_[k].turns == many_turns ||
                          has_word(table.name_of(column),
                                   std::string(characteristic_words) + " unit units uom")))
                rows.refuse_cell(
                    column,
                    "another label has joined " + in_quotes(first_in(column)) +
                        ", so the rows may be of several series",
                    {{"chart them as one", "--as-is"},
                     {"give each a chart", flag_with("--by", column_word(table, column))}});
        }
        shares_times_ = shares_times_ || same_time;
    }

private:
    struct sole_label {
        bool is_other = false;  // in the last row
        std::size_t turns = 0;  // the rows in a run that have each changed that
    };

    std::vector<std::string> undecided_;  // the last row's labels
    std::vector<sole_label> sole_;
    bool shares_times_ = false;  // rows of one label have had one time
};

}  // namespace cli
