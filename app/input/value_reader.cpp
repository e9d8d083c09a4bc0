#include "input/value_reader.hpp"

#include "input/times.hpp"

#include <sstream>

namespace cli {
namespace {

bool is_one_of(std::string_view cell, const std::vector<std::string>& words) {
    return std::ranges::any_of(words,
                               [&](const std::string& word) { return same_words(cell, word); });
}

number_reader reader_for(const layout& table, std::span<const std::size_t> columns,
                         const read_options& options, char likely_mark) {
    number_reader numbers(options, table.delimiter == ';');
    // A workbook's mark is settled from the start, but its text may show another.
    for (int chances = 20; const auto& row : table.sample) {
        if (numbers.is_settled() && options.is_set() && (!options.from_workbook || --chances == 0))
            break;  // so that many charts do not each read the whole sample
        for (const std::size_t column : columns)
            if (column < row.size()) numbers.learn(row[column]);
    }
    numbers.learn_mark(likely_mark);
    return numbers;
}

}  // namespace

value_reader::value_reader(const row_reader& rows, std::vector<std::size_t> columns,
                           read_options& options, char likely_mark)
    : totals(options.how.increments || options.how.intervals ? columns.size() : 0, std::nan("")),
      columns_(std::move(columns)),
      is_plain_(!options.counts && !options.columns.summaries && !options.whole_numbers &&
                !options.how.multivariate && totals.empty() && !rows.columns().unit),
      tallies_(!columns_.empty() && columns_[0] == rows.columns().values[0]),
      numbers_(reader_for(rows.table(),
                          std::span(columns_).first(
                              std::min(columns_.size(), options.how.multivariate ? 1 : SIZE_MAX)),
                          options, likely_mark)),
      options_(&options) {
    if (rows.columns().unit) column_unit_.emplace();
    // The flags cannot ask for a wrong number of columns, but a chart file from another program
    // can.
    if (options.columns.summaries && (columns_.size() == 1 || columns_.size() > 3))
        throw failure("a summary has 2 or 3 columns, not " + std::to_string(columns_.size()));
    if (columns_.size() == 1 && options.how.passes.empty() && !options.how.intervals &&
        (!options.is_set() || !options.how.events.empty()))
        learn_words(rows);
    for (std::size_t place = 1; options.how.multivariate && place < columns_.size(); ++place)
        others_.push_back(reader_for(rows.table(), {&columns_[place], 1}, options, likely_mark));
}

/// Of trials, the commonest word that is no event is a pass. Otherwise a column of a few words is
/// refused.
void value_reader::learn_words(const row_reader& rows) {
    constexpr std::size_t most_words = 4;  // more are labels, in a column that was named by mistake
    ec::file_reading& how = options_->how;
    std::map<std::string, std::size_t> uses;
    for (const std::string& cell : rows.table().cells_in(first_column_)) {
        const cell_kind kind = kind_of(cell, how.missing);
        if (kind != cell_kind::missing && !is_one_of(cell, how.events)) ++uses[cell];
        if (how.events.empty() && (kind == cell_kind::number || uses.size() > most_words)) return;
    }
    if (uses.empty()) return;
    const auto [rarest, commonest] =
        std::ranges::minmax_element(uses, {}, [](const auto& one) { return one.second; });
    if (!how.events.empty()) return how.passes.push_back(commonest->first);
    if (uses.size() == 1 &&
        (!options_->counts || options_->saved || rarest->first == not_calculated))
        return;
    const std::string name = column_word(rows.table(), first_column_);
    throw failure(
        rows.name() + ": column " + column_title(rows.table(), first_column_) +
            " holds words, not numbers",
        {{options_->counts ? "count this one as the event" : "count trials in place of values",
          (options_->counts ? "" : flag_with("--count", name) + " ") +
              flag_with_list("--event", {rarest->first})}});
}

/// 1 for an event, 0 for a pass, and NaN if it is missing. A third word is refused, since it may be
/// either.
double value_reader::outcome(const row_reader& rows) {
    ec::file_reading& how = options_->how;
    const std::string_view cell = rows.cell(first_column_);
    if (is_one_of(cell, how.events)) return 1;
    if (is_one_of(cell, how.passes)) return 0;
    if (kind_of(cell, how.missing) == cell_kind::missing) return std::nan("");
    const auto with_cell = [&](const char* flag, std::vector<std::string> words) {
        words.emplace_back(cell);
        return flag_with_list(flag, words);
    };
    if (!how.passes.empty())
        rows.refuse_text(first_column_,
                         " is neither an event nor a pass, as " + in_quotes(how.passes[0]) + " is",
                         {as_missing(cell),
                          {"count it as a pass", with_cell("--pass", how.passes)},
                          {"count it as an event", with_cell("--event", how.events)}});
    how.passes.emplace_back(cell);
    return 0;
}

/// The days since the last event; NaN for the first.
double value_reader::interval(row_reader& rows) {
    if (!event_time || rows.cell(first_column_).empty())
        rows.refuse_text(
            first_column_,
            " is no whole date of an event. See --time, --time-format and --date-order");
    const double days = (*event_time - std::exchange(totals[0], *event_time)) / day_seconds;
    if (days < 0)
        rows.refuse_text(first_column_, " is before the event above it",
                         {{"sort the rows", "--row-order time"}});
    rows.tally(days);
    return days;
}

void value_reader::take_with_care(row_reader& rows, raw_subgroup& into) {
    if (options_->how.intervals) return into.values.push_back(interval(rows));
    const bool summaries = options_->columns.summaries;
    const bool of_words = !options_->how.events.empty();
    for (std::size_t place = 0; place < columns_.size(); ++place) {
        number_reader& own = place > 0 && !others_.empty() ? others_[place - 1] : numbers_;
        // The unit is that of the mean, or of the denominator.
        if ((summaries || options_->counts) && columns_.size() > 1)
            own.turn_to(place, place != (summaries ? 0 : 1));
        double value = of_words ? outcome(rows) : 0;
        if (!of_words && !own.read(rows.cell(columns_[place]), value))
            rows.refuse_cell(columns_[place], own.problem());
        if (place == 0 && tallies_) rows.tally(value);
        if (column_unit_ || !totals.empty()) value = adjusted(rows, value, place);
        check(rows, value, place);
        into.values.push_back(value);
    }
    if (of_words) into.values.push_back(std::isnan(into.values.back()) ? std::nan("") : 1);
    if (options_->counts && columns_.size() == 2)
        check_period(rows, std::span(into.values).last(2));
    if (summaries) summarise(into);
}

double value_reader::adjusted(const row_reader& rows, double value, std::size_t place) {
    const std::size_t column = rows.columns().unit.value_or(SIZE_MAX);
    if (const std::string_view unit = rows.cell(column); !unit.empty() && !std::isnan(value)) {
        if (column_unit_.value_or("").empty()) column_unit_ = unit;
        const auto factor = unit == *column_unit_ ? 1 : unit_factor(unit, *column_unit_);
        if (!factor)
            rows.refuse_text(
                column, " cannot be converted to " + in_quotes(*column_unit_),
                {{"give each unit a chart", flag_with("--by", column_word(rows.table(), column))}});
        value *= *factor;
    }
    if (totals.empty() || (place > 0 && options_->how.total_denominators == false)) return value;
    // What a counter gained before it was reset is not known.
    const double increase = value - std::exchange(totals[place], value);
    return increase >= 0 ? increase : std::nan("");
}

void value_reader::take_instead(double value, raw_subgroup& into) {
    into.values.insert(into.values.end(), options_->how.events.empty() ? columns_.size() : 2,
                       value);
    if (options_->columns.summaries) summarise(into);
    if (!std::isnan(value)) return;
    missing_ += columns_.size();
    std::ranges::fill(totals, value);
}

/// Counts a missing value, and refuses one that its column cannot hold.
void value_reader::check(const row_reader& rows, double value, std::size_t place) {
    missing_ += std::isnan(value) ? 1U : 0U;
    const std::string_view cell = rows.cell(columns_[place]);
    const auto refuse_if = [&](bool fault, const auto& rule) {
        if (fault && !std::isnan(value))
            rows.refuse_text(columns_[place], rule, {as_missing(cell)});
    };
    const bool summaries = options_->columns.summaries;
    const bool counts =
        options_->counts && (place == 0 || options_->counts == ec::denominator::trials);
    const auto range = counts                                      ? std::pair(0.0, 1e15)
                       : summaries && place + 1 == columns_.size() ? std::pair(0.0, 1e6)
                                                                   : options_->whole_numbers;
    if (range && !(value == std::floor(value) && value >= range->first && value <= range->second))
        refuse_if(true, " must be a whole number from " + numeral(range->first, 12) + " to " +
                            numeral(range->second, 12) + ", neither negative nor fractional");
    refuse_if(counts && cell.ends_with('%'),
              " is a share, and a count must be the number of events");
    refuse_if(summaries && place == 1 && value < 0,
              " is a standard deviation, and must not be negative");
    refuse_if(options_->counts && value < 0, " is an exposure, and must not be negative");
    refuse_if(std::abs(value) > largest, " is beyond the limit of 1e150");
}

/// A period with no count, or with a denominator of zero and no events, becomes missing as a whole.
void value_reader::check_period(const row_reader& rows, std::span<double> row) const {
    const bool trials = options_->counts == ec::denominator::trials;
    const auto refuse = [&](const std::string& cause) {
        rows.refuse_text(first_column_, " events " + cause);
    };
    if (row[0] > 0 && !(row[1] > 0) && (totals.empty() || row[1] == 0))
        refuse(trials ? "have no trials" : "have no exposure");
    if (trials && row[0] > row[1])
        refuse("are more than the " + numeral(row[1], 16) + " trials. Are the columns swapped?");
    if (std::isnan(row[0]) || !(row[1] > 0)) row[0] = row[1] = std::nan("");
}

void value_reader::summarise(raw_subgroup& row) const {
    const double size = row.values.back();
    row.counts.assign(1, std::isnan(size) ? 0 : static_cast<std::size_t>(size));
    row.sd = columns_.size() == 3 && !std::isnan(row.values[1]) ? std::optional(row.values[1])
                                                                : std::nullopt;
    row.values.resize(1);
    row.summary = true;
}

std::optional<std::string> value_reader::unit() const {
    if (others_.empty()) return column_unit_.value_or("").empty() ? numbers_.unit() : column_unit_;
    std::string lines = numbers_.unit().value_or("?");
    for (const number_reader& one : others_) (lines += '\n') += one.unit().value_or("?");
    return lines;
}

void value_reader::expect_unit(const std::string& unit) {
    if (column_unit_) column_unit_ = unit;
    std::istringstream lines(unit + '\n');
    std::string own;
    for (std::size_t place = 0;
         !column_unit_ && place <= others_.size() && std::getline(lines, own); ++place)
        if (own != "?") (place == 0 ? numbers_ : others_[place - 1]).expect_unit(own);
}

std::size_t value_reader::censored() const {
    std::size_t count = numbers_.censored();
    for (const number_reader& one : others_) count += one.censored();
    return count;
}

}  // namespace cli
