// Where in a file the program finds a chart's data, and how it reads them.
#pragma once

#include <cstddef>
#include <optional>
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

/// A column by the name or number that was asked for, and where it was found.
struct found_column {
    std::string reference{};  ///< the name or number that was asked for
    std::size_t place = 0;    ///< from 0
    std::string title{};      ///< in the header, if there was one
};

/// Each member holds the words of the program's flag of that name, and is empty if that was not
/// given.
struct file_reading {
    std::string delimiter{};             ///< comma, semicolon, tab, space or pipe
    std::string decimal{};               ///< as given, or as the file showed it
    std::string header{};                ///< yes or no
    std::optional<std::size_t> skip{};   ///< lines before the table
    std::string sheet{};                 ///< of a workbook
    std::vector<std::string> missing{};  ///< further words for a missing value
    /// What a result such as <0.05 counts as: half, limit or missing.
    std::string censored{};
    std::string time{};                ///< the column of dates or times
    std::string row_order{};           ///< time or file
    std::string date_order{};          ///< dmy or mdy
    std::vector<std::string> where{};  ///< filters of rows, each NAME=LABEL
    std::vector<std::string> by{};     ///< the columns whose labels each get a chart
    std::string stage{};               ///< the column whose labels each get a new baseline
    bool each = false;                 ///< whether each column of values gets a chart
    /// Whether rows with one group label form a subgroup wherever they are.
    bool gather = false;

    std::size_t width = 0;              ///< the number of columns that were found
    std::vector<found_column> found{};  ///< where each column that was asked for was found
    /// The unit that the values were written with. It is empty for bare numbers.
    std::optional<std::string> unit{};

    std::string rows{};         ///< the lines to read, as A-B or A-
    bool transpose = false;     ///< whether the table runs across the columns
    std::string hidden_rows{};  ///< keep or skip
    std::string odd_rows{};     ///< keep or skip, for rows that are unlike the table
    std::string time_format{};  ///< as for strptime
    /// The words that count as events, where each row is a trial.
    std::vector<std::string> events{};
    /// Whether a workbook's 94% is 94. For a chart from before format version 5 it is 0.94.
    bool percent_as_shown = false;
    /// The usual seconds between subgroups, if they are regular and the chart has a memory; else 0.
    double interval = 0;
    std::string latest{};  ///< the time of the last subgroup in that memory

    bool multivariate = false;  ///< whether the columns of values are the variables of one chart

    std::string encoding{};             ///< of a text file, by its name for iconv
    std::vector<std::string> passes{};  ///< the words that are no event, as given or as found
    std::string letter_case{};          ///< ignore or keep, in labels
    /// Whether the values are charted even if they look like several series or a running total.
    bool as_is = false;
    bool increments = false;  ///< whether the values are running totals
    /// With `increments`, whether the denominators are too. It is absent until a file shows it.
    std::optional<bool> total_denominators{};
    std::vector<double> totals{};  ///< in a state, those of the last row; NaN where missing
    std::string absent{};          ///< zero or missing, for a period with no row
    double period = 0;             ///< the seconds from row to row, where absent rows matter
    /// The quarter hours of the week from Monday, or for longer periods the months of the year,
    /// that never have a row. Both count from 0.
    std::vector<std::size_t> closed{};
    /// For the cycles of dates that could be read either way, what earlier dates suggested.
    std::optional<bool> month_first{};
    bool intervals =
        false;  ///< whether each row is an event, and the days between them are charted

    /// Whether the columns of values hold different quantities.
    bool has_variables() const { return each || multivariate; }

    /// Whether the file is read into several charts.
    bool is_set() const { return each || !by.empty() || !stage.empty(); }
};

}  // namespace ewmachart
