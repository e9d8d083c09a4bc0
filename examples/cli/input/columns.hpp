// Which columns hold the values and the subgroups' labels.
#pragma once

#include "input/layout.hpp"

#include <ewmachart/design/column_names.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace cli {

namespace ec = ewmachart;

struct column_choice {
    std::vector<std::size_t> values;
    std::optional<std::size_t> group;
    std::optional<std::size_t> label;
    bool summaries = false;
    ec::column_names names;  ///< the same choice, to save with a chart
    std::string description;
    std::vector<std::string> notes;
};

/// Without value columns in `asked`, takes `remembered` ones if the file has them all; failing
/// that, picks where there is one sensible reading. `grouped_by_count` says that --size groups the
/// rows.
column_choice choose_columns(const layout& table, const std::string& file,
                             const ec::column_names& asked, const ec::column_names& remembered,
                             bool grouped_by_count);

/// For messages: the column's name in quotes, or its number.
std::string column_title(const layout& table, std::size_t column);

}  // namespace cli
