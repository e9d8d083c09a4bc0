// From a column's name or number to its place.
#pragma once

#include "input/layout.hpp"

namespace cli {

/// For messages: the column's name in quotes, or its number.
std::string column_title(const layout& table, std::size_t column);

/// For a flag: the column's name if that is sure to find it, or its number.
std::string column_word(const layout& table, std::size_t column);

/// A sentence that lists the table's columns, with no full stop.
std::string column_listing(const layout& table);

class column_finder {
public:
    /// `saved` says where a saved chart's own file had its columns.
    column_finder(const layout& table, std::string file, const ec::file_reading& saved);

    /// The place of a column, from 0. A number counts as a position, unless `numbers_are_names`. A
    /// saved chart's column must have the title that it had, or in a file without a header, the
    /// place.
    std::size_t find(const std::string& name, bool numbers_are_names = false) const;

    bool has(const std::string& name) const;
    bool is_named(const std::string& name) const { return named(name).size() == 1; }

    /// The name or the number by which a chart remembers a column.
    std::string reference(std::size_t column) const;

private:
    std::vector<std::size_t> named(const std::string& name) const;

    const layout& table_;
    std::string file_;
    std::size_t saved_width_;
    std::map<std::string, ec::found_column> saved_;
    std::unordered_map<std::size_t, std::string> saved_names_;  // by place
    std::multimap<std::string, std::size_t> places_;            // by name in lower case
};

}  // namespace cli
