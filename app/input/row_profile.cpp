#include "input/row_profile.hpp"

#include "input/label_shapes.hpp"
#include "input/levels.hpp"
#include "input/statistic_rows.hpp"
#include "input/table_guess.hpp"
#include "input/time_shapes.hpp"
#include "input/times.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <map>

namespace cli {
namespace {

/// The share of a column's cells that must agree for it to have a type. In a short table the rows
/// that are not data may be a third of all.
constexpr double agreeing = 0.6;

/// Whether whole numbers count: they only rise, only fall, or run 1, 2, 3 again and again.
bool is_serial(const std::vector<std::size_t>& numbers) {
    const auto breaks_cycle = [](std::size_t one, std::size_t next) {
        return next != one + 1 && (next != 1 || one < 2);
    };
    return std::ranges::is_sorted(numbers) || std::ranges::is_sorted(numbers, std::greater()) ||
           std::ranges::adjacent_find(numbers, breaks_cycle) == numbers.end();
}

/// Whether a column is all but filled from its first cell to its last, and those are most of the
/// rows. Where a label is written once for its subgroup, a blank says nothing.
bool has_no_gaps(const std::vector<std::string>& cells) {
    constexpr std::ptrdiff_t fewest = 10;
    const auto is_filled = [](const std::string& cell) { return !cell.empty(); };
    const auto first = std::ranges::find_if(cells, is_filled);
    const auto last = std::find_if(cells.rbegin(), cells.rend(), is_filled).base();
    // Subtotals and notes may leave a gap in one row of ten.
    const auto filled = std::ranges::count_if(cells, is_filled);
    return filled >= fewest && 10 * filled >= 9 * (last - first) && 2 * filled > std::ssize(cells);
}

}  // namespace

row_profile::row_profile(layout& table, const column_choice& named, const read_options& options)
    : columns_(table.width),
      headers_(table.headers),
      missing_(options.how.missing),
      keeps_odd_rows_(options.how.odd_rows == "keep") {
    // A wide table's first columns tell as much as all of them.
    constexpr std::size_t most_labels = 32, most_numbers = 8;
    std::vector<bool> holds_values(table.width);
    for (const std::size_t j : named.values) holds_values[j] = true;
    for (const std::size_t j : named.by) columns_[j].sorts = true;
    for (const row_filter& filter : named.where) columns_[filter.column].sorts = true;
    if (named.stage) columns_[*named.stage].sorts = true;
    std::size_t numbers = 0;
    for (std::size_t j = 0; j < table.width; ++j) {
        if (holds_values[j] ? numbers >= most_numbers : j >= most_labels) continue;
        // With no values named, a column of whole numbers may be the values, unless it is the
        // first.
        const bool may_count =
            named.values.empty() ? j == 0 && table.width > 1 : numbers == 0 || j == named.group;
        learn(table, j, may_count && !holds_values[j], options);
        type& holds = columns_[j].holds;
        if (holds_values[j])
            holds = holds == type::word || !options.how.events.empty() ? type::other : type::number;
        numbers += holds == type::number ? 1 : 0;
        has_labels_ = has_labels_ || (holds != type::other && holds != type::number);
        if (holds == type::number ? numbers == 1 : holds != type::other && !columns_[j].sorts)
            watched_.push_back(j);
    }
    if (!table.sample_lines.empty()) careful_until_ = table.sample_lines.back();
    find_statistics(table);
    clean(table);
}

row_profile::type row_profile::type_of(const std::vector<std::string>& cells, bool may_count,
                                       const std::string& time_format) {
    if (cells.empty()) return type::other;
    std::map<type, double> counts;
    for (const std::string& cell : cells) {
        const bool number = rough_value(cell).has_value();
        // Times of day read as durations, and a format's times may be mere digits.
        const bool time =
            (!number || may_count || !time_format.empty()) && looks_like_time(cell, time_format);
        ++counts[time              ? type::time
                 : number          ? type::number
                 : has_digit(cell) ? type::code
                                   : type::word];
    }
    std::vector<std::size_t> wholes;
    for (const std::string& cell : cells)
        if (const auto whole = column_number(cell)) wholes.push_back(*whole);
    const double enough = agreeing * static_cast<double>(cells.size());
    // Two numbers are always in order.
    if (may_count && static_cast<double>(wholes.size()) > enough && wholes.size() > 2 &&
        is_serial(wholes))
        return type::serial;
    const auto commonest =
        std::ranges::max_element(counts, {}, [](auto one) { return one.second; });
    return commonest->second > enough ? commonest->first : type::word;
}

void row_profile::learn(const layout& table, std::size_t j, bool may_count,
                        const read_options& options) {
    column& own = columns_[j];
    const std::vector<std::string> all = labels_in(table, j);
    std::vector<std::string> cells;
    std::map<std::string_view, std::size_t> uses;
    for (std::size_t i = 0; i < all.size(); ++i) {
        const cell_kind kind = kind_of(all[i], missing_);
        if (kind == cell_kind::missing) continue;
        ++uses[all[i]];
        cells.push_back(all[i]);
        own.last_line = table.sample_lines[i];
        const auto is_number = [](const std::string& one) { return rough_value(one).has_value(); };
        if (kind == cell_kind::text && std::ranges::any_of(table.sample[i], is_number))
            own.labels.insert(all[i]);
    }
    own.holds = type_of(cells, may_count, options.how.time_format);
    if (cells.empty()) return;
    const auto filled = static_cast<double>(cells.size());
    const auto singles = static_cast<double>(
        std::ranges::count_if(uses, [](const auto& one) { return one.second == 1; }));

    own.identifies = singles > agreeing * filled;
    own.recurs = filled - singles > agreeing * filled;
    own.sparse = 2 * cells.size() < all.size();
    own.spaced = 2 * std::ranges::count_if(cells, is_phrase) > std::ssize(cells);
    own.readable =
        2 * std::ranges::count_if(
                cells, [](const std::string& cell) { return read_time(cell).has_value(); }) >
        std::ssize(cells);
    own.names_statistics =
        !own.sparse && own.recurs &&
        (is_word_for_total(cells[0]) ||
         2 * std::ranges::count_if(cells, is_word_for_total) > std::ssize(cells));

    const bool is_key =
        own.holds == type::time || own.holds == type::serial || own.holds == type::code;
    // Labels are often written once for their rows, but cells beside the table have no heading.
    const bool unnamed = j < table.names.size() ? table.names[j].empty() : true;
    if (own.sparse && ((unnamed && j > 0) || own.holds == type::number))
        own.holds = type::other;
    else if (is_key && 2 * std::ranges::count_if(cells, [&](const auto& one) {
                           return own.is_broken_by(one);
                       }) > std::ssize(cells))
        own.holds = type::word;  // its usual cells would count as odd
    else if (is_key && !own.sorts && !key_ && has_no_gaps(all))
        key_ = j;
}

void row_profile::find_statistics(const layout& table) {
    const auto number = std::ranges::find(columns_, type::number, &column::holds);
    const auto label = std::ranges::find_if(columns_, [](const column& one) {
        return one.holds != type::other && one.holds != type::number && !one.sparse;
    });
    if (number == columns_.end() || label == columns_.end()) return;
    const auto values = labels_in(table, static_cast<std::size_t>(number - columns_.begin()));
    const auto labels = labels_in(table, static_cast<std::size_t>(label - columns_.begin()));
    for (const std::size_t i :
         statistic_rows(labels, values, label->recurs && !label->sorts, table.is_sampled_whole()))
        statistics_.insert(table.sample_lines[i]);
}

void row_profile::clean(layout& table) const {
    row_profile trial = *this;
    std::vector<std::vector<std::string>> kept;
    for (std::size_t i = 0; i < table.sample.size(); ++i) {
        const auto below = [&](std::size_t j) {
            return i + 1 < table.sample.size() && j < table.sample[i + 1].size()
                       ? table.sample[i + 1][j]
                       : "";
        };
        const std::vector<std::string_view> cells(table.sample[i].begin(), table.sample[i].end());
        if (trial.judge(cells, table.sample_lines[i], below) == row_kind::data)
            kept.push_back(std::move(table.sample[i]));
    }
    table.sample = std::move(kept);
    table.sample_lines.clear();
}

bool row_profile::column::is_broken_by(std::string_view cell) const {
    // A label such as +3s or 95% has few letters or none, but is no date, number or code.
    if (cell.starts_with('+') || cell.starts_with("\xC2\xB1") || cell.ends_with('%') ||
        (cell.starts_with('-') && !is_digit(cell.back())))
        return true;
    if (holds == type::code) return !has_digit(cell) || (!spaced && is_phrase(cell));
    if (holds == type::serial) return is_wordy(cell) || is_phrase(cell);
    constexpr std::size_t shortest_time = 4;  // as 8:30
    const bool odd = is_wordy(cell) || is_phrase(cell) ||
                     (cell.size() < shortest_time && !column_number(std::string(cell)));
    return odd && !(readable ? read_time(cell).has_value() : looks_like_time(std::string(cell)));
}

void row_profile::weigh_label(std::size_t j, std::string_view cell, evidence& found) const {
    const column& own = columns_[j];
    ++found.labels;
    if (own.recurs && !found.novel && !own.labels.contains(cell) && !has_digit(cell))
        found.novel = j;
    if (own.sorts) return;
    found.keys += own.holds != type::word ? 1 : 0;
    const bool has_word = own.holds == type::word ? is_wordy(cell) : own.is_broken_by(cell);
    const bool is_broken =
        (has_word && own.holds != type::word && !(own.sparse && found.labels > 1)) ||
        (!own.identifies && extends(cell, own.last));
    if (is_broken && cell != own.last && !found.broken && !is_fault_word(std::string(cell)) &&
        kind_of(cell, missing_) != cell_kind::missing)
        found.broken = j;
    // A row of statistics may have whole numbers after its label.
    found.vouched = found.vouched || (own.identifies && own.holds != type::word && !is_broken &&
                                      !(own.holds == type::serial && found.broken));
    if (has_word && !(own.sparse && found.vouched) && !own.names_statistics &&
        is_word_for_total(cell))
        found.names_total = true;
}

row_profile::evidence row_profile::weigh(row cells) const {
    evidence found;
    std::string_view first_word;
    for (std::size_t j = 0; j < std::min(cells.size(), columns_.size()); ++j) {
        const std::string_view cell = cells[j];
        if (cell.empty() || columns_[j].holds == type::other) continue;
        // A stray label with its own number, after the readings, is of a small table beside this
        // one.
        if (columns_[j].sparse && found.numbers > 0 && j + 1 < cells.size() &&
            has_digit(cells[j + 1]))
            continue;
        if (columns_[j].holds != type::number) {
            weigh_label(j, cell, found);
        } else if (!is_wordy(cell) || kind_of(cell, missing_) == cell_kind::number) {
            found.numbers += has_digit(cell) ? 1U : 0U;
        } else if (kind_of(cell, missing_) == cell_kind::text) {
            if (found.words++ == 0) first_word = cell;
            found.names_total = found.names_total || is_word_for_total(cell);
            found.words_differ = found.words_differ || cell != first_word;
            found.has_fault = found.has_fault || is_fault_word(std::string(cell));
        }
    }
    return found;
}

bool row_profile::repeats_header(row cells) const {
    return std::ranges::any_of(headers_, [&](const std::vector<std::string>& header) {
        for (std::size_t j = 0; j < std::max(cells.size(), header.size()); ++j)
            if (!same_words(j < cells.size() ? cells[j] : "", j < header.size() ? header[j] : ""))
                return false;
        return true;
    });
}

/// A lone phrase is a note, and so is a lone word on a line that has no other cells.
bool row_profile::is_lone_note(row cells, const evidence& found, const cell_below& below) const {
    const auto is_filled = [](std::string_view cell) { return !cell.empty(); };
    if (columns_.size() == 1 || std::ranges::count_if(cells, is_filled) > 1) return false;
    if (found.broken && is_phrase(cells[*found.broken])) return true;
    const column& first = columns_[0];
    if (first.holds != type::word)
        return cells.size() == 1 &&
               (is_phrase(cells[0]) || (is_wordy(cells[0]) && !has_digit(cells[0])));
    return is_phrase(cells[0]) && !first.labels.contains(cells[0]) &&
           (!first.sorts || cells.size() == 1) && below(0) != to_utf8(cells[0]);
}

/// A reading may lack its date or number. But then it has no strange words, and rows that have them
/// are on both sides of it.
bool row_profile::lacks_key(row cells, std::size_t line, const evidence& found,
                            const cell_below& below) const {
    if (!key_ || *key_ >= cells.size() || !cells[*key_].empty() || found.keys > 0 ||
        found.has_fault)
        return false;
    return found.novel || found.words > 0 || !has_data_ ||
           (line > columns_[*key_].last_line && below(*key_).empty());
}

row_kind row_profile::kind_of_row(row cells, std::size_t line, const cell_below& below) const {
    if (repeats_header(cells)) return row_kind::header;
    if (keeps_odd_rows_) return row_kind::data;
    const evidence found = weigh(cells);
    // A label that goes on in the next row names a subgroup, however odd it is.
    const auto is_odd = [&](std::optional<std::size_t> j) {
        return j && !found.vouched && (columns_[*j].identifies || below(*j) != to_utf8(cells[*j]));
    };
    const bool odd = found.names_total || is_odd(found.broken);
    if (found.numbers > 0) {
        const bool sums_up = statistics_.contains(line) && !found.vouched;
        return odd || sums_up || lacks_key(cells, line, found, below) ? row_kind::figures
                                                                      : row_kind::data;
    }
    if (found.vouched || found.has_fault) return row_kind::data;
    if (is_lone_note(cells, found, below)) return row_kind::note;
    if (found.words == 0)
        return odd || (found.labels > 0 && lacks_key(cells, line, found, below)) ? row_kind::note
                                                                                 : row_kind::data;

    // Words stand in place of all its numbers. If its labels are in order, they are failed
    // readings.
    const bool unlabelled =
        found.labels == 0 && (found.words_differ || (has_labels_ && !has_data_));
    if (!unlabelled && !is_odd(found.broken) && (found.keys > 0 || !is_odd(found.novel)))
        return row_kind::data;
    return has_data_ ? row_kind::heading : row_kind::header;
}

row_kind row_profile::judge(row cells, std::size_t line, const cell_below& below) {
    const row_kind kind = kind_of_row(cells, line, below);
    if (kind == row_kind::header && !has_data_) headers_.emplace_back(cells.begin(), cells.end());
    if (kind != row_kind::data) return kind;
    has_data_ = true;
    for (const std::size_t j : watched_)
        if (j < cells.size() && !cells[j].empty() && columns_[j].holds != type::number)
            columns_[j].last = cells[j];
    return kind;
}

}  // namespace cli
