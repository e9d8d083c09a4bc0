#include "input/value_reader.hpp"

#include "input/column_finder.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <map>
#include <sstream>

namespace cli {

value_reader::value_reader(const row_reader& rows, std::vector<std::size_t> columns,
                           const read_options& options, const cell_rules& rules, char likely_mark)
    : columns_(std::move(columns)),
      counts_(options.counts),
      summaries_(options.columns.summaries),
      checks_(options.whole_numbers || summaries_),
      unlike_((summaries_ || counts_) && columns_.size() > 1),
      numbers_(rules),
      whole_numbers_(options.whole_numbers) {
    if (!options.how.events.empty())
        trials_ = std::make_unique<trial_words>(options.how.events, options.how.missing);
    // The flags cannot ask for a wrong number of columns, but a chart file from another program
    // can.
    if (summaries_ && (columns_.size() == 1 || columns_.size() > 3))
        throw failure("a summary has 2 or 3 columns, not " + std::to_string(columns_.size()));
    if (!trials_ && columns_.size() == 1 && !options.is_set()) refuse_words(rows, options);
    // A workbook's mark is settled from the start, but its text may show another.
    for (int chances = 20; const auto& row : rows.table().sample) {
        if (numbers_.is_settled() && options.is_set() && (!options.from_workbook || --chances == 0))
            break;  // so that many charts do not each read the whole sample
        for (const std::size_t column : columns_)
            if (column < row.size()) numbers_.learn(row[column]);
    }
    numbers_.learn_mark(likely_mark);
    if (options.how.multivariate && columns_.size() > 1)
        for (const std::size_t column : columns_)
            variables_.emplace_back(rows, std::vector{column}, options, rules, likely_mark);
}

void value_reader::take_variables(const row_reader& rows, raw_subgroup& into) {
    for (value_reader& one : variables_) {
        one.take_numbers(rows, into);
        missing_ += std::isnan(into.values.back()) ? 1U : 0U;
    }
}

std::optional<std::string> value_reader::unit() const {
    if (variables_.empty()) return numbers_.unit();
    std::vector<std::string> each;
    for (const value_reader& one : variables_) each.push_back(one.numbers_.unit().value_or("?"));
    return joined(each, "\n");
}

void value_reader::expect_unit(const std::string& unit) {
    if (variables_.empty()) return numbers_.expect_unit(unit);
    std::istringstream lines(unit + '\n');
    for (value_reader& one : variables_)
        if (std::string own; std::getline(lines, own) && own != "?") one.numbers_.expect_unit(own);
}

/// Refuses a column that holds only a few words, such as pass and fail.
void value_reader::refuse_words(const row_reader& rows, const read_options& options) const {
    constexpr std::size_t most_words = 4;
    std::map<std::string, std::size_t> uses;
    for (const auto& row : rows.table().sample) {
        const cell_kind kind = columns_[0] < row.size()
                                   ? kind_of(row[columns_[0]], options.how.missing)
                                   : cell_kind::missing;
        if (kind == cell_kind::text) ++uses[row[columns_[0]]];
        if (kind == cell_kind::number || uses.size() > most_words) return;
    }
    if (uses.empty() || (uses.size() == 1 && (!options.counts || options.saved ||
                                              uses.contains(std::string(not_calculated)))))
        return;
    const std::string rarest =
        std::ranges::min_element(uses, {}, [](const auto& one) { return one.second; })->first;
    throw failure(rows.name() + ": column " + column_title(rows.table(), columns_[0]) +
                  " holds words, not numbers. If each row is a trial, " +
                  (options.counts ? "add" : "name it with --count, and add") + " --event " +
                  in_quotes(rarest) + ", or whichever word is the event");
}

void value_reader::take_as_missing(const row_reader& rows, raw_subgroup& into, std::size_t before) {
    missing_ -= static_cast<std::size_t>(std::count_if(into.values.data() + before,
                                                       into.values.data() + into.values.size(),
                                                       [](double x) { return std::isnan(x); }));
    into.values.resize(before);
    for (std::size_t place = 0; place < columns_.size(); ++place) {
        number_reader& own = variables_.empty() ? numbers_ : variables_[place].numbers_;
        // The other readings of a subgroup are good, but a summary or a period is lost as a whole.
        double value = 0;
        const bool good = columns_.size() > 1 && !unlike_ && !checks_ && !counts_ &&
                          own.read(rows.cell(columns_[place]), value) && std::abs(value) <= 1e150;
        into.values.push_back(good ? value : std::nan(""));
        missing_ += good ? 0 : 1;
    }
    if (summaries_) summarise(into);
}

std::vector<std::string> value_reader::warnings() const {
    std::vector<std::string> all = numbers_.warnings();
    for (const value_reader& one : variables_)
        std::ranges::copy(one.numbers_.warnings(), std::back_inserter(all));
    if (missing_ > 0) all.insert(all.begin(), count_of(missing_, "missing value") + " left out");
    if (const auto doubt = trials_ ? trials_->doubt() : std::nullopt) all.push_back(*doubt);
    return all;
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
