#include "input/columns.hpp"

#include "input/column_picker.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cli {
namespace {

void find_filters(const column_finder& finder, const read_options& options, column_choice& choice) {
    for (const std::string& clause : options.how.where) {
        const std::size_t equals = clause.find('=');
        const std::size_t column = finder.find(clause.substr(0, equals));
        auto filter = std::ranges::find(choice.where, column, &row_filter::column);
        if (filter == choice.where.end()) filter = choice.where.insert(filter, {column, {}});
        filter->labels.push_back(clause.substr(equals + 1));
    }
}

void find_named(const layout& table, const column_finder& finder, const read_options& options,
                column_choice& choice) {
    const std::vector<std::string>& values = options.columns.values;
    const std::string& group = options.columns.group;
    const std::string& label = options.columns.label;
    const bool all_named =
        !table.names.empty() &&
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
    const bool only_labels =
        options.group_is_remembered && !options.how.each && options.size == values.size();
    if (!group.empty() && (!only_labels || finder.has(group))) choice.group = finder.find(group);
    if (!label.empty() && (!options.saved || finder.has(label))) choice.label = finder.find(label);
    if (const std::string& time = options.how.time;
        !time.empty() && (!options.saved || finder.has(time)))
        choice.time = finder.find(time);
    if (!options.how.stage.empty()) choice.stage = finder.find(options.how.stage);
    for (const auto& name : options.how.by) choice.by.push_back(finder.find(name));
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

void record_choice(const layout& table, const column_finder& finder, const read_options& options,
                   column_choice& choice) {
    ec::file_reading& how = choice.reading = options.how;
    how.width = table.width;
    how.found.clear();
    const auto note = [&](std::size_t column) {
        return how.found
            .emplace_back(ec::found_column{finder.reference(column), column,
                                           column < table.names.size() ? table.names[column] : ""})
            .reference;
    };
    for (const std::size_t column : choice.values) choice.names.values.push_back(note(column));
    choice.names.summaries = options.columns.summaries;
    if (choice.group) choice.names.group = note(*choice.group);
    if (choice.label) choice.names.label = note(*choice.label);
    if (choice.time && !how.time.empty()) how.time = note(*choice.time);
    if (choice.stage) how.stage = note(*choice.stage);
    std::ranges::transform(choice.by, how.by.begin(), note);
    how.where.clear();
    for (const row_filter& filter : choice.where)
        for (const std::string& label : filter.labels)
            how.where.push_back(note(filter.column) + "=" + label);
}

void describe_choice(const layout& table, const read_options& options, column_choice& choice) {
    const auto titles_of = [&](const std::vector<std::size_t>& columns) {
        std::vector<std::string> titles;
        for (std::size_t j = 0; j < std::min<std::size_t>(columns.size(), 6); ++j)
            titles.push_back(column_title(table, columns[j]));
        if (columns.size() > 6) titles.back() = "... " + column_title(table, columns.back());
        return (columns.size() == 1 ? "column " : "columns ") + joined(titles);
    };
    std::string& text = choice.description =
        (options.how.each ? "each of " : "") + titles_of(choice.values);
    if (options.columns.summaries)
        text += choice.values.size() == 2 ? " as mean and n" : " as mean, s and n";
    if (options.counts)
        text += options.counts == ec::denominator::none     ? " as counts"
                : options.counts == ec::denominator::trials ? " as events and trials"
                                                            : " as events and exposure";
    if (choice.group)
        text += ", subgroups by " + titles_of({*choice.group});
    else if (choice.values.size() > 1 && !options.how.each && !options.columns.summaries &&
             !options.counts)
        text += ", a subgroup a row";
    else if (!options.columns.summaries && !options.counts)
        text += options.size > 1 ? ", " + count_of(options.size, "row") + " a subgroup"
                                 : ", as individuals";
    if (!choice.by.empty()) text += ", a chart for each label in " + titles_of(choice.by);
    if (choice.stage) text += ", stages by " + titles_of({*choice.stage});
    if (!choice.where.empty()) text += ", rows with " + printable(joined(choice.reading.where));
    if (choice.time)
        choice.notes.push_back("times from " + titles_of({*choice.time}) +
                               (options.how.row_order == "time" ? ", which sort the rows" : ""));
}

}  // namespace

column_choice choose_columns(const layout& table, const std::string& file,
                             const read_options& options) {
    column_choice choice;
    if (table.width == 0) {
        choice.description = "no rows";
        choice.names = options.columns;
        choice.reading = options.how;
        return choice;
    }
    const column_finder finder(table, file, options.how);
    find_named(table, finder, options, choice);
    pick_columns(table, file, options, choice);
    if (!choice.time && options.how.row_order == "time")
        throw failure(file + " has no column of dates or times to sort by. Name one with --time");
    record_choice(table, finder, options, choice);
    describe_choice(table, options, choice);
    return choice;
}

}  // namespace cli
