// What a table's rows are like, and so which rows are not readings. A row with a number to chart is
// left out only if its arithmetic proves it a statistic. Otherwise it is a reading, or in doubt.
#pragma once

#include "input/columns.hpp"
#include "input/running_totals.hpp"
#include "support/text.hpp"

#include <set>

namespace cli {

enum class row_kind {
    data,
    header,    ///< a part of the table's header, or a repeat of it
    heading,   ///< words where the numbers should be: a note, or the header of another table
    note,      ///< words, and no numbers
    total,     ///< a statistic of the rows above
    doubtful,  ///< a number, under a label that a reading would seldom have
};

class row_profile {
public:
    using row = std::span<const std::string_view>;
    using cell_test = std::function<bool(std::string_view)>;
    /// Whether one of the next few rows has a cell in this column that passes the test.
    using search_below = std::function<bool(std::size_t, const cell_test&)>;

    /// Learns from the table's sample. If no values are chosen yet, any column of numbers may be
    /// one.
    row_profile(const layout& table, const column_choice& choice, const read_options& options);

    /// Takes the rows that are not data out of the sample.
    void clean(layout& table) const;

    /// A quick test. A row that passes is data, and one that fails is for `judge`.
    [[gnu::always_inline]] bool is_plainly_data(row cells) const {
        if (cells.size() != width_) return false;
        for (const column& own : labels_) {
            const std::string_view cell = cells[own.place];
            if (cell.empty() ? own.is_full : !own.is_plain(cell)) return false;
        }
        const std::string_view value = cells[values_[0]];
        return !value.empty() && (is_digit(value.back()) || of_words_) && totals.has_rows();
    }

    /// For a row that begins with a comment mark.
    bool is_comment(row cells) const;

    /// Call it for the rows in their order. After a doubtful one, `doubt` says why it is so.
    row_kind judge(row cells, const search_below& below);
    const std::string& doubt() const { return doubt_; }

    /// The caller adds each row of data, by its first value.
    running_totals totals;

private:
    enum class type {
        word,
        code,  ///< text with digits, such as P12, or whole numbers that recur
        key,   ///< times or serial numbers, among which no word belongs
    };

    struct column {
        std::size_t place = 0;
        std::string name{};
        type holds = type::word;
        bool identifies = false;  ///< most of its cells differ, so a proper one vouches for its row
        bool is_time = false;
        bool is_full = false;  ///< nearly every row has a cell in it
        bool groups = false;   ///< it forms subgroups or charts
        bool sorts = false;    ///< it sorts rows into charts or filters them, so any label may come
        bool spaced = false;   ///< most of its labels have several words
        std::map<std::string, std::size_t, std::less<>>
            uses{};                                  ///< in the sample's rows of numbers
        std::set<std::string, std::less<>> known{};  ///< the labels of readings so far

        /// Whether the cell has the form of its codes or times.
        bool fits(std::string_view cell) const;
        std::size_t uses_of(std::string_view cell) const;

        /// Whether the cell is plainly a number, a code, a time or a label that is known.
        [[gnu::always_inline]] bool is_plain(std::string_view cell) const {
            const bool starts = is_digit(cell.front());
            const bool ends = is_digit(cell.back());
            return (starts && ends) || sorts ||
                   (is_time && cell.find(':') < cell.size() - 2 && (starts || ends)) ||
                   ((ends || (starts && cell.back() != '%')) &&
                    cell.find(' ') == std::string_view::npos) ||
                   known.contains(cell);
        }
    };

    /// How a row's labels compare with their columns. Each pointer is to the first such column.
    struct evidence {
        std::size_t labels = 0;            ///< that are not blank
        bool has_key = false;              ///< a time or a code is in order
        bool vouched = false;              ///< and it identifies the row
        const column* named = nullptr;     ///< with a word for a statistic
        const column* stranger = nullptr;  ///< with a word in place of a time or a code
        const column* blank = nullptr;     ///< with nothing, where other rows have something
        const column* fresh = nullptr;     ///< with a new word among other words
    };

    void learn(const layout& table, column own);
    std::optional<std::string_view> reading_in(row cells) const;
    bool is_marked(std::string_view cell) const;
    bool repeats_header(row cells) const;

    void weigh_label(const column& own, std::string_view cell, evidence& found) const;
    row_kind kind_of_figures(row cells, const evidence& found, const search_below& below);
    row_kind kind_of_named(const column& own, std::string_view cell, agreement agrees,
                           bool vouched);
    row_kind kind_of_words(row cells, const evidence& found) const;
    row_kind in_doubt(std::string why);

    std::size_t width_;
    std::vector<std::size_t> values_;
    std::vector<column> labels_;
    std::vector<std::vector<std::string>> headers_;  // the names, and the rows about them
    std::vector<std::string> missing_;
    std::size_t sampled_ = 0;  // rows of numbers
    bool of_words_;            // the values are dates, or words that are each an event or not
    bool keeps_odd_rows_;
    bool begins_with_text_ = false;  // the first column holds words or codes
    bool hashes_label_ = false;      // most rows begin with #
    std::string doubt_;
};

}  // namespace cli
