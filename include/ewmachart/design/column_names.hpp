// Where in a file the program finds a chart's data.
#pragma once

#include <string>
#include <vector>
namespace ewmachart {

/// Columns of a file, by name or by number from 1.
struct column_names {
    std::vector<std::string> values{};  ///< the columns of measurements
    std::string group{};     ///< the column whose runs of one label are subgroups, or empty
    std::string label{};     ///< the column that names each subgroup, or empty
    bool summaries = false;  ///< `values` are a subgroup's mean, standard deviation and size
};

}  // namespace ewmachart
