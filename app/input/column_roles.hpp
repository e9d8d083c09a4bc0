// What the first rows suggest that each column is for.
#pragma once

#include "input/layout.hpp"

namespace cli {

enum class column_role {
    measurement,  ///< numbers, or text that is nearly so

    labels,  ///< in runs, of text or of rising whole numbers

    other,  ///< such as times, or a counter of the rows
};

struct column_profile {
    column_role role = column_role::other;
    bool is_time = false;
    bool is_dated = false;
    bool seems_time = false;  ///< it has the name or the shape of times, but cannot be read as such
    bool is_text = false;
    bool is_whole = false;  ///< all are whole numbers
    bool counts_down =
        false;              ///< as a counter, as years or months, or as times that cannot be read
    std::size_t cells = 0;  ///< that are not missing
    std::size_t runs = 0;
    std::size_t distinct = 0;

    /// Whether a third or more of the cells repeat the one above, as the labels of subgroups do.
    bool comes_in_runs() const { return 3 * runs <= 2 * cells; }
};

/// Fewer runs of a label may be a coincidence, or a few stages.
inline constexpr std::size_t fewest_runs = 4;

/// Subgroups are seldom so long.
inline constexpr std::size_t long_run = 15;

column_profile profile_of(const layout& table, std::size_t column, const ec::file_reading& how);

/// The longest series of columns whose names are one stem numbered from 1, such as x1, x2, x3.
std::vector<std::size_t> numbered_series(const layout& table);

/// Words in a column's name that suggest what it holds.
inline constexpr auto characteristic_words =
    "feature characteristic parameter variable analyte tag sensor metric";
inline constexpr auto period_words = "year quarter season month week weekday day dow hour shift";
inline constexpr auto date_words = "date datetime timestamp datum";

/// Whether the name suggests numbers that only identify a row, as "lot" does.
bool names_an_identifier(const std::string& name);

}  // namespace cli
