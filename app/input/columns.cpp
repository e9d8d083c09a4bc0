#include "input/columns.hpp"

#include "input/column_survey.hpp"
#include "input/numbers.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

void find_filters(const column_finder& finder, const read_options& options, column_choice& choice) {
    for (const std::string& clause : options.how.where) {
        const std::size_t equals = clause.find('=');
        const std::size_t column = finder.find(clause.substr(0, equals));
        auto filter = std::ranges::find(choice.where, column, &row_filter::column);
        if (filter == choice.where.end()) filter = choice.where.insert(filter, {column, {}});
        filter->labels.push_back(plain_label(clause.substr(equals + 1)));
    }
}

/// The names in a flag's list. The whole text is one name if a column has it, and a range of
/// numbers stands for each of them.
std::vector<std::string> expanded(const std::vector<std::string>& names, const std::string& whole,
                                  const layout& table, const column_finder& finder) {
    if (!whole.empty() && finder.is_named(whole)) return {whole};
    std::vector<std::string> all;
    for (const std::string& name : names) {
        const std::size_t dash = name.find('-');
        const auto first = column_number(name.substr(0, dash));
        const auto last = column_number(name.substr(dash + 1));
        if (dash == std::string::npos || !first || !last || first > last || finder.is_named(name)) {
            all.push_back(name);
            continue;
        }
        finder.find(std::to_string(*last));  // refuses a range beyond the table
        for (std::size_t number = *first; number <= std::min(*last, table.width); ++number)
            all.push_back(std::to_string(number));
    }
    return all;
}

/// The columns of values, and then that of their denominators.
std::vector<std::string> value_names(const layout& table, const column_finder& finder,
                                     const read_options& options) {
    std::vector<std::string> names = options.columns.values;
    if (!options.has_denominators() || names.empty())
        return expanded(names, options.whole_values, table, finder);
    const std::string denominators = names.back();
    names.pop_back();
    (names = expanded(names, options.whole_values, table, finder)).push_back(denominators);
    return names;
}

/// Whether each label is written once, above its rows, as merged cells are exported. A column that
/// marks some rows has its marks again and again.
bool is_written_once(const std::vector<std::string>& labels) {
    std::vector<std::string> written = labels;
    std::erase(written, "");
    return !labels.empty() && !labels[0].empty() && written.size() < labels.size() &&
           std::ranges::adjacent_find(written) == written.end();
}

void fill_labels(layout& table, const read_options& options, column_choice& choice) {
    choice.filled = choice.by;
    if (choice.group && (options.how.gather || options.how.row_order == "time"))
        choice.filled.push_back(*choice.group);
    for (const row_filter& filter : choice.where)
        if (!filter.keeps("") && is_written_once(table.cells_in(filter.column)))
            choice.filled.push_back(filter.column);
    for (const std::size_t j : choice.filled)
        for (std::size_t i = 1; i < table.sample.size(); ++i)
            if (j < table.sample[i].size() && j < table.sample[i - 1].size() &&
                table.sample[i][j].empty())
                table.sample[i][j] = table.sample[i - 1][j];
}

void find_named(const layout& table, const column_finder& finder, const read_options& options,
                column_choice& choice) {
    const std::vector<std::string> values = value_names(table, finder, options);
    if (options.counts && !options.how.each &&
        values.size() > (options.has_denominators() ? 2U : 1U))
        throw failure("--count names several columns", {{"give each a chart", "--each"}});
    const std::string& group = options.columns.group;
    const std::string& label = options.columns.label;
    const bool all_named =
        !table.names.empty() && values.size() <= options.columns.values.size() &&
        std::ranges::all_of(values, [&](const std::string& name) { return finder.is_named(name); });
    // Older chart files do not record a column's place. Such a chart names its one column, and
    // still fits a file of one column that has no header.
    const bool lone = options.saved && table.width == 1 && table.names.empty() &&
                      values.size() == 1 && options.how.found.empty();
    const bool numbered = std::ranges::any_of(options.how.found, [&](const auto& one) {
        return !values.empty() && one.reference == values[0];
    });
    for (const auto& name : values)
        choice.values.push_back(lone ? 0 : finder.find(name, all_named && !numbered));
    // A saved chart does not depend on the labels and times of its own file, so this file need not
    // have them.
    const bool only_labels = options.group_is_remembered && !options.how.has_variables() &&
                             options.size == values.size();
    if (!group.empty() && (!only_labels || finder.has(group))) choice.group = finder.find(group);
    if (!label.empty() && (!options.saved || finder.has(label))) choice.label = finder.find(label);
    if (const std::string& time = options.how.time;
        !time.empty() && (!options.saved || finder.has(time)))
        choice.time = finder.find(time);
    if (!options.how.stage.empty()) choice.stage = finder.find(options.how.stage);
    for (const auto& name : expanded(options.how.by, options.whole_by, table, finder))
        choice.by.push_back(finder.find(name));
    find_filters(finder, options, choice);

    std::vector<bool> taken(table.width);
    std::vector<std::size_t> distinct = choice.values;
    distinct.insert(distinct.end(), choice.by.begin(), choice.by.end());
    for (const auto& one : {choice.group, choice.stage})
        if (one) distinct.push_back(*one);
    for (const std::size_t column : distinct) {
        if (taken[column])
            throw failure("column " + column_title(table, column) + " is given twice");
        taken[column] = true;
    }
}

/// The column that has the times of the events.
std::size_t event_column(const layout& table, const std::string& file, const read_options& options,
                         const column_choice& choice) {
    if (choice.values.size() > 1 ||
        (choice.time && !choice.values.empty() && choice.time != choice.values[0]))
        throw failure("--intervals charts one column of dates: name it with --time alone");
    if (choice.time || !choice.values.empty()) return choice.time ? *choice.time : choice.values[0];
    std::vector<std::size_t> dated;
    for (std::size_t j = 0; j < table.width; ++j)
        if (const column_profile one = profile_of(table, j, options.how);
            one.is_time && one.is_dated)
            dated.push_back(j);
    if (dated.size() == 1) return dated[0];
    throw failure(file + " has " + (dated.empty() ? "no column" : "several columns") +
                      " of dates for --intervals. " + column_listing(table),
                  {{"name the one, for example",
                    flag_with("--time", column_word(table, dated.empty() ? 0 : dated[0]))}});
}

void record_choice(const layout& table, const column_finder& finder, const read_options& options,
                   column_choice& choice) {
    ec::file_reading& how = choice.reading;
    how.width = table.width;
    how.found.clear();
    const auto note = [&](std::size_t column) {
        return how.found
            .emplace_back(ec::found_column{finder.reference(column), column, table.name_of(column)})
            .reference;
    };
    for (const std::size_t column : choice.values) choice.names.values.push_back(note(column));
    choice.names.summaries = options.columns.summaries;
    if (choice.group) choice.names.group = note(*choice.group);
    if (choice.label) choice.names.label = note(*choice.label);
    if (choice.time && !how.time.empty()) how.time = note(*choice.time);
    if (choice.stage) how.stage = note(*choice.stage);
    how.by.resize(choice.by.size());
    std::ranges::transform(choice.by, how.by.begin(), note);
    how.where.clear();
    for (const row_filter& filter : choice.where)
        for (const std::string& label : filter.labels)
            how.where.push_back(note(filter.column) + "=" + label);
}

}  // namespace

bool row_filter::keeps(std::string_view cell) const {
    return (is_ascii(cell) ? std::ranges::count(labels, cell)
                           : std::ranges::count(labels, plain_label(cell))) > 0;
}

column_choice named_columns(const layout& table, const std::string& file,
                            const read_options& options) {
    column_choice choice;
    if (table.width == 0) return choice;
    find_named(table, column_finder(table, file, options.how), options, choice);
    if (options.how.intervals)
        choice.values = {choice.time.emplace(event_column(table, file, options, choice))};
    return choice;
}

void complete_choice(layout& table, const std::string& file, const read_options& options,
                     column_choice& choice) {
    choice.reading = options.how;
    if (table.width == 0) {
        choice.names = options.columns;
        return;
    }
    fill_labels(table, options, choice);
    choice.automatic = choice.values.empty();
    column_survey survey(table, file, options, choice);
    for (const std::string& name : options.given) {
        const std::size_t column = column_finder(table, file, options.how).find(name);
        if (std::ranges::count(choice.values, column) > 0)
            throw failure("column " + column_title(table, column) +
                          " is charted, so it cannot be in --given");
        survey.free[column] = survey.profiles[column].is_time;
    }
    for (const std::string& limit : options.how.spec)
        if (!limit.empty() && !rough_value(limit))
            survey.free[column_finder(table, file, options.how).find(limit)] = false;
    pick_columns(survey);
    check_choice(survey);
    if (!choice.time && !table.sample.empty() && !options.how.time_format.empty() && !options.saved)
        throw failure(file + " has no column whose times fit --time-format " +
                      in_quotes(options.how.time_format));
    if (!choice.time &&
        ((options.how.row_order == "time" && !choice.reversed && !table.sample.empty()) ||
         (options.dates_baseline && !table.sample.empty())))
        throw failure(file + " has no column of dates or times to " +
                      (options.dates_baseline ? "find the baseline by" : "sort by") +
                      ". Name one with --time, and if need be its form with --time-format");
    record_choice(table, column_finder(table, file, options.how), options, choice);
}

}  // namespace cli
