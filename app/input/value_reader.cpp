#include "input/value_reader.hpp"

#include "support/failure.hpp"
#include "support/text.hpp"

namespace cli {

value_reader::value_reader(const row_reader& rows, std::vector<std::size_t> columns,
                           const read_options& options, const cell_rules& rules, char likely_mark)
    : columns_(std::move(columns)),
      numbers_(rules),
      whole_numbers_(options.whole_numbers),
      counts_(options.counts),
      summaries_(options.columns.summaries),
      checks_(whole_numbers_ || summaries_),
      unlike_((summaries_ || counts_) && columns_.size() > 1) {
    // The flags cannot ask for a wrong number of columns, but a chart file from another program
    // can.
    if (summaries_ ? columns_.size() == 1 || columns_.size() > 3 : counts_ && columns_.size() > 2)
        throw failure(std::string(summaries_ ? "a summary has 2 or 3 columns"
                                             : "a count has 1 or 2 columns") +
                      ", not " + std::to_string(columns_.size()));
    if (options.from_workbook) numbers_.learn("0.5");  // a workbook stores decimal points
    for (const auto& row : rows.table().sample) {
        if (numbers_.is_settled() && options.is_set())
            break;  // so that many charts do not each read the whole sample
        for (const std::size_t column : columns_)
            if (column < row.size()) numbers_.learn(row[column]);
    }
    numbers_.learn_mark(likely_mark);
}

void value_reader::summarise(raw_subgroup& row) {
    const double size = row.values.back();
    row.counts.assign(1, std::isnan(size) ? 0 : static_cast<std::size_t>(size));
    row.sd = row.values.size() == 3 && !std::isnan(row.values[1]) ? std::optional(row.values[1])
                                                                  : std::nullopt;
    row.values.resize(1);
    row.summary = true;
}

/// Checks one period's events and denominator. A period with no count, or with a denominator of
/// zero and no events, becomes missing as a whole.
void value_reader::check_period(const row_reader& rows, std::span<double> row) const {
    const auto refuse_if = [&](bool fault, std::size_t place, const std::string& cause) {
        if (fault) rows.refuse_cell(columns_[place], in_quotes(rows.cell(columns_[place])) + cause);
    };
    const auto is_whole = [](double x) {
        return std::isnan(x) || (x >= 0 && x <= 1e15 && x == std::floor(x));
    };
    refuse_if(!is_whole(row[0]), 0,
              " is a count, and must be a whole number, neither negative nor fractional");
    refuse_if(rows.cell(columns_[0]).ends_with('%'), 0,
              " is a share, and a count must be the number of events");
    if (row.size() == 1) return;
    const bool trials = counts_ == ec::denominator::trials;
    refuse_if(
        trials && !is_whole(row[1]), 1,
        " is a number of trials, and must be a whole number, neither negative nor fractional");
    refuse_if(row[1] < 0, 1, " is an exposure, and must not be negative");
    refuse_if(row[0] > 0 && !(row[1] > 0), 0,
              trials ? " events have no trials" : " events have no exposure");
    refuse_if(
        trials && row[0] > row[1], 0,
        " events are more than the " + numeral(row[1], 16) + " trials. Are the columns swapped?");
    if (std::isnan(row[0]) || !(row[1] > 0)) row[0] = row[1] = std::nan("");
}

void value_reader::check_value(const row_reader& rows, double value, std::size_t place) const {
    const std::size_t column = columns_[place];
    const auto range =
        summaries_ && place + 1 == columns_.size() ? std::pair(0.0, 1e6) : whole_numbers_;
    if (range && (value != std::floor(value) || value < range->first || value > range->second))
        rows.refuse_cell(column, in_quotes(rows.cell(column)) + " must be a whole number from " +
                                     numeral(range->first, 12) + " to " +
                                     numeral(range->second, 12) +
                                     ", neither negative nor fractional");
    if (summaries_ && place == 1 && columns_.size() == 3 && value < 0)
        rows.refuse_cell(column, in_quotes(rows.cell(column)) +
                                     " is a standard deviation, and must not be negative");
    if (std::abs(value) > 1e150)
        rows.refuse_cell(column, in_quotes(rows.cell(column)) + " is beyond the limit of 1e150");
}

}  // namespace cli
