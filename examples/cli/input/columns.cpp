#include "input/columns.hpp"

#include "input/numbers.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace cli {
namespace {

std::vector<std::size_t> columns_named(const layout& table, const std::string& name) {
    std::vector<std::size_t> same;
    std::vector<std::size_t> alike;
    for (std::size_t j = 0; j < table.names.size(); ++j) {
        if (table.names[j] == name) same.push_back(j);
        if (lower_case(table.names[j]) == lower_case(name)) alike.push_back(j);
    }
    return same.empty() ? alike : same;
}

std::string column_listing(const layout& table) {
    if (table.names.empty())
        return "It has no header, so give a column's number, from 1 to " +
               std::to_string(table.width);
    std::vector<std::string> titles;
    for (std::size_t j = 0; j < std::min<std::size_t>(table.width, 30); ++j)
        titles.push_back(std::to_string(j + 1) + " " + in_quotes(table.names[j]));
    return "Its columns are " + joined(titles) + (table.width > 30 ? ", ..." : "");
}

/// A number is a position, unless `numbers_are_names`.
std::size_t find_column(const layout& table, const std::string& file, const std::string& name,
                        bool numbers_are_names = false) {
    const auto position = column_number(name);
    if (!numbers_are_names && position && *position >= 1 && *position <= table.width)
        return *position - 1;
    const auto found = columns_named(table, name);
    if (found.size() == 1) return found[0];
    throw failure(file + (found.empty() ? " has no column " : " has several columns named ") +
                  in_quotes(name) + (found.empty() ? ". " : ": give its number. ") +
                  column_listing(table));
}

/// Spreadsheets may write 12 as 12.0.
std::optional<std::size_t> whole_number(const std::string& cell) {
    const bool padded = cell.ends_with(".0") || cell.ends_with(",0");
    return column_number(cell.substr(0, cell.size() - (padded ? 2 : 0)));
}

enum class column_role { measurement, counter, labels, other };

/// Labels come in runs, of text or of rising whole numbers. A counter rises by one a row.
column_role role_of(const layout& table, std::size_t column) {
    std::size_t numbers = 0;
    std::size_t texts = 0;
    std::size_t runs = 0;
    std::set<std::string> distinct;
    bool rising = true;
    const std::string* previous = nullptr;
    for (const auto& row : table.sample) {
        if (column >= row.size() || kind_of(row[column]) == cell_kind::missing) continue;
        const std::string& cell = row[column];
        ++(kind_of(cell) == cell_kind::number ? numbers : texts);
        rising = rising && whole_number(cell) &&
                 (previous == nullptr || whole_number(cell) >= whole_number(*previous));
        runs += previous == nullptr || cell != *previous ? 1U : 0U;
        distinct.insert(cell);
        previous = &cell;
    }
    const bool in_runs = runs >= 2 && 3 * runs <= 2 * (numbers + texts) && distinct.size() == runs;
    if (in_runs && (rising || texts > numbers))
        return runs >= 4 || rising ? column_role::labels : column_role::other;
    if (numbers <= texts) return column_role::other;
    const bool counts =
        rising && runs >= 2 && runs == table.sample.size() &&
        whole_number(*previous) == whole_number(table.sample[0][column]).value_or(0) + runs - 1;
    return counts ? column_role::counter : column_role::measurement;
}

/// The longest set of columns named as x1, x2, x3 are: one stem, numbered from 1.
std::vector<std::size_t> numbered_series(const layout& table) {
    std::map<std::string, std::size_t> positions;
    for (std::size_t j = 0; j < table.names.size(); ++j)
        positions.emplace(lower_case(table.names[j]), j);
    std::vector<std::size_t> longest;
    for (const auto& entry : positions) {
        if (!entry.first.ends_with('1')) continue;
        const std::string stem = entry.first.substr(0, entry.first.size() - 1);
        std::vector<std::size_t> series;
        while (positions.contains(stem + std::to_string(series.size() + 1)))
            series.push_back(positions[stem + std::to_string(series.size() + 1)]);
        if (series.size() >= 2 && series.size() > longest.size()) longest = series;
    }
    return longest;
}

std::string column_reference(const layout& table, std::size_t column) {
    const bool usable = column < table.names.size() && !table.names[column].empty() &&
                        !column_number(table.names[column]) &&
                        columns_named(table, table.names[column]).size() == 1;
    return usable ? table.names[column] : std::to_string(column + 1);
}

std::vector<std::size_t> columns_in_role(const layout& table, column_role role,
                                         const column_choice& taken) {
    std::vector<std::size_t> found;
    for (std::size_t j = 0; j < table.width; ++j)
        if (j != taken.group && j != taken.label &&
            std::find(taken.values.begin(), taken.values.end(), j) == taken.values.end() &&
            role_of(table, j) == role)
            found.push_back(j);
    return found;
}

void pick_columns(const layout& table, const std::string& file, bool grouped_by_count,
                  column_choice& choice) {
    const auto labels = columns_in_role(table, column_role::labels, choice);
    choice.values = table.width == 1 ? std::vector<std::size_t>{0} : numbered_series(table);
    const std::size_t settled = choice.values.size();
    for (const std::size_t column : columns_in_role(table, column_role::measurement, choice))
        choice.values.push_back(column);
    const bool needs_group = !choice.group && !grouped_by_count && choice.values.size() == 1;
    const bool clear_values = choice.values.size() == std::max<std::size_t>(settled, 1);
    if (!clear_values || (needs_group && labels.size() > 1))
        throw failure(
            file + " can be read in more than one way. " + column_listing(table) +
            ". Add --value NAME for the measurements (several names for a subgroup a row), "
            "and --group NAME or --size N to form subgroups");
    if (needs_group && labels.size() == 1) choice.group = labels[0];
    if (table.width > 1) choice.notes.emplace_back("columns picked automatically");
}

void describe_columns(const layout& table, column_choice& choice) {
    std::vector<std::string> titles;
    for (const std::size_t column : choice.values) {
        choice.names.values.push_back(column_reference(table, column));
        if (titles.size() < 6) titles.push_back(column_title(table, column));
    }
    if (choice.values.size() > 6)
        titles.back() = "... " + column_title(table, choice.values.back());
    choice.names.summaries = choice.summaries;
    choice.description = (choice.values.size() == 1 ? "column " : "columns ") + joined(titles);
    if (choice.summaries)
        choice.description += choice.values.size() == 2 ? " as mean and n" : " as mean, s and n";
    if (choice.label) choice.names.label = column_reference(table, *choice.label);
    if (!choice.group) return;
    choice.names.group = column_reference(table, *choice.group);
    choice.description += ", subgroups by column " + column_title(table, *choice.group);
}

}  // namespace

std::string column_title(const layout& table, std::size_t column) {
    return column < table.names.size() && !table.names[column].empty()
               ? in_quotes(table.names[column])
               : std::to_string(column + 1);
}

column_choice choose_columns(const layout& table, const std::string& file,
                             const ec::column_names& asked, const ec::column_names& remembered,
                             bool grouped_by_count) {
    const auto is_named = [&](const std::string& name) {
        return name.empty() || columns_named(table, name).size() == 1;
    };
    const auto all_named = [&](const auto& names) {
        return std::all_of(names.begin(), names.end(), is_named);
    };
    ec::column_names names = asked;
    if (asked.values.empty() && !remembered.values.empty() && all_named(remembered.values)) {
        names.values = remembered.values;
        names.summaries = remembered.summaries;
        if (names.group.empty() && !grouped_by_count && is_named(remembered.group))
            names.group = remembered.group;
        if (names.label.empty() && is_named(remembered.label)) names.label = remembered.label;
    }

    column_choice choice;
    choice.summaries = names.summaries;
    if (!names.group.empty()) choice.group = find_column(table, file, names.group);
    if (!names.label.empty()) choice.label = find_column(table, file, names.label);
    for (const auto& name : names.values) {
        const std::size_t column = find_column(table, file, name, all_named(names.values));
        if (column == choice.group ||
            std::find(choice.values.begin(), choice.values.end(), column) != choice.values.end())
            throw failure("column " + column_title(table, column) + " is given twice");
        choice.values.push_back(column);
    }
    if (names.values.empty()) {
        pick_columns(table, file, grouped_by_count, choice);
    } else if (choice.values.size() == 1 && !choice.group && !grouped_by_count) {
        const auto labels = columns_in_role(table, column_role::labels, choice);
        if (!labels.empty())
            choice.notes.push_back("column " + column_title(table, labels[0]) +
                                   " may label subgroups: see --group");
    }
    describe_columns(table, choice);
    return choice;
}

}  // namespace cli
