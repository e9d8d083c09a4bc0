// Turns lines into rows of the table, and chooses their columns.
#pragma once

#include "input/fields.hpp"
#include "input/row_profile.hpp"

namespace cli {

class row_reader {
public:
    /// The options must outlive it.
    row_reader(byte_source& source, const read_options& options);

    /// Moves to the next row of data that the flags keep; false at the end.
    bool next();

    /// A quick form of `next`. It succeeds only if the next line has arrived, and is the same as
    /// this row but for the number in its last cell. Such a row needs none of the checks that this
    /// one has passed.
    [[gnu::always_inline]] bool next_alike() {
        const auto fields = splitter_.fields();
        if (!takes_alike_ || !splitter_.is_plain() || fields.size() != layout_.width) return false;
        const std::string_view ahead = lines_.ahead();
        const std::size_t shared = text_.size() - fields.back().size();
        if (ahead.size() <= shared || !same_bytes(ahead.data(), text_.data(), shared)) return false;
        const char* const first = ahead.data() + shared;
        const char* last = first;
        while ((*last >= '0' && *last <= '9') || *last == '.' || *last == '-') ++last;
        if (*last != '\n' || last == first || last[-1] < '0' || last - first > 32) return false;
        splitter_.replace(fields.size() - 1, {first, last});
        text_ = {ahead.data(), last};
        lines_.pass(text_.size());
        row_line_ = lines_.number();
        ++alike_;
        return true;
    }

    /// Whoever reads a row's first value gives it here, so that a later row may prove to be a
    /// total.
    void tally(double value) { profile_.totals.add(value); }

    /// When these rows end, those of the log that has replaced them follow.
    void continue_with(byte_source& log) { successor_ = &log; }

    /// Skips rows until `count` have been read. An earlier run has charted them.
    void pass(std::uint64_t count);
    bool has_passed_rows() const { return ledger_[fate::earlier].count > 0; }

    /// Counts the lines that are left as not read, with this many rows that were read but not used.
    /// A live input is left alone.
    void close(std::size_t unused);

    /// Reads all the rows now. `seen` is called at each, and `order` then gives their places in the
    /// order in which they are to come.
    void reorder(const std::function<void()>& seen,
                 const std::function<std::vector<std::size_t>()>& order);

    /// The same, in the order of a key that is asked for at each row.
    void sort_by(const std::function<double()>& key);

    std::string_view cell(std::size_t column) const {
        return column < splitter_.fields().size() ? splitter_.fields()[column] : std::string_view();
    }
    std::size_t line() const { return row_line_; }
    line_range lines() const { return {row_line_, last_line_}; }

    const layout& table() const { return layout_; }
    const column_choice& columns() const { return columns_; }
    const std::string& name() const { return lines_.name(); }

    [[noreturn]] void refuse(std::size_t line, const std::string& cause,
                             const std::vector<way_out>& ways = {}) const {
        lines_.refuse(line, cause, ways);
    }
    [[noreturn]] void refuse_cell(std::size_t column, const std::string& cause,
                                  const std::vector<way_out>& ways = {}) const;

    /// The same, with a cause that goes on from the cell's text.
    [[noreturn]] void refuse_text(std::size_t column, const std::string& cause,
                                  const std::vector<way_out>& ways = {}) const {
        refuse_cell(column, in_quotes(cell(column)) + cause, ways);
    }

    /// Refuses a label of the present row, which may or may not be the `other`.
    [[noreturn]] void refuse_letter_case(std::size_t column, std::string_view label,
                                         const std::string& other) const;

    /// What has become of the lines so far.
    ledger account() const;

    /// The number of rows so far, kept or not.
    std::uint64_t count() const { return count_ + alike_; }

    /// If later files will go on from this one, it is called with the text of each of those rows.
    std::function<void(std::string_view)> on_row;

    const line_reader& text() const { return lines_; }

private:
    struct held_row {
        line_range lines;
        std::string text;
        std::vector<std::string> labels;  // of the columns that are filled
    };

    bool next_held(std::vector<held_row>& rows);
    bool read_row();
    bool is_comment(std::string_view line);
    void leave_out(fate why);
    void finish_row(std::string_view line);
    bool is_blank_row() const;
    void turn_to_successor();
    fate sift();
    way_out rows_before(std::size_t line) const;
    fate fate_of(row_kind kind);
    row_kind judge();
    bool any_below(std::size_t column, const row_profile::cell_test& test);
    void check_text() const;
    bool passes_filters() const;
    void tally_unread();
    void fill_labels();
    void check_ragged_row() const;

    const read_options& options_;
    line_reader lines_;
    layout_hints hints_;
    layout layout_;
    column_choice columns_;
    field_splitter splitter_;
    row_profile profile_;
    ledger ledger_;
    byte_source* successor_ = nullptr;
    std::size_t earlier_lines_ = 0;  // of the log that it has replaced

    bool takes_alike_ = false;
    std::size_t alike_ = 0;  // the rows that `next_alike` has read
    bool sifts_ = false;     // even a row that is plainly data may be left out
    bool blanks_count_ =
        false;  // a blank line may be a missing value, which would keep subgroups in step
    bool marked_ = false;         // the row begins with a comment mark
    std::size_t blank_line_ = 0;  // the first that may be such a value
    std::size_t heading_ = 0;     // the line of one, if no data has followed it
    std::string heading_word_;
    std::vector<std::string> labels_;  // the last in each column that is filled

    std::string record_;  // a row that spans lines

    std::string_view text_;                      // of the row
    std::optional<std::vector<held_row>> held_;  // reordered rows, with the next at the back
    std::size_t row_line_ = 0;
    std::size_t last_line_ = 0;  // of the same row

    std::uint64_t count_ = 0;
};

}  // namespace cli
