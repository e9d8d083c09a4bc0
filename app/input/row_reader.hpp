// Turns lines into rows of the table, and chooses their columns.
#pragma once

#include "input/columns.hpp"
#include "input/fields.hpp"
#include "input/row_profile.hpp"

namespace cli {

class row_reader {
public:
    row_reader(byte_source& source, const read_options& options);

    /// Moves to the next row of data that the flags keep; false at the end.
    bool next();

    /// A quick form of `next`. It succeeds only if the next line has arrived, and is the same as
    /// this row but for the number in its last cell. Such a row needs none of the checks that this
    /// one has passed.
    [[gnu::always_inline]] bool next_alike() {
        const auto fields = splitter_.fields();
        if (row_line_ < alike_from_ || !splitter_.is_plain() || fields.size() != layout_.width)
            return false;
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

    std::string_view cell(std::size_t column) const {
        return column < splitter_.fields().size() ? splitter_.fields()[column] : std::string_view();
    }
    std::size_t line() const { return row_line_; }
    line_range lines() const { return {row_line_, last_line_}; }

    const layout& table() const { return layout_; }
    const column_choice& columns() const { return columns_; }
    const std::string& name() const { return lines_.name(); }

    [[noreturn]] void refuse(std::size_t line, const std::string& cause) const {
        lines_.refuse(line, cause);
    }
    [[noreturn]] void refuse_cell(std::size_t column, const std::string& cause) const;

    std::vector<std::string> notes() const;
    std::vector<std::string> warnings() const;

    /// What has become of the lines so far.
    ledger account() const;

    std::size_t blank_rows() const { return blank_rows_; }
    std::size_t blank_labels() const { return blank_labels_; }

    /// The number of rows so far, kept or not, and digests of all of them and of the first few. A
    /// later run recognises rows that were already charted by these.
    std::uint64_t count() const { return count_ + alike_; }
    std::string digest() const { return std::to_string(digest_); }
    std::string opening() const { return std::to_string(opening_); }
    static constexpr std::uint64_t opening_rows = 10;

    /// A digest of each of the first few rows, and of the last few. A corrected file shares most.
    const std::vector<std::uint32_t>& first_rows() const { return first_rows_; }
    const std::vector<std::uint32_t>& last_rows() const { return last_rows_; }

    /// Whether the input's last line had no line end; and if so, that row.
    bool ends_in_line() const { return lines_.ends_in_line(); }
    std::string open_row() const { return ends_in_line() ? last_row_ : ""; }

    /// Whether the first row would complete one that an earlier input left open.
    bool completes(const std::string& open) const;

private:
    struct held_row {
        line_range lines;
        std::string text;
        std::vector<std::string> labels;  // of the columns that are filled
    };

    bool next_held(std::vector<held_row>& rows);
    bool read_row();
    bool is_comment(std::string_view line) const;
    void finish_row(std::string_view line, field_splitter::outcome outcome);
    bool is_blank_row() const;
    fate sift();
    row_kind judge();
    std::string cell_below(std::size_t column);
    void fill_labels();
    void check_ragged_row() const;
    void add_to_digest();

    line_reader lines_;
    layout_hints hints_;
    layout layout_;
    column_choice columns_;
    field_splitter splitter_;
    bool digests_;
    std::size_t alike_from_ = SIZE_MAX;  // the line from which `next_alike` applies
    std::size_t alike_ = 0;              // the rows that it has read
    bool hashes_label_ = false;          // rows begin with # as a rule
    bool is_file_;
    bool from_workbook_;
    bool warns_of_hidden_;
    bool warns_of_rows_;
    bool sifts_ = false;  // even a row that is plainly data may be left out
    row_profile profile_;
    ledger ledger_;
    ledger::part figures_{"", "in all"};  // the rows of numbers among those left out
    ledger::part hidden_{"", "in all"};   // and charted
    std::size_t heading_ = 0;             // the line of one, if no data has followed it
    std::vector<std::string> labels_;     // the last in each column that is filled
    std::size_t blank_labels_ = 0;
    std::vector<std::uint32_t> first_rows_;
    std::vector<std::uint32_t> last_rows_;
    std::string record_;  // a row that spans lines
    std::string last_row_;
    std::string_view text_;                      // of the row
    std::optional<std::vector<held_row>> held_;  // reordered rows, with the next at the back
    std::size_t row_line_ = 0;
    std::size_t last_line_ = 0;   // of the same row
    std::size_t blank_rows_ = 0;  // between rows of data

    std::uint64_t count_ = 0;
    std::uint64_t digest_ = 0xcbf29ce484222325U;
    std::uint64_t opening_ = digest_;
};

}  // namespace cli
