// The times of a file's rows, and whether they are in order.
#pragma once

#include "input/row_reader.hpp"
#include "input/time_order.hpp"

namespace cli {

class time_column {
public:
    /// What is known of one run of rows that should be in order.
    struct track {
        time_order order;
        std::string cell;  ///< the last, as it was written
        std::string text;  ///< the same as a label
    };

    time_column(const row_reader& rows, const read_options& options);

    /// Puts all the rows in the order of their times.
    void sort(row_reader& rows);

    /// Takes the present row's time. A blank one is that of the row above.
    void take(const row_reader& rows, track& own) {
        if (const std::string_view cell = rows.cell(column_); !cell.empty() && cell != own.cell)
            take_new(rows, cell, own);
    }

    /// Call it after the last row. It refuses an order that is plainly wrong, and returns a warning
    /// of a lesser fault.
    std::optional<std::string> finish(const row_reader& rows, const track& own) const;

    /// Refuses rows that begin before an earlier input's last, unless the clocks may have gone
    /// back.
    void check_follows(const row_reader& rows, const track& own, const std::string& last);

    const date_readings& readings() const { return readings_; }

private:
    std::optional<moment> moment_of(std::string_view cell, std::string& text) const;
    void take_new(const row_reader& rows, std::string_view cell, track& own);
    time_order::verdict judge(const row_reader& rows, const track& own, bool end) const;

    std::size_t column_;
    date_readings readings_;
    bool named_;  // the user named the column, so any number counts as a time
    bool sorted_;
    bool checks_;
    std::size_t unreadable_line_ = 0;
    std::string format_;
    std::optional<std::string> overlap_;  // a warning
};

}  // namespace cli
