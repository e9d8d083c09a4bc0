// rows -> subgroups, in file order. The one reader behind every layout.
#pragma once

#include "input/columns.hpp"
#include "input/fields.hpp"
#include "input/line_reader.hpp"
#include "input/numbers.hpp"

#include <ewmachart/chart/counted.hpp>
#include <ewmachart/chart/sample.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace cli {

inline constexpr std::size_t largest_subgroup = 1'000'000;

struct read_options {
    layout_hints hints;
    ec::column_names columns;
    ec::column_names remembered;  ///< from a saved chart
    /// Consecutive values to a subgroup, for one column without a group column.
    std::size_t size = 1;
    bool size_is_given = false;
    /// If set, values must be whole numbers in this range.
    std::optional<std::pair<double, double>> whole_numbers;
    /// If set, the columns are of events and of this denominator.
    std::optional<ec::denominator> counts;
};

struct raw_subgroup : ec::sample {
    std::string label{};   ///< empty if the file gives none
    std::size_t line = 0;  ///< where it begins
};

class subgroup_reader {
public:
    subgroup_reader(byte_source& source, const read_options& options);

    /// The next subgroup, as soon as it is complete; null at the end. Valid until the next call.
    const raw_subgroup* next();

    /// Continues a subgroup that an earlier input left unfinished. `next` then returns it first if
    /// it has gained values; if not, this returns false.
    bool resume(const raw_subgroup& unfinished);

    const column_choice& columns() const { return columns_; }
    const std::string& name() const { return lines_.name(); }
    [[noreturn]] void refuse(const raw_subgroup& subgroup, const std::string& cause) const {
        lines_.refuse(subgroup.line, ": " + cause);
    }

    /// What was read, and how.
    std::string description() const;
    std::vector<std::string> notes() const;
    std::vector<std::string> warnings() const;
    std::size_t missing() const { return missing_; }

private:
    bool next_row();
    void split_row(std::string_view line);
    bool is_blank_row() const;
    void check_row() const;
    void check_ragged_row() const;
    bool continues_group();
    void take_values();
    void check_period();
    void check_value(double value, std::size_t place) const;
    std::string_view cell(std::size_t column) const {
        return column < splitter_.fields().size() ? splitter_.fields()[column] : std::string_view();
    }
    [[noreturn]] void refuse_cell(std::size_t column, const std::string& cause) const;

    line_reader lines_;
    layout layout_;
    column_choice columns_;
    field_splitter splitter_;
    number_reader numbers_;
    std::optional<std::pair<double, double>> whole_numbers_;
    std::optional<ec::denominator> counts_;
    std::size_t rows_each_;  // without a group column
    std::string record_;     // a row that spans lines

    raw_subgroup current_;
    bool row_waits_ = false;  // the splitter holds a row that is not yet in a subgroup
    bool resumed_ = false;
    std::size_t row_line_ = 0;
    std::size_t missing_ = 0;
    std::size_t blank_rows_ = 0;  // between rows of data
    std::size_t blank_labels_ = 0;
    std::size_t comments_ = 0;
};

}  // namespace cli
