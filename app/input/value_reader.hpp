// Reads one chart's values from a row's cells.
#pragma once

#include "input/numbers.hpp"
#include "input/raw_subgroup.hpp"
#include "input/row_reader.hpp"

namespace cli {

class value_reader {
public:
    /// The options must outlive it, and it may add the word for a pass to them. Other columns may
    /// have shown a `likely_mark` for decimals.
    value_reader(const row_reader& rows, std::vector<std::size_t> columns, read_options& options,
                 char likely_mark);

    /// Appends the values of the present row. A faulty cell is refused.
    [[gnu::always_inline]] void take(row_reader& rows, raw_subgroup& into) {
        if (!is_plain_) return take_with_care(rows, into);
        for (std::size_t place = 0; place < columns_.size(); ++place) {
            const std::size_t column = place == 0 ? first_column_ : columns_[place];
            double value = 0;
            if (!numbers_.read(rows.cell(column), value))
                rows.refuse_cell(column, numbers_.problem());
            if (place == 0 && tallies_) rows.tally(value);
            if (!(std::abs(value) <= largest)) check(rows, value, place);
            into.values.push_back(value);
        }
    }

    /// Appends this value for each column, in place of a row that is absent or was refused.
    void take_instead(double value, raw_subgroup& into);

    /// That of the values so far. Several variables have a line each, which is "?" until one is
    /// seen.
    std::optional<std::string> unit() const;
    void expect_unit(const std::string& unit);

    const number_reader& numbers() const { return numbers_; }
    std::size_t missing() const { return missing_; }
    std::size_t censored() const;

    /// With --increments the totals of the last row, and with --intervals its time. An earlier run
    /// may have left them.
    std::vector<double> totals;
    std::optional<double> event_time;  ///< with --intervals, that of the present row

private:
    static constexpr double largest = 1e150;  // whose square is still finite

    void learn_words(const row_reader& rows);
    void take_with_care(row_reader& rows, raw_subgroup& into);
    double outcome(const row_reader& rows);
    double interval(row_reader& rows);
    double adjusted(const row_reader& rows, double value, std::size_t place);
    void check(const row_reader& rows, double value, std::size_t place);
    void check_period(const row_reader& rows, std::span<double> row) const;
    void summarise(raw_subgroup& row) const;

    // What every row needs comes first, since a thousand of these may share the processor's cache.
    std::vector<std::size_t> columns_;
    std::size_t first_column_ = columns_.empty() ? 0 : columns_[0];
    bool is_plain_;  // the cells are measurements, as they stand
    bool tallies_;   // its first column is the table's first of values
    number_reader numbers_;
    std::size_t missing_ = 0;
    read_options* options_;
    std::vector<number_reader> others_;  // for further variables, each with its own unit
    std::optional<std::string>
        column_unit_;  // set if a column has the unit, and empty until it shows it
};

}  // namespace cli
