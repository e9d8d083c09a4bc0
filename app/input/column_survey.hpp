// What a file's first rows show about the columns that no flag has named.
#pragma once

#include "input/column_roles.hpp"
#include "input/columns.hpp"

namespace cli {

struct column_survey {
    /// The choice begins with the columns that were named.
    column_survey(const layout& whole, std::string file_name, const read_options& given,
                  column_choice& chosen);

    template <std::predicate<const column_profile&> Test>
    std::vector<std::size_t> free_columns(Test test) const {
        std::vector<std::size_t> found;
        for (std::size_t j = 0; j < table.width; ++j)
            if (free[j] && test(profiles[j])) found.push_back(j);
        return found;
    }

    std::vector<std::size_t> in_role(column_role role) const {
        return free_columns([role](const column_profile& one) { return one.role == role; });
    }

    std::string name(std::size_t column) const { return table.name_of(column); }
    std::string title(std::size_t column) const { return "column " + column_title(table, column); }

    std::string flag_for(const std::string& flag, std::size_t column) const {
        return flag_with(flag, column_word(table, column));
    }

    /// Refuses a file that can be read in more than one way, and lists its columns.
    [[noreturn]] void refuse(const std::string& cause, const std::vector<way_out>& ways) const;

    std::optional<layout> first_chart;  ///< its rows alone, if the file has others too
    const layout& table;
    std::string file;
    const read_options& options;
    column_choice& choice;
    std::vector<bool> free;
    std::vector<column_profile> profiles;
};

/// Picks the columns that no flag named. What it picks must be beyond doubt, or it is refused.
void pick_columns(column_survey& survey);

/// Looks for signs that the chosen columns would chart the wrong thing. It refuses the choice, or
/// gives it faults of single charts, notes and columns to watch.
void check_choice(const column_survey& survey);

}  // namespace cli
