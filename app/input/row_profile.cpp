#include "input/row_profile.hpp"

#include "input/levels.hpp"
#include "input/table_guess.hpp"
#include "input/times.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace cli {
namespace {

/// The share of a column's cells that must agree for it to have a type. In a short table the rows
/// that are not data may be a third of all.
constexpr double agreeing = 0.6;

/// By how many the cell's letters outnumber its digits.
std::ptrdiff_t excess_letters(std::string_view cell) {
    std::ptrdiff_t balance = 0;
    for (const char c : cell) {
        const auto byte = static_cast<unsigned char>(c);
        const bool letter = byte >= 0xC0 || ((byte | 0x20U) >= 'a' && (byte | 0x20U) <= 'z');
        balance += letter ? 1 : c >= '0' && c <= '9' ? -1 : 0;
    }
    return balance;
}

/// Whether the cell is words, and not a number, a date or a code.
bool is_wordy(std::string_view cell) {
    return excess_letters(cell) > 0;
}

bool has_digit(std::string_view cell) {
    return cell.find_first_of("0123456789") != std::string_view::npos;
}

bool is_phrase(std::string_view cell) {
    return cell.find(' ') != std::string_view::npos && excess_letters(cell) >= 0;
}

/// Where every row is labelled by a word, or has a date, a row of totals has their shape, and only
/// its label gives it away.
bool is_word_for_total(std::string_view cell) {
    constexpr std::string_view words =
        "|total|totals|subtotal|subtotals|sub-total|sub total|grand total|sum|mean|grand "
        "mean|average|avg"
        "|stdev|stddev|std dev|st dev|standard "
        "deviation|variance|median|minimum|maximum|overall|summe"
        "|zwischensumme|gesamt|gesamtergebnis|ergebnis|mittelwert|somme|moyenne|totale|totaal"
        "|\xE5\x90\x88\xE8\xA8\x88|\xE5\x90\x88\xE8\xAE\xA1|";
    if (cell.size() > words.size() || has_digit(cell)) return false;
    std::string text = lower_case(cell);
    std::erase_if(text, [](char c) { return c == ':' || c == '.' || c == '*' || c == '|'; });
    return words.find("|" + text + "|") != std::string_view::npos;
}

/// Whether the cell is this label with a word added, as "A Total" is under the rows of A.
bool extends(std::string_view cell, const std::string& label) {
    if (label.empty() || cell.size() <= label.size() + 1) return false;
    const std::size_t added = cell.size() - label.size() - 1;
    return (cell.starts_with(label) && cell[label.size()] == ' ' &&
            is_wordy(cell.substr(label.size()))) ||
           (cell.ends_with(label) && cell[added] == ' ' && is_wordy(cell.substr(0, added)));
}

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

std::size_t decimals_of(std::string_view cell) {
    const std::size_t mark = cell.find_last_of(".,");
    return mark == std::string_view::npos ? 0 : cell.size() - mark - 1;
}

/// The numbers so far in one column.
struct running_sum {
    double sum = 0;
    double count = 0;
    double largest = 0;
    std::size_t decimals = 0;

    void add(double value, std::string_view cell) {
        *this = {sum + value, count + 1, std::max(largest, std::abs(value)),
                 std::max(decimals, decimals_of(cell))};
    }

    /// Whether the cell is their sum, or their mean to more digits than they have. A sum must stand
    /// out, since one of the usual size may be a coincidence.
    bool is_summed_up_by(double value, std::string_view cell) const {
        const double rounding = 0.51 * std::pow(0.1, static_cast<double>(decimals_of(cell)));
        return count >= 3 &&
               ((std::abs(value) > 2 * largest && std::abs(value - sum) <= rounding) ||
                (decimals_of(cell) > decimals && std::abs(value - sum / count) <= rounding));
    }
};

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

void row_profile::learn(const layout& table, std::size_t j, bool may_count,
                        const read_options& options) {
    column& own = columns_[j];
    std::map<type, double> counts;
    std::map<std::string_view, std::size_t> uses;
    std::vector<std::size_t> wholes;
    double filled = 0;
    for (const auto& cells : table.sample) {
        const cell_kind kind = j < cells.size() ? kind_of(cells[j], missing_) : cell_kind::missing;
        if (kind == cell_kind::missing) continue;
        const std::string& cell = cells[j];
        ++filled;
        ++uses[cell];
        ++counts[kind == cell_kind::number && options.how.time_format.empty() ? type::number
                 : looks_like_time(cell, options.how.time_format)             ? type::time
                 : kind == cell_kind::number                                  ? type::number
                 : has_digit(cell)                                            ? type::code
                                                                              : type::word];
        if (const auto whole = column_number(cell)) wholes.push_back(*whole);
        if (kind == cell_kind::text && std::ranges::any_of(cells, [](const auto& one) {
                return rough_value(one).has_value();
            }))
            own.labels.insert(cell);
    }
    own.holds = filled > 0 ? type::word : type::other;
    for (const auto& [one, count] : counts)
        if (count > agreeing * filled) own.holds = one;
    const auto whole_count = static_cast<double>(wholes.size());
    // Two numbers are always in order.
    if (may_count && whole_count > agreeing * filled && wholes.size() > 2 && is_serial(wholes))
        own.holds = type::serial;
    const std::string typical(uses.empty() ? ""
                                           : std::next(uses.begin(), std::ssize(uses) / 2)->first);
    // Times of day read as durations, and so as numbers.
    if (may_count && own.holds == type::number && looks_like_time(typical)) own.holds = type::time;
    own.readable = read_time(typical).has_value();
    if (const bool is_key =
            own.holds == type::time || own.holds == type::serial || own.holds == type::code;
        is_key && !own.sorts && !key_ && has_no_gaps(labels_in(table, j)))
        key_ = j;
    own.sparse = 2 * filled < static_cast<double>(table.sample.size());
    const auto singles = static_cast<double>(
        std::ranges::count_if(uses, [](const auto& one) { return one.second == 1; }));
    own.identifies = singles > agreeing * filled;
    own.spaced =
        2 * std::ranges::count_if(uses, [](const auto& one) { return is_phrase(one.first); }) >
        std::ssize(uses);
    own.recurs = filled - singles > agreeing * filled;
    // Labels are often written once for their rows, but cells beside the table have no heading.
    const bool beside =
        j >= table.names.size() ? !table.names.empty() || j > 0 : table.names[j].empty() && j > 0;
    if (own.sparse && (beside || own.holds == type::number)) own.holds = type::other;
}

/// Where the labels are words, their shape says little. But rows of statistics show by their
/// arithmetic, or as several strange labels at one end of the table.
void row_profile::find_statistics(const layout& table) {
    const auto number = std::ranges::find(columns_, type::number, &column::holds);
    const auto label = std::ranges::find_if(columns_, [](const column& one) {
        return one.holds != type::other && one.holds != type::number && !one.sparse;
    });
    if (number == columns_.end() || label == columns_.end()) return;
    const auto values = labels_in(table, static_cast<std::size_t>(number - columns_.begin()));
    const auto labels = labels_in(table, static_cast<std::size_t>(label - columns_.begin()));
    const auto is_lone = [&](const std::string& one) {
        return std::ranges::count(labels, one) == 1 && (one.empty() || is_wordy(one));
    };
    running_sum all;
    running_sum group;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const auto value = rough_value(values[i]);
        if (!value) continue;
        const bool follows_one =
            i > 0 && statistics_.contains(table.sample_lines[i - 1]) && !label->identifies;
        if ((all.is_summed_up_by(*value, values[i]) || group.is_summed_up_by(*value, values[i]) ||
             follows_one) &&
            is_lone(labels[i])) {
            statistics_.insert(table.sample_lines[i]);
            continue;
        }
        if (i > 0 && labels[i] != labels[i - 1] && !labels[i].empty()) group = {};
        all.add(*value, values[i]);
        group.add(*value, values[i]);
    }
    if (!label->recurs || label->sorts) return;
    const auto top =
        static_cast<std::size_t>(std::ranges::find_if_not(labels, is_lone) - labels.begin());
    const auto bottom = static_cast<std::size_t>(
        std::find_if_not(labels.rbegin(), labels.rend(), is_lone) - labels.rbegin());
    if (std::any_of(labels.data() + top, labels.data() + labels.size() - bottom, is_lone)) return;
    // One such label alone may be a subgroup that the file has cut short.
    for (std::size_t i = 0; i < labels.size(); ++i)
        if ((top > 1 && i < top) ||
            (bottom > 1 && i + bottom >= labels.size() && table.is_sampled_whole()))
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
    if (has_word && !(own.sparse && found.vouched) && is_word_for_total(cell) && cell != own.last)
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

row_kind row_profile::kind_of_row(row cells, std::size_t line, const cell_below& below) const {
    if (repeats_header(cells)) return row_kind::header;
    if (keeps_odd_rows_) return row_kind::data;
    const evidence found = weigh(cells);
    // A label that goes on in the next row names a subgroup, however odd it is.
    const auto is_odd = [&](std::optional<std::size_t> j) {
        return j && !found.vouched && (columns_[*j].identifies || below(*j) != to_utf8(cells[*j]));
    };
    // A reading may lack its date or number, but then it has no strange words, and rows with them
    // are on both sides.
    const bool keyless = key_ && *key_ < cells.size() && cells[*key_].empty() && !found.vouched &&
                         !found.has_fault && found.keys == 0 &&
                         (found.novel || found.words > 0 || !has_data_ || below(*key_).empty());
    if (found.numbers > 0)
        return keyless || found.names_total || (statistics_.contains(line) && !found.vouched) ||
                       is_odd(found.broken)
                   ? row_kind::figures
                   : row_kind::data;
    if (found.vouched || found.has_fault) return row_kind::data;
    const auto filled =
        std::ranges::count_if(cells, [](std::string_view one) { return !one.empty(); });
    const column& first = columns_[0];
    // A lone phrase is a note, and so is a lone word on a line that has no other cells.
    if (filled == 1 && columns_.size() > 1 &&
        (first.holds != type::word
             ? cells.size() == 1 &&
                   (is_phrase(cells[0]) || (is_wordy(cells[0]) && !has_digit(cells[0])))
             : is_phrase(cells[0]) && !first.labels.contains(cells[0]) &&
                   (!first.sorts || cells.size() == 1) && is_odd(0)))
        return row_kind::note;
    if (found.words == 0)
        return is_odd(found.broken) ||
                       (found.broken && is_phrase(cells[*found.broken]) && filled == 1) ||
                       (keyless && found.labels > 0) || found.names_total
                   ? row_kind::note
                   : row_kind::data;
    const bool unlabelled =
        found.labels == 0 && (found.words_differ || (has_labels_ && !has_data_));
    if (!unlabelled && !is_odd(found.broken) && !is_odd(found.novel)) return row_kind::data;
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
