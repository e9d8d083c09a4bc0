// Finds the table in a file's first lines: its delimiter, its header and its first row.
#pragma once

#include "input/line_reader.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace cli {

/// What the user has said about the file.
struct layout_hints {
    char delimiter = 0;  ///< 0: find it
    char decimal = 0;
    std::optional<bool> header;
    std::size_t skip = 0;             ///< lines to pass over first
    std::vector<std::string> wanted;  ///< column names or numbers that will be asked for
};

struct layout {
    char delimiter = 0;
    std::size_t width = 0;
    std::vector<std::string> names;                ///< empty if there is no header
    std::vector<std::vector<std::string>> sample;  ///< the first rows
    std::vector<std::string> notes;
    std::vector<std::string> warnings;
};

/// Leaves the reader at the table's first row. On a live stream it decides from the lines that have
/// come, as soon as they hold a row of data.
layout find_layout(line_reader& lines, const layout_hints& hints);

/// The 1-based column number that a name stands for, if it is one.
std::optional<std::size_t> column_number(const std::string& name);

}  // namespace cli
