#include "input/row_reader.hpp"

#include "input/numbers.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cli {

row_reader::row_reader(byte_source& source, const read_options& options)
    : lines_(source, options.growing),
      hints_(hints_of(options)),
      layout_(find_layout(lines_, hints_)),
      columns_(named_columns(layout_, source.name(), options)),
      splitter_(layout_.delimiter == 0 ? single_column : layout_.delimiter),
      digests_(options.continues),
      is_file_(source.is_file()),
      from_workbook_(options.from_workbook),
      warns_of_hidden_(options.how.hidden_rows.empty()),
      warns_of_rows_(options.rows_are_remembered),
      profile_(layout_, columns_, options),
      ledger_(layout_.top),
      blank_rows_(layout_.blank_rows) {
    complete_choice(layout_, source.name(), options, columns_);
    labels_.resize(columns_.filled.size());
    sifts_ = from_workbook_ || !columns_.where.empty();
    if (layout_.width > 1 && std::ranges::count(columns_.values, layout_.width - 1) > 0 &&
        !digests_ && !sifts_ && labels_.empty() && options.how.rows.empty())
        alike_from_ = profile_.careful_until();
    const auto hashed = std::ranges::count_if(
        layout_.sample, [](const auto& row) { return row[0].starts_with('#'); });
    hashes_label_ = 2 * hashed > std::ssize(layout_.sample);
}

// The next two functions run for every row. Unless they are inlined, the calls take a third of
// its time.
[[gnu::always_inline]] inline bool row_reader::is_blank_row() const {
    for (const auto field : splitter_.fields())
        if (!field.empty()) return false;
    return true;
}

[[gnu::always_inline]] inline bool row_reader::read_row() {
    std::size_t blanks_passed = 0;
    for (std::string_view line; layout_.width > 0 && lines_.next(line);) {
        last_line_ = row_line_ = lines_.number();
        if (const auto left_out = hints_.leaves_out(lines_, row_line_)) {
            ledger_.add(*left_out, lines());
            continue;
        }
        const bool may_decorate =
            !line.empty() && (line[0] == '#' || line[0] == '`' || line[0] == '/' ||
                              line.back() == '-' || line.back() == '=');
        if (may_decorate && is_comment(line)) {
            ledger_.add(fate::comment, lines());
            continue;
        }
        text_ = line;
        if (const auto outcome = splitter_.split(line);
            outcome != field_splitter::outcome::complete)
            finish_row(line, outcome);
        if (is_blank_row()) {
            ++blanks_passed;
            ledger_.add(fate::blank, lines());
            continue;
        }
        blank_rows_ += blanks_passed;
        ++count_;
        if (digests_) add_to_digest();
        return true;
    }
    return false;
}

bool row_reader::next() {
    if (held_) return next_held(*held_);
    while (read_row()) {
        const bool plain =
            !sifts_ && heading_ == 0 && profile_.is_plainly_data(splitter_.fields(), row_line_);
        if (const fate own = plain ? fate::charted : sift(); own != fate::charted) {
            ledger_.add(own, lines());
            continue;
        }
        if (plain && !labels_.empty()) fill_labels();
        ledger_.add_charted(last_line_ + 1 - row_line_);
        return true;
    }
    return false;
}

row_kind row_reader::judge() {
    if (profile_.is_plainly_data(splitter_.fields(), row_line_)) return row_kind::data;
    // Looking at the row below moves the lines, so this one is first copied.
    if (text_.data() != record_.data()) splitter_.split(text_ = record_ = text_);
    return profile_.judge(splitter_.fields(), row_line_,
                          [this](std::size_t column) { return cell_below(column); });
}

std::string row_reader::cell_below(std::size_t column) {
    std::string_view line;
    if (!lines_.next(line)) return "";
    const std::string below(line);
    lines_.unread(below + "\n", lines_.number() - 1);
    field_splitter splitter(layout_.delimiter);
    splitter.split(below);
    return column < splitter.fields().size() ? to_utf8(splitter.fields()[column]) : "";
}

/// What becomes of the present row. Whether it is data at all is settled before any filter.
fate row_reader::sift() {
    const row_kind kind = judge();
    if (kind == row_kind::heading && heading_ == 0) heading_ = row_line_;
    if (kind == row_kind::figures) figures_.add(lines());
    if (kind == row_kind::header) heading_ = 0;
    if (kind != row_kind::data) return kind == row_kind::header ? fate::header : fate::unlike;
    if (heading_ > 0)
        lines_.refuse(heading_,
                      " has words where the table has numbers, and rows follow it, so a second "
                      "table may begin there. Add --rows " +
                          std::to_string(hints_.rows.first) + "-" + std::to_string(heading_ - 1) +
                          " for the first, or --rows " + std::to_string(row_line_) +
                          "- for the second. If it is a failed reading, add --odd-rows keep");
    if (splitter_.fields().size() != layout_.width) check_ragged_row();
    fill_labels();
    if (!std::ranges::all_of(columns_.where,
                             [this](const row_filter& one) { return one.keeps(cell(one.column)); }))
        return fate::filtered;
    if (from_workbook_ && lines_.is_hidden(row_line_)) hidden_.add(lines());
    return fate::charted;
}

void row_reader::fill_labels() {
    for (std::size_t k = 0; k < labels_.size(); ++k) {
        const std::size_t column = columns_.filled[k];
        if (!cell(column).empty()) {
            labels_[k] = cell(column);
            continue;
        }
        blank_labels_ += k == 0 && !labels_[k].empty() ? 1U : 0U;
        splitter_.widen(layout_.width);
        splitter_.replace(column, labels_[k]);
    }
}

bool row_reader::next_held(std::vector<held_row>& rows) {
    if (rows.empty()) return false;
    row_line_ = rows.back().lines.first;
    last_line_ = rows.back().lines.last;
    record_ = std::move(rows.back().text);
    labels_ = std::move(rows.back().labels);
    rows.pop_back();
    splitter_.split(record_);
    const std::size_t counted = blank_labels_;
    fill_labels();
    blank_labels_ = counted;
    return true;
}

void row_reader::pass(std::uint64_t count) {
    const std::size_t first = lines_.number() + 1;
    const ledger before = ledger_;
    while (count_ < count && read_row()) {
        const row_kind kind = judge();
        if (kind == row_kind::data) fill_labels();
        heading_ = kind == row_kind::heading                            ? row_line_
                   : kind == row_kind::data || kind == row_kind::header ? 0
                                                                        : heading_;
    }
    (ledger_ = before).add(fate::earlier, {first, lines_.number()});
    blank_rows_ = blank_labels_ = 0;
}

void row_reader::close(std::size_t unused) {
    ledger_.add_charted(std::exchange(alike_, 0));
    ledger_.withdraw(fate::unread, unused);
    for (const held_row& one : held_.value_or(std::vector<held_row>()))
        ledger_.withdraw(fate::unread, one.lines.last + 1 - one.lines.first);
    const std::size_t first = lines_.number() + 1;
    try {
        for (std::string_view line; is_file_ && lines_.next(line);) {
        }
    } catch (const failure& fault) {
        layout_.warnings.push_back("the rest of the file could not be counted (" +
                                   std::string(fault.what()) + ")");
    }
    ledger_.add(fate::unread, {first, lines_.number()});
}

ledger row_reader::account() const {
    ledger all = ledger_;
    all.total = lines_.number();
    all.add_charted(alike_);
    if (!lines_.has_half_line()) return all;
    ++all.total;
    all.add(fate::unread, {all.total, all.total});
    return all;
}

void row_reader::reorder(const std::function<void()>& seen,
                         const std::function<std::vector<std::size_t>()>& order) {
    std::vector<held_row> all;
    while (next()) {
        seen();
        all.push_back({lines(), std::string(text_), labels_});
    }
    const std::vector<std::size_t> places = order();
    held_.emplace();
    alike_from_ = SIZE_MAX;
    for (auto place = places.rbegin(); place != places.rend(); ++place)
        held_->push_back(std::move(all[*place]));
}

bool row_reader::is_comment(std::string_view line) const {
    if (line.starts_with("//")) return true;
    if (!line.starts_with('#')) return is_decoration(line);
    // A spreadsheet's errors, such as #DIV/0!, begin with # too, and are no comments.
    const std::string_view first = line.substr(0, line.find_first_of(",;|\t"));
    const bool is_error = first.ends_with('!') || first.ends_with('?') ||
                          kind_of(first) == cell_kind::missing || first.starts_with("###");
    return line.starts_with("# ") || line == "#" || (!hashes_label_ && !is_error);
}

/// Adds the row to the digest of the input, a 64-bit FNV-1a hash.
void row_reader::add_to_digest() {
    constexpr std::uint64_t prime = 0x100000001b3U;
    constexpr std::size_t end_rows = 8;
    std::uint64_t own = prime;
    for (const char c : text_) {
        digest_ = (digest_ ^ static_cast<unsigned char>(c)) * prime;
        own = (own ^ static_cast<unsigned char>(c)) * prime;
    }
    digest_ *= prime;
    if (last_rows_.size() == end_rows) last_rows_.erase(last_rows_.begin());
    last_rows_.push_back(static_cast<std::uint32_t>(own ^ own >> 32U));
    if (count_ <= end_rows) first_rows_ = last_rows_;
    if (count_ <= opening_rows) opening_ = digest_;
    if (lines_.ends_in_line()) last_row_ = text_;
}

bool row_reader::completes(const std::string& open) const {
    if (open.empty() || !layout_.names.empty() || layout_.first_line.empty()) return false;
    field_splitter joined(layout_.delimiter);
    const std::string whole = open + layout_.first_line;
    return joined.split(whole) == field_splitter::outcome::complete &&
           joined.fields().size() == layout_.width &&
           (layout_.width > 1 || kind_of(whole) != cell_kind::text);
}

/// Joins further lines to one that ends inside quotes, or refuses the row.
void row_reader::finish_row(std::string_view line, field_splitter::outcome outcome) {
    record_ = line;
    // A quoted field may hold line ends, but one stray quote must not swallow the rows after it.
    for (int more = 0; outcome == field_splitter::outcome::open_quote; ++more) {
        if (more == 19 || !lines_.next(line) || record_.size() > longest_line)
            lines_.refuse(row_line_, ": a quotation mark is opened and not closed within 20 lines");
        outcome = splitter_.split((record_ += ' ') += line);
    }
    text_ = record_;
    last_line_ = lines_.number();
    if (outcome == field_splitter::outcome::too_wide)
        lines_.refuse(row_line_, ": more than the limit of " + count_of(most_columns, "column"));
}

void row_reader::check_ragged_row() const {
    const auto fields = splitter_.fields();

    const auto mismatch = [&] {
        return ": " + count_of(fields.size(), "field") + " where the table has " +
               std::to_string(layout_.width);
    };
    for (std::size_t j = layout_.width; j < fields.size(); ++j)
        if (!fields[j].empty())
            lines_.refuse(
                row_line_,
                mismatch() +
                    ". Is a delimiter or a decimal comma unquoted? See --delimiter and --decimal");
    // Between spaces an empty cell leaves no trace, so which one is missing cannot be told. That is
    // harmless only among the values of one subgroup.
    const std::size_t first_value =
        *std::min_element(columns_.values.begin(), columns_.values.end());
    const bool only_values_follow = columns_.values.size() > 1 && !columns_.names.summaries &&
                                    !columns_.reading.has_variables() &&
                                    first_value + columns_.values.size() == layout_.width &&
                                    fields.size() >= first_value;
    // A later input could be cut inside its first row, which would then shift its cells.
    if (digests_ && count_ == 1 && layout_.names.empty() && fields.size() < layout_.width)
        lines_.refuse(row_line_, mismatch() + ". Does the input begin inside a row?");
    if (layout_.delimiter == blanks && fields.size() < layout_.width && !only_values_follow)
        lines_.refuse(row_line_, mismatch() +
                                     ", and between spaces it is unclear which is missing. Write "
                                     "NA for it, or see --delimiter");
}

void row_reader::refuse_cell(std::size_t column, const std::string& cause) const {
    const std::string position = std::to_string(column + 1);
    const std::string title = column_title(layout_, column);
    lines_.refuse(row_line_, ", column " + position +
                                 (title == position ? "" : " (" + title + ")") + ": " + cause);
}

std::vector<std::string> row_reader::notes() const {
    std::vector<std::string> notes = layout_.notes;
    notes.insert(notes.end(), columns_.notes.begin(), columns_.notes.end());
    if (blank_rows_ > 0) notes.push_back(count_of(blank_rows_, "blank row") + " skipped");
    if (const std::size_t comments = ledger_[fate::comment].count; comments > 0)
        notes.push_back(count_of(comments, "comment line") + " skipped");
    if (const std::size_t more = ledger_[fate::header].count - layout_.top[fate::header].count;
        more > 0)
        notes.push_back(count_of(more, "further header line") + " skipped");
    if (const std::size_t unlike = ledger_[fate::unlike].count; unlike > 0)
        notes.push_back(count_of(unlike, "line") + " unlike the table skipped");
    return notes;
}

std::vector<std::string> row_reader::warnings() const {
    constexpr std::size_t most_ranges = 5;
    std::vector<std::string> all = layout_.warnings;
    all.insert(all.end(), columns_.warnings.begin(), columns_.warnings.end());
    if (figures_.count > 0)
        all.push_back(
            "rows were left out as totals, limits or the like, since their labels are unlike the "
            "others: " +
            figures_.phrase(most_ranges) + ". If they are readings, add --odd-rows keep");
    if (hidden_.count > 0 && warns_of_hidden_)
        all.push_back("rows that are hidden in the sheet were charted: " +
                      hidden_.phrase(most_ranges) + ". Add --hidden-rows skip, or keep");
    if (const ledger::part& outside = ledger_[fate::outside]; outside.count > 0 && warns_of_rows_)
        all.push_back("the saved chart reads only some lines, and left " +
                      outside.phrase(most_ranges) + ". --rows 1- reads them all");
    return all;
}

}  // namespace cli
