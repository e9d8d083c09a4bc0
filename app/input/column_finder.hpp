// From a column's name or number to its place.
#pragma once

#include "input/layout.hpp"
#include "support/text.hpp"

namespace cli {

/// For messages: the column's name in quotes, or its number.
inline std::string column_title(const layout& table, std::size_t column) {
    return column < table.names.size() && !table.names[column].empty()
               ? in_quotes(table.names[column])
               : std::to_string(column + 1);
}

/// For a flag: the column's name if that is sure to find it, or its number.
inline std::string column_word(const layout& table, std::size_t column) {
    const std::string name = table.name_of(column);
    const bool usable = !name.empty() && in_quotes(name) == '"' + name + '"' &&
                        !is_digit(name[0]) && name.find_first_of(",\"=") == std::string::npos &&
                        std::ranges::count(table.names, name) == 1;
    return usable ? name : std::to_string(column + 1);
}

/// A sentence that lists the table's columns, with no full stop.
inline std::string column_listing(const layout& table) {
    if (table.names.empty())
        return "It has no header, so give a column's number, from 1 to " +
               std::to_string(table.width);
    constexpr std::size_t most_listed = 30;  // more would not be read
    std::vector<std::string> titles;
    for (std::size_t j = 0; j < std::min(table.width, most_listed); ++j)
        titles.push_back(std::to_string(j + 1) + " " + in_quotes(table.names[j]));
    return "Its columns are " + joined(titles) + (table.width > most_listed ? ", ..." : "");
}

class column_finder {
public:
    /// `saved` says where a saved chart's own file had its columns.
    column_finder(const layout& table, std::string file, const ec::file_reading& saved)
        : table_(table), file_(std::move(file)), saved_width_(saved.width) {
        for (std::size_t j = 0; j < table.names.size(); ++j)
            places_.emplace(lower_case(table.names[j]), j);
        for (const ec::found_column& one : saved.found) {
            saved_.emplace(one.reference, one);
            if (table.width == saved.width) saved_names_.emplace(one.place, one.reference);
        }
    }

    /// The place of a column, from 0. A number counts as a position, unless `numbers_are_names`. A
    /// saved chart's column must have the title that it had, or in a file without a header, the
    /// place.
    std::size_t find(const std::string& name, bool numbers_are_names = false) const {
        const auto position = numbers_are_names ? std::nullopt : column_number(name);
        const auto saved = saved_.find(name);
        if (saved != saved_.end() && (position || table_.names.empty())) {
            const auto& [reference, place, title] = saved->second;
            const bool titled = !title.empty() && place < table_.names.size();
            if (place >= table_.width ||
                (titled ? lower_case(table_.names[place]) != lower_case(title)
                        : table_.width != saved_width_))
                throw failure(file_ + " does not match the saved chart, which was for column " +
                              std::to_string(place + 1) + " of " + std::to_string(saved_width_) +
                              (title.empty() ? "" : ", " + in_quotes(title)) + ". " +
                              column_listing(table_));
            return place;
        }
        if (position && *position >= 1 && *position <= table_.width) return *position - 1;
        const auto found = named(name);
        if (found.size() == 1) return found[0];
        if (!found.empty())
            throw failure(file_ + " has several columns named " + in_quotes(name) +
                          ": give its number. " + column_listing(table_));
        throw failure(
            file_ + " has no column " + in_quotes(name) +
            (saved != saved_.end()
                 ? ", which the saved chart is for. If it has another name now, give that "
                   "with its flag, such as --value or --group. "
                 : ". ") +
            column_listing(table_));
    }

    bool has(const std::string& name) const {
        if (table_.names.empty() && saved_.contains(name)) return table_.width == saved_width_;
        return is_named(name) || column_number(name).value_or(table_.width + 1) <= table_.width;
    }

    bool is_named(const std::string& name) const { return named(name).size() == 1; }

    /// The name or the number by which a chart remembers a column.
    std::string reference(std::size_t column) const {
        // Without its header, a file keeps the names that the saved chart knows.
        if (const auto saved = saved_names_.find(column);
            table_.names.empty() && saved != saved_names_.end())
            return saved->second;
        const bool usable = column < table_.names.size() && !table_.names[column].empty() &&
                            !column_number(table_.names[column]) && is_named(table_.names[column]);
        return usable ? table_.names[column] : std::to_string(column + 1);
    }

private:
    std::vector<std::size_t> named(const std::string& name) const {
        std::vector<std::size_t> same;
        std::vector<std::size_t> alike;
        for (auto [one, last] = places_.equal_range(lower_case(name));
             one != last && same.size() < 2; ++one)
            (table_.names[one->second] == name ? same : alike).push_back(one->second);
        return same.empty() ? alike : same;
    }

    const layout& table_;
    std::string file_;
    std::size_t saved_width_;
    std::map<std::string, ec::found_column> saved_;
    std::unordered_map<std::size_t, std::string> saved_names_;  // by place
    std::multimap<std::string, std::size_t> places_;            // by name in lower case
};

}  // namespace cli
