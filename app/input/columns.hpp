// Which columns hold the values, and which sort them into subgroups and charts.
#pragma once

#include "input/column_finder.hpp"

namespace cli {

struct row_filter {
    std::size_t column;
    std::vector<std::string> labels;  ///< any of which will do

    bool keeps(std::string_view cell) const;
};

struct column_choice {
    std::vector<std::size_t> values;
    std::optional<std::size_t> group;
    std::optional<std::size_t> label;
    std::optional<std::size_t> time;
    std::optional<std::size_t> clock;  ///< times of day, beside dates that have none
    std::optional<std::size_t> stage;
    std::vector<std::size_t> by;
    std::vector<row_filter> where;
    /// The columns in which a blank cell has the label of the row above.
    std::vector<std::size_t> filled;
    /// Columns whose values were all different in the first few rows of a live stream. If one later
    /// repeats a value, it may label subgroups.
    std::vector<std::size_t> undecided;
    /// Columns of text whose first rows all have one label. A later one may be of a second series.
    std::vector<std::size_t> sole_labels;
    std::optional<std::size_t> unit;  ///< it holds the unit of each row's value
    bool reversed = false;  ///< the rows have no times, but are to be read from last to first
    std::map<std::size_t, std::string> faults;  ///< of single charts of --each, by their columns
    bool automatic = false;                     ///< the values were picked

    /// The same choice, to save with a chart.
    ec::column_names names;
    ec::file_reading reading;

    std::vector<std::string> notes;
};

/// Finds the columns that the options name.
column_choice named_columns(const layout& table, const std::string& file,
                            const read_options& options);

/// Completes the choice. If no values were named, it picks them, provided that there is only one
/// sensible reading.
void complete_choice(layout& table, const std::string& file, const read_options& options,
                     column_choice& choice);

}  // namespace cli
