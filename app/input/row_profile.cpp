#include "input/row_profile.hpp"

#include "input/table_guess.hpp"
#include "input/times.hpp"

namespace cli {
namespace {

/// Whether a label has a word for a sum or a mean, as "A Total" does.
bool names_total(std::string_view cell) {
    constexpr std::string_view words =
        "total totals subtotal subtotals sub-total sum mean average avg overall summe gesamt "
        "zwischensumme gesamtergebnis ergebnis mittelwert durchschnitt somme moyenne totale "
        "totaal suma promedio итого всего среднее 合計 合计 平均";
    for (std::size_t at = 0, end = 0; at < cell.size(); at = end + 1) {
        const std::string_view word =
            cell.substr(at, (end = std::min(cell.find(' ', at), cell.size())) - at);
        if (word.size() > 2 && !has_digit(word) &&
            is_among(lower_case(word.substr(0, word.find_last_not_of(":.*") + 1)), words))
            return true;
    }
    return false;
}

/// Whether a label is a word for another statistic or a limit. Several of these are names too.
bool names_figure(std::string_view cell) {
    constexpr std::string_view figures =
        "min max minimum maximum lowest highest n count range median variance sd stdev stddev "
        "standarddeviation cv rsd cp cpk target nominal tolerance tol usl lsl ucl lcl soll "
        "sollwert toleranz anzahl";
    if (has_digit(cell) || cell.starts_with('#')) return false;
    std::string word = lower_case(cell);
    std::erase_if(word, [](char c) { return c > 0 && c < 'a'; });
    return is_among(word, figures);
}

std::string_view cell_at(row_profile::row cells, std::size_t column) {
    return column < cells.size() ? cells[column] : std::string_view();
}

/// Whether so many of the cells pass that the column has a type. In a short table the rows that are
/// not data may be a third of all.
template <std::predicate<const std::string&> Test>
bool mostly(const std::vector<std::string>& cells, Test test) {
    constexpr std::size_t enough = 100;  // more would only take time
    const std::span some(cells.data(), std::min(cells.size(), enough));
    return 5 * std::ranges::count_if(some, test) > 3 * std::ssize(some);
}

bool is_whole(const std::string& cell) {
    return column_number(cell).has_value();
}

/// The columns of numbers, but for a first one of whole numbers or times, which may count the rows.
std::vector<std::size_t> likely_values(const layout& table) {
    std::vector<std::size_t> found;
    for (std::size_t j = 0; j < table.width; ++j)
        if (mostly(table.cells_in(j),
                   [](const auto& cell) { return kind_of(cell) != cell_kind::text; }) &&
            (j > 0 || !mostly(table.cells_in(0), [](const auto& cell) {
                 return is_whole(cell) || looks_like_time(cell);
             })))
            found.push_back(j);
    return found.empty() ? std::vector<std::size_t>{0} : found;
}

}  // namespace

row_profile::row_profile(const layout& table, const column_choice& choice,
                         const read_options& options)
    : width_(table.width),
      values_(choice.values.empty() ? likely_values(table) : choice.values),
      headers_(table.headers),
      missing_(options.how.missing),
      of_words_(!options.how.events.empty() || options.how.intervals),
      keeps_odd_rows_(options.how.odd_rows == "keep") {
    constexpr std::size_t most_labels = 8;  // a wide table's first ones tell as much as all
    layout numbers{.width = width_};
    std::size_t decimals = 0;
    for (const auto& cells : table.sample)
        if (reading_in(std::vector<std::string_view>(cells.begin(), cells.end())))
            numbers.sample.push_back(cells);
    sampled_ = numbers.sample.size();
    // The statistics at the foot may have more decimals than the readings.
    const std::vector<std::string> readings = numbers.cells_in(values_[0]);
    for (std::size_t i = 0; 2 * i < sampled_; ++i)
        decimals = std::max(decimals, decimals_of(readings[i]));
    totals = running_totals(decimals);
    hashes_label_ =
        mostly(numbers.cells_in(0), [](const auto& cell) { return has_comment_mark(cell); });
    begins_with_text_ = mostly(numbers.cells_in(0), [](const auto& cell) {
        return kind_of(cell) == cell_kind::text && !looks_like_time(cell);
    });
    const std::set<std::size_t> values(values_.begin(), values_.end());
    for (std::size_t j = 0; j < width_; ++j) {
        const bool splits = std::ranges::count(choice.by, j) > 0;
        const bool sorts = splits || j == choice.stage ||
                           std::ranges::count(choice.where, j, &row_filter::column) > 0;
        const bool groups = splits || j == choice.group;
        if (!values.contains(j) && (groups || sorts || labels_.size() < most_labels))
            learn(numbers,
                  {.place = j, .name = table.name_of(j), .groups = groups, .sorts = sorts});
    }
}

void row_profile::learn(const layout& table, column own) {
    std::vector<std::string> cells = table.cells_in(own.place);
    std::erase(cells, "");
    // Labels are often written once for their rows, but notes beside the table say nothing of a
    // row.
    if (2 * cells.size() < sampled_ && own.place > values_[0] && !own.groups) return;
    for (const std::string& cell : cells) ++own.uses[cell];
    constexpr std::size_t fewest = 5;  // rows, to show that blanks are not the custom
    own.is_full =
        (own.groups || !own.sorts) && cells.size() >= fewest && 4 * cells.size() > 3 * sampled_;
    own.identifies = mostly(cells, [&](const auto& cell) { return own.uses[cell] == 1; });
    own.spaced =
        mostly(cells, [](const auto& cell) { return cell.find(' ') != std::string::npos; });
    own.is_time = mostly(cells, [&](const auto& cell) { return read_time(cell).has_value(); });
    const bool counts = (own.place < values_[0] || own.groups) && mostly(cells, is_whole);
    const auto is_code = [](const auto& cell) { return has_digit(cell) && !rough_value(cell); };
    if (own.is_time || (counts && own.identifies))
        own.holds = type::key;
    else if (counts || mostly(cells, is_code))
        own.holds = type::code;
    else if (!own.groups && own.place > values_[0] && mostly(cells, has_digit))
        return;  // these are other measurements
    labels_.push_back(std::move(own));
}

void row_profile::clean(layout& table) const {
    row_profile trial = *this;
    std::vector<std::vector<std::string>> kept;
    for (auto one = table.sample.begin(); one != table.sample.end(); ++one) {
        const auto below = [&](std::size_t j, const cell_test& test) {
            return std::any_of(one + 1, table.sample.end(),
                               [&](const auto& next) { return j < next.size() && test(next[j]); });
        };
        const std::vector<std::string_view> cells(one->begin(), one->end());
        if ((has_comment_mark(cells[0]) && is_comment(cells)) ||
            (!trial.is_plainly_data(cells) && trial.judge(cells, below) != row_kind::data))
            continue;
        trial.totals.add(rough_value(cell_at(cells, values_[0])).value_or(std::nan("")));
        kept.push_back(std::move(*one));
    }
    table.sample = std::move(kept);
}

bool row_profile::column::fits(std::string_view cell) const {
    // A label such as +3s or 95% has a digit, but is no code.
    const bool is_limit = cell.starts_with('+') || cell.starts_with('-') || cell.starts_with("±") ||
                          cell.ends_with('%');
    const bool is_phrase = cell.find(' ') != std::string_view::npos;
    return has_digit(cell) && !is_limit &&
           (!is_phrase || (is_time ? read_time(cell).has_value() : spaced));
}

std::size_t row_profile::column::uses_of(std::string_view cell) const {
    const auto found = uses.find(cell);
    return found == uses.end() ? 0 : found->second;
}

/// The first of the row's values that is a number, or for trials, an outcome.
std::optional<std::string_view> row_profile::reading_in(row cells) const {
    for (const std::size_t j : values_)
        if (const cell_kind kind = kind_of(cell_at(cells, j), missing_);
            kind == cell_kind::number || (of_words_ && kind == cell_kind::text))
            return cells[j];
    return std::nullopt;
}

/// Whether a row's first cell may be marked as a comment. #45 is a label, and #DIV/0! an error.
bool row_profile::is_marked(std::string_view cell) const {
    return has_comment_mark(cell) && !(begins_with_text_ && cell.size() > 1 && is_digit(cell[1])) &&
           !(hashes_label_ && !cell.starts_with("# ")) && !is_fault_word(cell) &&
           kind_of(cell) != cell_kind::missing && !cell.starts_with("###");
}

bool row_profile::is_comment(row cells) const {
    // No time or number begins with a mark and a space, but a label may.
    const bool spaced = cells[0].find(' ') <= 2 || cells[0].size() == 1;
    return is_marked(cells[0]) &&
           (!reading_in(cells) || cells.size() > width_ || (spaced && !begins_with_text_));
}

bool row_profile::repeats_header(row cells) const {
    return std::ranges::any_of(headers_, [&](const std::vector<std::string>& header) {
        for (std::size_t j = 0; j < std::max(cells.size(), header.size()); ++j)
            if (!same_words(cell_at(cells, j), j < header.size() ? header[j] : "")) return false;
        return true;
    });
}

void row_profile::weigh_label(const column& own, std::string_view cell, evidence& found) const {
    const auto note = [&own](const column*& first) { first = first != nullptr ? first : &own; };
    if (cell.empty()) {
        if (own.is_full && (own.groups || own.holds != type::word)) note(found.blank);
        if (own.is_full) note(found.fresh);
        return;
    }
    ++found.labels;
    // A new chart's label may come at any time, but its column's name begins another table.
    if (own.sorts && (!own.groups || same_words(cell, own.name))) note(found.fresh);
    if (own.sorts || own.known.contains(cell)) return;
    if (names_total(cell) || names_figure(cell)) {
        note(found.named);
    } else if (own.holds == type::word) {
        note(found.fresh);
    } else if (own.fits(cell)) {
        found.has_key = true;
        // A row of statistics may have whole numbers after its label.
        found.vouched = found.vouched ||
                        (own.identifies &&
                         (own.is_time || (found.named == nullptr && found.stranger == nullptr)));
    } else if (kind_of(cell, missing_) != cell_kind::missing && !is_fault_word(cell)) {
        note(found.stranger);
    }
}

row_kind row_profile::in_doubt(std::string why) {
    doubt_ = std::move(why);
    return row_kind::doubtful;
}

row_kind row_profile::kind_of_named(const column& own, std::string_view cell, agreement agrees,
                                    bool vouched) {
    const bool provable = names_total(cell);
    if (agrees >= (totals.follows_mark() ? agreement::extreme : agreement::possible) &&
        (provable || totals.follows_mark()))
        return row_kind::total;
    // An operator may be called Max and a lot N, and all of a table's rows may be averages.
    // Subtotals are at most a third of its rows.
    const std::size_t uses = own.uses_of(cell);
    const bool is_name = !provable && !totals.follows_mark() &&
                         (uses > 1 || (cell.size() == 1 && agrees == agreement::none));
    if (vouched || (own.holds == type::word && (is_name || 5 * uses >= 2 * sampled_)))
        return row_kind::data;
    return in_doubt(in_quotes(cell) + " may label a statistic or a limit, but nothing proves it");
}

row_kind row_profile::kind_of_figures(row cells, const evidence& found, const search_below& below) {
    if (keeps_odd_rows_) return row_kind::data;
    const agreement agrees = totals.compare(cell_at(cells, values_[0]));
    if (found.named != nullptr)
        return kind_of_named(*found.named, cells[found.named->place], agrees, found.vouched);
    if (is_marked(cells[0]))
        return in_doubt(in_quotes(cells[0]) + " may begin a comment or be a label");
    if (!found.vouched &&
        (found.stranger != nullptr || (found.fresh != nullptr && !found.fresh->sorts)) &&
        agrees == agreement::certain)
        return row_kind::total;
    if (found.blank != nullptr && found.blank->groups)
        return in_doubt("the row has no label, where the others each have their own");
    // Among words that recur, a new one is odd only if its number is also the least or the like.
    const bool may_sum_up = found.fresh != nullptr && !found.fresh->sorts &&
                            !found.fresh->identifies && agrees != agreement::none;
    const column* odd = found.stranger;
    if (odd == nullptr && !found.has_key)
        odd = found.blank == nullptr && may_sum_up ? found.fresh : found.blank;
    if (odd == nullptr || found.vouched) return row_kind::data;

    // A strange label is a reading's if it recurs, or if it has readings on both sides.
    const std::string_view cell = cell_at(cells, odd->place);
    const auto goes_on = [&](std::string_view next) {
        return odd->fits(next) || odd->uses_of(next) > 1 || (!cell.empty() && next == cell);
    };
    const bool may_be_label =
        cell.empty() || (odd->holds != type::key && (found.blank == nullptr || found.has_key));
    if (may_be_label && (agrees < agreement::possible || odd->holds == type::word) &&
        (odd->uses_of(cell) > 1 || (totals.has_rows() && below(odd->place, goes_on))))
        return row_kind::data;
    return in_doubt(
        (cell.empty() ? "a blank" : in_quotes(cell)) +
        " is unlike the labels of the other rows, so the number beside it may be no reading");
}

/// For a row with no number to chart.
row_kind row_profile::kind_of_words(row cells, const evidence& found) const {
    std::set<std::string_view> words;
    for (const std::size_t j : values_)
        if (kind_of(cell_at(cells, j), missing_) == cell_kind::text) words.insert(cells[j]);
    if (cells.empty() || found.vouched || std::ranges::any_of(words, is_fault_word))
        return row_kind::data;
    const auto is_unused = [&](const column* own) {
        return own != nullptr && !cell_at(cells, own->place).empty() &&
               own->uses_of(cells[own->place]) < (own == found.fresh ? 1U : 2U);
    };
    const bool odd = is_unused(found.named) || is_unused(found.stranger);
    const auto filled =
        std::ranges::count_if(cells, [](std::string_view cell) { return !cell.empty(); });
    const bool is_phrase = cells[0].find(' ') != std::string_view::npos;
    // A lone phrase is a note, and so is a lone word on a line that has no other cells.
    if (width_ > 1 && filled == 1 && kind_of(cells[0], missing_) == cell_kind::text &&
        !found.has_key &&
        (cells.size() == 1 ? is_phrase || !has_digit(cells[0])
                           : is_phrase && is_unused(found.fresh) && !found.fresh->sorts))
        return row_kind::note;
    if (words.empty()) return odd ? row_kind::note : row_kind::data;

    // Words stand in place of its numbers. If its labels are in order, or no row has numbers, they
    // are failed readings.
    const bool unlabelled =
        found.labels == 0 && (words.size() > 1 || (!labels_.empty() && !totals.has_rows()));
    if (sampled_ == 0 || (!unlabelled && !odd &&
                          (found.has_key || !is_unused(found.fresh) || found.fresh->identifies)))
        return row_kind::data;
    return totals.has_rows() ? row_kind::heading : row_kind::header;
}

row_kind row_profile::judge(row cells, const search_below& below) {
    constexpr std::size_t most_known = 10'000;  // so that memory does not grow with the file
    if (repeats_header(cells)) return row_kind::header;
    evidence found;
    for (const column& own : labels_) weigh_label(own, cell_at(cells, own.place), found);
    const bool has_reading = reading_in(cells).has_value();
    const row_kind kind =
        has_reading ? kind_of_figures(cells, found, below) : kind_of_words(cells, found);
    if (kind == row_kind::header) headers_.emplace_back(cells.begin(), cells.end());
    if (kind == row_kind::total || kind == row_kind::doubtful) totals.mark();
    for (column& own : labels_)
        if (kind == row_kind::data && has_reading && !own.identifies &&
            own.known.size() < most_known &&
            (own.holds == type::word || !own.fits(cell_at(cells, own.place))))
            own.known.emplace(cell_at(cells, own.place));
    return kind;
}

}  // namespace cli
