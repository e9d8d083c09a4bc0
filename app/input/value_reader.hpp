// Reads one chart's values from a row's cells.
#pragma once

#include "input/numbers.hpp"
#include "input/raw_subgroup.hpp"
#include "input/row_reader.hpp"
#include "input/trial_words.hpp"

#include <cmath>
#include <memory>
#include <span>

namespace cli {

class value_reader {
public:
    /// `rules` may have been learnt from other columns.
    value_reader(const row_reader& rows, std::vector<std::size_t> columns,
                 const read_options& options, const cell_rules& rules, char likely_mark);

    /// Appends the values of the present row. A faulty cell is refused.
    [[gnu::always_inline]] void take(const row_reader& rows, raw_subgroup& into) {
        if (trials_) {
            missing_ += trials_->take(rows.cell(columns_[0]), into.values) ? 0U : 1U;
        } else if (variables_.empty()) {
            take_numbers(rows, into);
        } else {
            take_variables(rows, into);
        }
    }

    /// The same, where the values are known to be neither words nor several variables.
    [[gnu::always_inline]] void take_numbers(const row_reader& rows, raw_subgroup& into) {
        for (std::size_t place = 0; place < columns_.size(); ++place) {
            const std::size_t column = place == 0 ? first_column_ : columns_[place];
            double value = 0;
            // The unit is that of the mean, or of the denominator.
            if (unlike_) numbers_.turn_to(place, place != (summaries_ ? 0 : 1));
            if (!numbers_.read(rows.cell(column), value))
                rows.refuse_cell(column, numbers_.problem());
            into.values.push_back(value);
            if (std::isnan(value))
                ++missing_;
            else if (checks_ || std::abs(value) > 1e150)
                check_value(rows, value, place);
        }
        if (counts_) check_period(rows, std::span(into.values).last(columns_.size()));
        if (summaries_) summarise(into);
    }

    /// After `take` has refused a row, takes it as missing. `before` is the number of values that
    /// the subgroup had until then.
    void take_as_missing(const row_reader& rows, raw_subgroup& into, std::size_t before);

    std::vector<std::string> warnings() const;

    /// That of the values so far. Several variables have a line each, which is "?" until one is
    /// seen.
    std::optional<std::string> unit() const;
    void expect_unit(const std::string& unit);

    const number_reader& numbers() const { return numbers_; }
    std::size_t missing() const { return missing_; }

private:
    void take_variables(const row_reader& rows, raw_subgroup& into);
    void check_value(const row_reader& rows, double value, std::size_t place) const;
    void check_period(const row_reader& rows, std::span<double> row) const;

    void refuse_words(const row_reader& rows, const read_options& options) const;
    static void summarise(raw_subgroup& row);

    // What every row needs comes first, since a thousand of these may share the processor's cache.
    std::vector<std::size_t> columns_;
    std::size_t first_column_ = columns_.empty() ? 0 : columns_[0];
    std::unique_ptr<trial_words> trials_;
    std::vector<value_reader> variables_;  // of a multivariate chart, each with its own unit
    std::optional<ec::denominator> counts_;
    bool summaries_;
    bool checks_;
    bool unlike_;  // the columns hold different quantities
    number_reader numbers_;
    std::optional<std::pair<double, double>> whole_numbers_;
    std::size_t missing_ = 0;
};

}  // namespace cli
