#include "input/column_survey.hpp"

namespace cli {
namespace {

/// The table with only the first chart's rows, as they would look in a file of their own.
std::optional<layout> one_chart_of(const layout& table, const column_choice& choice) {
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

}  // namespace

column_survey::column_survey(const layout& whole, std::string file_name, const read_options& given,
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

void column_survey::refuse(const std::string& cause, const std::vector<way_out>& ways) const {
    throw failure(file + " can be read in more than one way" + cause + ". " + column_listing(table),
                  ways);
}

}  // namespace cli
