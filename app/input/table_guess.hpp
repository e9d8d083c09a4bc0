// How a file's first lines read under one delimiter.
#pragma once

#include "input/layout.hpp"
#include "input/numbers.hpp"

namespace cli {

struct sample_row {
    std::size_t line = 0;  ///< its place among the sampled lines
    std::size_t last_line = 0;
    std::vector<std::string> cells;
    std::vector<cell_kind> kinds;
    bool remark = false;  ///< it stands behind a comment mark
};

/// Whether the cell is a word for a failed reading, such as "ERR", "ND" or "#DIV/0!".
bool is_fault_word(std::string_view cell);

struct table_guess {
    table_guess(const std::vector<std::string>& lines, char separator, const layout_hints& hints);

    char delimiter;
    std::vector<sample_row> rows;  ///< without blank lines
    std::size_t width = 0;         ///< the commonest among rows with numbers
    std::optional<std::size_t> header;
    std::size_t first = 0;  ///< the first row of data
    bool plausible = false;
    bool named = false;      ///< the header holds a name that was asked for
    bool units_row = false;  ///< a row of units lies under the header

    bool unclear_first = false;  ///< the row above `first` mixes text and numbers
    bool too_wide = false;

private:
    void split(const std::vector<std::string>& lines, const ec::file_reading& how);
    void measure();
    bool is_number_column(std::size_t j) const { return j < numeric_.size() && numeric_[j]; }
    std::size_t count(const sample_row& row, cell_kind kind) const;
    bool is_data(const sample_row& row) const;
    bool is_header(const sample_row& row) const;
    bool counts_up(std::size_t row) const;
    bool has_row_names() const;
    std::optional<std::size_t> row_naming(const std::vector<std::string>& wanted) const;
    void find_header(std::size_t first_whole);
    void align_header(const std::string& line);

    std::vector<bool> numeric_;
};

}  // namespace cli
