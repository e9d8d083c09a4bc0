// How the program read a chart's file, beside which columns it took.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace ewmachart {

/// A column by the name or number that was asked for, and where it was found.
struct found_column {
    std::string reference{};
    std::size_t place = 0;  ///< from 0
    std::string title{};    ///< in the header, if there was one
};

/// Each member holds the words of the program's flag of that name, and is empty if that was not
/// given.
struct file_reading {
    std::string delimiter{};
    std::string decimal{};  ///< as given, or as the file showed it
    std::string header{};
    std::optional<std::size_t> skip{};
    std::string sheet{};
    std::vector<std::string> missing{};
    std::string censored{};
    std::string time{};
    std::string row_order{};
    std::string date_order{};
    std::vector<std::string> where{};
    std::vector<std::string> by{};
    std::string stage{};
    bool each = false;
    bool gather = false;

    // What was found.
    std::size_t width = 0;
    std::vector<found_column> found{};
    std::optional<std::string>
        unit{};  ///< that the values were written with; empty for bare numbers

    /// Whether the file is read into several charts.
    bool is_set() const { return each || !by.empty() || !stage.empty(); }
};

}  // namespace ewmachart
