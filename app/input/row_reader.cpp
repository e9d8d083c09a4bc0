#include "input/row_reader.hpp"

#include "input/numbers.hpp"
#include "input/time_order.hpp"

namespace cli {

row_reader::row_reader(byte_source& source, const read_options& options)
    : options_(options),
      lines_(source, options.encoding(), options.growing),
      hints_(hints_of(options)),
      layout_(find_layout(lines_, hints_)),
      columns_(named_columns(layout_, source.name(), options)),
      splitter_(layout_.delimiter == 0 ? single_column : layout_.delimiter),
      profile_(layout_, columns_, options),
      ledger_(layout_.top) {
    profile_.clean(layout_);
    complete_choice(layout_, source.name(), options, columns_);
    if (columns_.automatic) profile_ = row_profile(layout_, columns_, options);
    labels_.resize(columns_.filled.size());
    sifts_ = options.from_workbook || !columns_.where.empty();
    blanks_count_ = layout_.width == 1 && options.size > 1 && options.how.odd_rows != "skip";
    takes_alike_ = layout_.width > 1 &&
                   std::ranges::count(columns_.values, layout_.width - 1) > 0 &&
                   !options.continues && !sifts_ && labels_.empty() && options.how.rows.empty();
}

// The next two functions run for every row. Unless they are inlined, the calls take a third of
// its time.
[[gnu::always_inline]] inline bool row_reader::is_blank_row() const {
    for (const auto field : splitter_.fields())
        if (!field.empty()) return false;
    return true;
}

[[gnu::always_inline]] inline bool row_reader::read_row() {
    for (std::string_view line; layout_.width > 0 && lines_.next(line);) {
        last_line_ = row_line_ = lines_.number();
        text_ = line;
        if (const auto left_out = hints_.leaves_out(lines_, row_line_)) {
            leave_out(*left_out);
            continue;
        }
        marked_ = !line.empty() && (line[0] == '#' || line[0] == '`' || line[0] == '/' ||
                                    line.back() == '-' || line.back() == '=');
        if (marked_ && is_comment(line)) {
            ledger_.add(fate::comment, lines());
            continue;
        }
        if (splitter_.split(line) != field_splitter::outcome::complete) finish_row(line);
        if (is_blank_row() && !(blanks_count_ && options_.how.odd_rows == "keep")) {
            leave_out(fate::blank);
            continue;
        }
        ++count_;
        if (on_row) on_row(text_);
        return true;
    }
    return false;
}

bool row_reader::next() {
    if (held_) return next_held(*held_);
    while (read_row()) {
        const bool plain = !sifts_ && !marked_ && heading_ + blank_line_ == 0 &&
                           profile_.is_plainly_data(splitter_.fields());
        if (const fate own = plain ? fate::charted : sift(); own != fate::charted) {
            ledger_.add(own, lines());
            continue;
        }
        if (!splitter_.is_plain() && !is_ascii(text_)) check_text();
        if (plain && !labels_.empty()) fill_labels();
        ledger_.add_charted(last_line_ + 1 - row_line_);
        return true;
    }
    if (successor_ == nullptr) return false;
    turn_to_successor();
    return next();
}

void row_reader::turn_to_successor() {
    earlier_lines_ = lines_.number();
    lines_ = line_reader(*std::exchange(successor_, nullptr), options_.encoding(), true);
    count_ = 0;

    const layout next = find_layout(lines_, hints_);
    if (next.width > 0 &&
        (next.width != layout_.width || (!next.names.empty() && next.names != layout_.names)))
        throw failure(name() +
                      " has other columns than it had before it was rotated. Chart the rest of the "
                      "old log first, by its new name");
    for (std::size_t i = 0; i < next.top.parts().size(); ++i)
        for (const line_range& some : next.top.parts().at(i).ranges)
            ledger_.add(static_cast<fate>(i), some);
}

void row_reader::leave_out(fate why) {
    if (why == fate::blank && blanks_count_ && blank_line_ == 0) blank_line_ = row_line_;
    if (why == fate::outside && options_.rows_are_remembered && has_digit(text_))
        refuse(row_line_,
               " would be left out, since the saved chart's own file was read from line " +
                   std::to_string(hints_.rows.first),
               {{"do the same", "--rows " + options_.how.rows}, {"read every line", "--rows 1-"}});
    ledger_.add(why, lines());
}

row_kind row_reader::judge() {
    if (!marked_ && profile_.is_plainly_data(splitter_.fields())) return row_kind::data;
    // Looking at the rows below moves the lines, so this one is first copied.
    if (text_.data() != record_.data()) splitter_.split(text_ = record_ = text_);
    return profile_.judge(splitter_.fields(), std::bind_front(&row_reader::any_below, this));
}

bool row_reader::any_below(std::size_t column, const row_profile::cell_test& test) {
    constexpr std::size_t most_lines = 20;  // a table's foot is shorter
    field_splitter splitter(layout_.delimiter);
    std::string seen;
    bool found = false;
    for (std::string_view line;
         !found && lines_.number() < last_line_ + most_lines && lines_.next(line);) {
        splitter.split(line);
        found = column < splitter.fields().size() && test(splitter.fields()[column]);
        (seen += line) += '\n';
    }
    lines_.unread(seen, last_line_);
    return found;
}

fate row_reader::fate_of(row_kind kind) {
    if (kind == row_kind::heading && heading_ == 0) {
        heading_ = row_line_;
        heading_word_ = cell(columns_.values[0]);
    }
    if (kind == row_kind::header) heading_ = 0;
    if (kind == row_kind::doubtful && options_.how.odd_rows.empty()) {
        check_text();
        refuse(row_line_, ": " + profile_.doubt(),
               {{"chart such rows", "--odd-rows keep"}, {"leave them out", "--odd-rows skip"}});
    }
    return kind == row_kind::data     ? fate::charted
           : kind == row_kind::header ? fate::header
                                      : fate::unlike;
}

way_out row_reader::rows_before(std::size_t line) const {
    return {"read only the lines before it",
            "--rows " + std::to_string(hints_.rows.first) + "-" + std::to_string(line - 1)};
}

/// What becomes of the present row. Whether it is data at all is settled before any filter.
fate row_reader::sift() {
    if (const fate own = fate_of(judge()); own != fate::charted) return own;
    if (heading_ > 0)
        refuse(heading_,
               " has words where the table has numbers, and rows follow it, so a second table may "
               "begin there",
               {as_missing(heading_word_),
                {"read the second", "--rows " + std::to_string(row_line_) + "-"},
                rows_before(heading_)});
    if (blank_line_ > 0)
        refuse(blank_line_,
               " is blank. If it stands for a missing value, passing over it would put later "
               "subgroups out of step",
               {{"take blank lines as missing values", "--odd-rows keep"},
                {"pass over them", "--odd-rows skip"}});
    if (splitter_.fields().size() != layout_.width) check_ragged_row();
    fill_labels();
    if (!passes_filters()) {
        tally_unread();
        return fate::filtered;
    }
    if (options_.how.hidden_rows.empty() && lines_.source().is_hidden(row_line_))
        refuse(row_line_, " is hidden in the sheet, perhaps by a filter",
               {{"chart hidden rows", "--hidden-rows keep"},
                {"leave them out", "--hidden-rows skip"}});
    return fate::charted;
}

/// The cells that are used must be text. The others may be any bytes.
void row_reader::check_text() const {
    if (is_utf8(text_)) return;
    for (const ec::found_column& used : columns_.reading.found)
        lines_.check_decoded(row_line_, cell(used.place));
    if (columns_.time) lines_.check_decoded(row_line_, cell(*columns_.time));
}

bool row_reader::passes_filters() const {
    for (const row_filter& filter : columns_.where) {
        const std::string_view label = cell(filter.column);
        if (filter.keeps(label)) continue;
        lines_.check_decoded(row_line_, label);
        const auto alike = std::ranges::find_if(
            filter.labels, [&](const std::string& one) { return same_words(label, one); });
        if (alike == filter.labels.end() || options_.how.letter_case == "keep") return false;
        if (options_.how.letter_case.empty()) refuse_letter_case(filter.column, label, *alike);
    }
    return true;
}

void row_reader::refuse_letter_case(std::size_t column, std::string_view label,
                                    const std::string& other) const {
    refuse_cell(
        column, in_quotes(label) + " differs from " + in_quotes(other) + " only in letter case",
        {{"keep them apart", "--letter-case keep"}, {"take them as one", "--letter-case ignore"}});
}

/// For a row of data whose values nobody else will read in their turn.
void row_reader::tally_unread() {
    tally(rough_value(cell(columns_.values[0])).value_or(std::nan("")));
}

void row_reader::fill_labels() {
    for (std::size_t k = 0; k < labels_.size(); ++k) {
        const std::size_t column = columns_.filled[k];
        if (!cell(column).empty()) {
            labels_[k] = cell(column);
            continue;
        }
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

    fill_labels();

    return true;
}

void row_reader::pass(std::uint64_t count) {
    const std::size_t first = lines_.number() + 1;
    const ledger before = ledger_;
    while (count_ < count && read_row()) {
        const row_kind kind = judge();
        if (kind == row_kind::heading) fate_of(kind);
        if (kind == row_kind::data || kind == row_kind::header) heading_ = 0;
        if (kind != row_kind::data) continue;
        fill_labels();
        tally_unread();
    }
    (ledger_ = before).add(fate::earlier, {first, lines_.number()});
    blank_line_ = 0;
}

void row_reader::close(std::size_t unused) {
    ledger_.add_charted(std::exchange(alike_, 0));
    ledger_.withdraw(fate::unread, unused);
    for (const held_row& one : held_.value_or(std::vector<held_row>()))
        ledger_.withdraw(fate::unread, one.lines.last + 1 - one.lines.first);
    const std::size_t first = lines_.number() + 1;
    for (std::string_view line; lines_.source().is_file() && lines_.next(line);) {
    }
    ledger_.add(fate::unread, {first, lines_.number()});
}

ledger row_reader::account() const {
    ledger all = ledger_;
    all.total = earlier_lines_ + lines_.number();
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
        tally_unread();
        all.push_back({lines(), std::string(text_), labels_});
    }
    const std::vector<std::size_t> places = order();
    held_.emplace();
    takes_alike_ = false;
    for (auto place = places.rbegin(); place != places.rend(); ++place)
        held_->push_back(std::move(all[*place]));
}

void row_reader::sort_by(const std::function<double()>& key) {
    std::vector<double> keys;
    reorder([&] { keys.push_back(key()); }, [&] { return places_in_order(keys); });
}

bool row_reader::is_comment(std::string_view line) {
    if (!has_comment_mark(line)) return is_decoration(line);
    return splitter_.split(line) != field_splitter::outcome::complete ||
           profile_.is_comment(splitter_.fields());
}

/// Joins further lines to one that ends inside quotes, or refuses the row.
void row_reader::finish_row(std::string_view line) {
    const auto outcome = splitter_.split_lines(record_ = line, [this](std::string_view& next) {
        return record_.size() <= longest_line && lines_.next(next);
    });
    text_ = record_;
    last_line_ = lines_.number();
    if (outcome == field_splitter::outcome::open_quote)
        refuse(row_line_, ": a quotation mark is opened and not closed within 20 lines");
    if (outcome == field_splitter::outcome::too_wide)
        refuse(row_line_, ": more than the limit of " + count_of(most_columns, "column"));
}

void row_reader::check_ragged_row() const {
    const auto fields = splitter_.fields();

    const std::string mismatch = ": " + count_of(fields.size(), "field") + " where the table has " +
                                 std::to_string(layout_.width);
    for (std::size_t j = layout_.width; j < fields.size(); ++j)
        if (!fields[j].empty())
            refuse(row_line_, mismatch + ". A delimiter or a decimal comma may be unquoted",
                   {rows_before(row_line_)});
    // Between spaces an empty cell leaves no trace, so which one is missing cannot be told. That is
    // harmless only among the values of one subgroup.
    const std::size_t first_value =
        *std::min_element(columns_.values.begin(), columns_.values.end());
    const bool only_values_follow = columns_.values.size() > 1 && !columns_.names.summaries &&
                                    !columns_.reading.has_variables() &&
                                    first_value + columns_.values.size() == layout_.width &&
                                    fields.size() >= first_value;
    // A later input could be cut inside its first row, which would then shift its cells.
    if (options_.continues && count_ == 1 && layout_.names.empty() && fields.size() < layout_.width)
        refuse(row_line_, mismatch + ". Does the input begin inside a row?");
    if (layout_.delimiter == blanks && fields.size() < layout_.width && !only_values_follow)
        refuse(row_line_, mismatch + ". It is unclear which is missing: write NA for it",
               {rows_before(row_line_)});
}

void row_reader::refuse_cell(std::size_t column, const std::string& cause,
                             const std::vector<way_out>& ways) const {
    const std::string position = std::to_string(column + 1);
    const std::string title = column_title(layout_, column);
    refuse(row_line_,
           ", column " + position + (title == position ? "" : " (" + title + ")") + ": " + cause,
           ways);
}

}  // namespace cli
