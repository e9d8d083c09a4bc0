// Rows that sum up other rows, as spreadsheets add them.
#pragma once

#include "input/layout.hpp"

namespace cli {

/// Watches one column that holds no values.
class total_watch {
public:
    /// A column that `sorts` rows into charts may name a characteristic such as "Total protein" or
    /// "Mean".
    total_watch(const layout& table, std::size_t column, bool sorts);

    std::size_t column() const { return column_; }

    /// Whether this cell labels a row of totals. Call it for each row in turn.
    bool names_a_total(std::string_view cell) {
        // Most labels are numbers or dates, and each word for a total has a letter at one end.
        if (cell.empty() ||
            (cell.front() < 'A' && cell.front() >= 0 && cell.back() <= '9' && cell.back() >= 0) ||
            cell == last_)
            return false;
        return judge(cell);
    }

private:
    bool judge(std::string_view cell);

    std::size_t column_;
    bool sorts_;
    bool has_digits_ = false;    // the usual labels hold digits, so a word stands out
    bool is_own_label_ = false;  // the first row has a total's word, so all rows may
    bool ends_in_word_ = false;
    std::string last_;
};

}  // namespace cli
