// What a file's first rows show about the columns that no flag has named.
#pragma once

#include "input/column_roles.hpp"
#include "input/columns.hpp"

namespace cli {

/// The table with only the first chart's rows, as they would look in a file of their own.
inline std::optional<layout> one_chart_of(const layout& table, const column_choice& choice) {
    if (choice.where.empty() && choice.by.empty()) return std::nullopt;
    std::vector<std::vector<std::string>> kept;
    for (std::vector<std::string> row : table.sample) {
        row.resize(table.width);
        const auto passes = [&](const row_filter& one) { return one.keeps(row[one.column]); };
        const auto is_first = [&](std::size_t j) { return kept.empty() || row[j] == kept[0][j]; };
        if (std::ranges::all_of(choice.where, passes) && std::ranges::all_of(choice.by, is_first))
            kept.push_back(row);
    }
    if (kept.size() < 2) return std::nullopt;
    layout own = table;
    own.sample = std::move(kept);
    return own;
}

struct column_survey {
    /// The choice begins with the columns that were named.
    column_survey(const layout& whole, std::string file_name, const read_options& given,
                  column_choice& chosen)
        : first_chart(one_chart_of(whole, chosen)),
          table(first_chart ? *first_chart : whole),
          file(std::move(file_name)),
          options(given),
          choice(chosen),
          free(table.width, true) {
        for (const auto& one : {choice.group, choice.label, choice.time, choice.stage})
            if (one) free[*one] = false;
        for (const auto& columns : {choice.values, choice.by})
            for (const std::size_t column : columns) free[column] = false;
        for (const row_filter& filter : choice.where) free[filter.column] = false;
        for (std::size_t j = 0; j < table.width; ++j) free[j] = free[j] && !table.hides(j);

        for (std::size_t j = 0; j < table.width; ++j)
            profiles.push_back(free[j] || j == choice.group || j == choice.label
                                   ? profile_of(table, j, options.how)
                                   : column_profile{});
    }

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
    [[noreturn]] void refuse(const std::string& cause, const std::vector<way_out>& ways) const {
        throw failure(
            file + " can be read in more than one way" + cause + ". " + column_listing(table),
            ways);
    }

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
