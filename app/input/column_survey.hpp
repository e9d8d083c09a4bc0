// What a file's first rows show about the columns that no flag has named.
#pragma once

#include "input/column_finder.hpp"
#include "input/column_roles.hpp"
#include "input/columns.hpp"

namespace cli {

struct column_survey {
    /// `choice` holds the columns that were named.
    column_survey(const layout& whole, std::string file_name, const read_options& options,
                  const column_choice& choice);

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

    std::string name_of(std::size_t column) const {
        return column < table.names.size() ? table.names[column] : "";
    }

    std::string title(std::size_t column) const { return "column " + column_title(table, column); }

    /// Refuses a file that can be read in more than one way, and lists its columns.
    [[noreturn]] void refuse(const std::string& cause, const std::string& remedy) const;

    std::optional<layout> first_chart;  ///< its rows alone, if the file has others too
    const layout& table;
    std::string file;
    std::vector<bool> free;
    std::vector<column_profile> profiles;
};

}  // namespace cli
