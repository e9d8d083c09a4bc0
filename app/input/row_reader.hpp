// Turns lines into rows of the table, and chooses their columns.
#pragma once

#include "input/columns.hpp"
#include "input/fields.hpp"
#include "input/total_rows.hpp"

namespace cli {

class row_reader {
public:
    row_reader(byte_source& source, const read_options& options);

    /// Moves to the next row that --where keeps; false at the end.
    bool next();

    /// A quick form of `next`. It succeeds only if the next line has arrived, and is the same as
    /// this row but for the number in its last cell. Such a row needs none of the checks that this
    /// one has passed.
    [[gnu::always_inline]] bool next_alike() {
        const auto fields = splitter_.fields();
        if (!ends_in_values_ || !splitter_.is_plain() || fields.size() != layout_.width)
            return false;
        const std::string_view ahead = lines_.ahead();
        const std::size_t shared = text_.size() - fields.back().size();
        if (ahead.size() <= shared || !same_bytes(ahead.data(), text_.data(), shared)) return false;
        const char* const first = ahead.data() + shared;
        const char* last = first;
        while ((*last >= '0' && *last <= '9') || *last == '.' || *last == '-') ++last;
        if (*last != '\n' || last == first || last[-1] < '0' || last - first > 32) return false;
        splitter_.replace_last({first, last});
        text_ = {ahead.data(), last};
        lines_.pass(text_.size());
        row_line_ = lines_.number();
        ++count_;
        return true;
    }

    /// Skips rows, without checking them, until `count` have been read. An earlier run has charted
    /// them.
    void pass(std::uint64_t count);

    /// Reads all the rows now. `seen` is called at each, and `order` then gives their places in the
    /// order in which they are to come.
    void reorder(const std::function<void()>& seen,
                 const std::function<std::vector<std::size_t>()>& order);

    std::string_view cell(std::size_t column) const {
        return column < splitter_.fields().size() ? splitter_.fields()[column] : std::string_view();
    }
    std::size_t line() const { return row_line_; }

    const layout& table() const { return layout_; }
    const column_choice& columns() const { return columns_; }
    const std::string& name() const { return lines_.name(); }

    [[noreturn]] void refuse(std::size_t line, const std::string& cause) const {
        lines_.refuse(line, cause);
    }
    [[noreturn]] void refuse_cell(std::size_t column, const std::string& cause) const;

    std::vector<std::string> notes() const;
    std::size_t blank_rows() const { return blank_rows_; }

    /// The number of rows so far, kept or not, and digests of all of them and of the first few. A
    /// later run recognises rows that were already charted by these.
    std::uint64_t count() const { return count_; }
    std::string digest() const { return std::to_string(digest_); }
    std::string opening() const { return std::to_string(opening_); }
    static constexpr std::uint64_t opening_rows = 10;

    /// Whether the input's last line had no line end; and if so, that row.
    bool ends_in_line() const { return lines_.ends_in_line(); }
    std::string open_row() const { return ends_in_line() ? last_row_ : ""; }

    /// Whether the first row would complete one that an earlier input left open.
    bool completes(const std::string& open) const;

private:
    struct held_row {
        std::size_t line;
        std::string text;
    };

    bool next_held(std::vector<held_row>& rows);
    bool read_row();
    bool is_comment(std::string_view line) const;
    void finish_row(std::string_view line, field_splitter::outcome outcome);
    bool is_blank_row() const;
    bool is_kept() const;
    void check_row();
    [[noreturn]] void refuse_total(std::size_t column) const;
    void check_ragged_row() const;
    void add_to_digest();

    line_reader lines_;
    layout layout_;
    column_choice columns_;
    field_splitter splitter_;
    bool digests_;
    bool ends_in_values_ = false;  // the last column holds values, so `next_alike` applies
    bool hashes_label_ = false;    // rows begin with # as a rule
    std::vector<total_watch> totals_;
    std::string record_;  // a row that spans lines
    std::string last_row_;
    std::string_view text_;                      // of the row
    std::optional<std::vector<held_row>> held_;  // reordered rows, with the next at the back
    std::size_t row_line_ = 0;
    std::size_t blank_rows_ = 0;  // between rows of data
    std::size_t comments_ = 0;
    std::uint64_t count_ = 0;
    std::uint64_t digest_ = 0xcbf29ce484222325U;
    std::uint64_t opening_ = digest_;
};

}  // namespace cli
