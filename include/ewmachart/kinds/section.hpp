// One paragraph of a summary or a report.
#pragma once

#include <string>
#include <vector>

namespace ewmachart {

/// A titled paragraph, which may end in a table.
struct section {
    std::string title{};
    std::string text{};
    std::vector<std::vector<std::string>> table{};  ///< each row begins with its heading
    bool wide = false;  ///< in text, the table's columns need the whole line
};

}  // namespace ewmachart
