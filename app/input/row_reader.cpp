#include "input/row_reader.hpp"

#include "input/numbers.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cli {
namespace {

layout_hints hints_of(const read_options& options) {
    const ec::file_reading& how = options.how;
    layout_hints hints;
    for (const auto& [word, mark] : {std::pair{"comma", ','},
                                     {"semicolon", ';'},
                                     {"tab", '\t'},
                                     {"space", ' '},
                                     {"pipe", '|'},
                                     {"point", '.'}}) {
        if (how.delimiter == word) hints.delimiter = mark;
        if (how.decimal == word) hints.decimal = mark;
    }
    if (options.from_workbook) hints.delimiter = '\t';
    if (!how.header.empty()) hints.header = how.header == "yes";
    hints.skip = how.skip.value_or(0);
    hints.skip_is_remembered = options.skip_is_remembered;
    hints.missing = how.missing;
    hints.may_be_empty = options.saved;
    hints.wanted = options.columns.values;
    hints.wanted.insert(hints.wanted.end(), how.by.begin(), how.by.end());
    for (const auto* name : {&options.columns.group, &options.columns.label, &how.time, &how.stage})
        if (!name->empty()) hints.wanted.push_back(*name);
    for (const ec::found_column& one : how.found)
        if (!one.title.empty()) hints.wanted.push_back(one.title);
    return hints;
}

}  // namespace

row_reader::row_reader(byte_source& source, const read_options& options)
    : lines_(source, options.growing),
      layout_(find_layout(lines_, hints_of(options))),
      columns_(choose_columns(layout_, source.name(), options)),
      splitter_(layout_.delimiter == 0 ? single_column : layout_.delimiter),
      digests_(options.continues),
      blank_rows_(layout_.blank_rows) {
    std::vector<bool> holds_values(layout_.width);
    for (const std::size_t column : columns_.values) holds_values[column] = true;
    for (std::size_t j = 0; j < layout_.width && totals_.size() < 32; ++j) {
        const bool sorts = std::ranges::count(columns_.by, j) +
                               std::ranges::count(columns_.where, j, &row_filter::column) >
                           0;
        if (!holds_values[j]) totals_.emplace_back(layout_, j, sorts);
    }
    ends_in_values_ = layout_.width > 1 && holds_values.back() &&
                      columns_.group != layout_.width - 1 && !digests_ && columns_.where.empty();
    const auto hashed = std::ranges::count_if(
        layout_.sample, [](const auto& row) { return row[0].starts_with('#'); });
    hashes_label_ = 2 * hashed > std::ssize(layout_.sample);
}

// The next three functions run for every row. Unless they are inlined, the calls take a third of
// its time.
[[gnu::always_inline]] inline bool row_reader::is_blank_row() const {
    for (const auto field : splitter_.fields())
        if (!field.empty()) return false;
    return true;
}

[[gnu::always_inline]] inline bool row_reader::read_row() {
    std::size_t blanks_passed = 0;
    for (std::string_view line; layout_.width > 0 && lines_.next(line);) {
        row_line_ = lines_.number();
        const bool may_decorate =
            !line.empty() && (line[0] == '#' || line[0] == '`' || line[0] == '/' ||
                              line.back() == '-' || line.back() == '=');
        if (may_decorate && is_comment(line)) {
            ++comments_;
            continue;
        }
        text_ = line;
        if (const auto outcome = splitter_.split(line);
            outcome != field_splitter::outcome::complete)
            finish_row(line, outcome);
        if (is_blank_row()) {
            ++blanks_passed;
            continue;
        }
        blank_rows_ += blanks_passed;
        ++count_;
        if (digests_) add_to_digest();
        return true;
    }
    return false;
}

[[gnu::always_inline]] inline void row_reader::check_row() {
    for (total_watch& watch : totals_)
        if (watch.names_a_total(cell(watch.column()))) refuse_total(watch.column());
}

bool row_reader::next() {
    if (held_) return next_held(*held_);
    while (read_row()) {
        if (splitter_.fields().size() != layout_.width) check_ragged_row();
        if (!columns_.where.empty() && !is_kept()) continue;
        check_row();
        return true;
    }
    return false;
}

bool row_reader::next_held(std::vector<held_row>& rows) {
    if (rows.empty()) return false;
    row_line_ = rows.back().line;
    record_ = std::move(rows.back().text);
    rows.pop_back();
    splitter_.split(record_);
    return true;
}

void row_reader::pass(std::uint64_t count) {
    while (count_ < count && read_row()) {
    }
    blank_rows_ = comments_ = 0;
}

void row_reader::reorder(const std::function<void()>& seen,
                         const std::function<std::vector<std::size_t>()>& order) {
    std::vector<held_row> all;
    while (next()) {
        seen();
        all.push_back({row_line_, std::string(text_)});
    }
    const std::vector<std::size_t> places = order();
    held_.emplace();
    ends_in_values_ = false;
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
    for (const char c : text_) digest_ = (digest_ ^ static_cast<unsigned char>(c)) * 0x100000001b3U;
    digest_ *= 0x100000001b3U;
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

bool row_reader::is_kept() const {
    return std::ranges::all_of(columns_.where, [this](const row_filter& filter) {
        return std::ranges::count(filter.labels, to_utf8(cell(filter.column))) > 0;
    });
}

void row_reader::refuse_total(std::size_t column) const {
    refuse_cell(column, in_quotes(cell(column)) +
                            " looks like a row of totals, not of measurements. "
                            "Remove the row, or begin it with \"# \"");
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
    if (fields.size() == 1 && kind_of(fields[0]) == cell_kind::text && !layout_.sample.empty() &&
        kind_of(layout_.sample[0][0]) == cell_kind::number)
        refuse_cell(0, in_quotes(fields[0]) +
                           " is no row of the table. Remove it, or begin it with \"# \"");
    const bool only_values_follow =
        columns_.values.size() > 1 && !columns_.names.summaries && !columns_.reading.each &&
        first_value + columns_.values.size() == layout_.width && fields.size() >= first_value;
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
    if (comments_ > 0) notes.push_back(count_of(comments_, "comment line") + " skipped");
    return notes;
}

}  // namespace cli
