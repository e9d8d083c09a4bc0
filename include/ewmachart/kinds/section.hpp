// One paragraph of a summary or a report.
#pragma once

#include <string>
#include <vector>

namespace ewmachart {

/// A titled paragraph, which may end in a table.
struct section {
    std::string title{};  ///< a word or two, shown in the margin
    std::string text{};   ///< plain text, which is escaped where it is written
    std::vector<std::vector<std::string>> table{};  ///< each row begins with its heading
    bool wide = false;  ///< in text, the table's columns need the whole line
};

}  // namespace ewmachart
