// What is known of a file before it is read.
#pragma once

#include <ewmachart/io/chart_file.hpp>

namespace cli {

namespace ec = ewmachart;

inline constexpr std::size_t largest_subgroup = 1'000'000;
inline constexpr std::size_t most_charts = 10'000;
/// The most charts that one chart file or state file may hold.
inline constexpr std::size_t most_saved_charts = 1000;

struct read_options {
    ec::column_names columns;
    ec::file_reading how{.percent_as_shown = true};
    /// Consecutive values to a subgroup, for one column without a group column.
    std::size_t size = 1;
    bool size_is_given = false;
    /// If set, values must be whole numbers in this range.
    std::optional<std::pair<double, double>> whole_numbers;
    /// If set, the columns are of events and of this denominator.
    std::optional<ec::denominator> counts;

    /// The text of --value and of --by, which is one name if a column has it, commas and all.
    std::string whole_values;
    std::string whole_by;

    std::vector<std::string> given;  ///< the columns of the covariates
    bool dates_baseline = false;     ///< the baseline is given by dates
    bool lists_lines = false;        ///< each subgroup is to list its source lines

    bool saved = false;  ///< the chart is a saved one, so a file with no rows is no fault
    bool from_workbook = false;
    bool from_json = false;
    bool skip_is_remembered = false;
    bool group_is_remembered = false;
    bool rows_are_remembered = false;
    bool continues = false;  ///< later files will go on from this one
    bool growing = false;    ///< its last line may be half written
    std::size_t chart_limit = most_charts;

    /// Whether the last of the value columns holds the denominators of the others.
    bool has_denominators() const {
        return counts && counts != ec::denominator::none && how.events.empty();
    }

    /// A workbook, JSON Lines, or a table that has been turned, is in UTF-8 by now.
    std::string encoding() const {
        return from_workbook || from_json || how.transpose ? "" : how.encoding;
    }

    /// Whether the file holds several charts.
    bool is_set() const { return how.is_set(); }
};

}  // namespace cli
