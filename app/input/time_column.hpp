// The times of a file's rows: whether they are in order, and which periods have no row.
#pragma once

#include "input/row_reader.hpp"
#include "input/time_order.hpp"

namespace cli {

/// The seconds by which breaks are found: in UTC, or from midnight if there is no date.
inline std::optional<double> clock_of(const std::optional<moment>& one,
                                      const ec::file_reading& how) {
    if (!one || one->is_count) return std::nullopt;
    return one->seconds.at((how.month_first == true && !std::isnan(one->seconds[1])) ||
                                   std::isnan(one->seconds[0])
                               ? 1
                               : 0);
}

class time_column {
public:
    /// What is known of one run of rows that should be in order.
    struct track {
        time_order order;
        std::string cell;              ///< the last, as it was written
        std::string text;              ///< the same as a label
        double latest = std::nan("");  ///< of the dates so far, in seconds by the file's own clock
        std::optional<moment> now;     ///< that cell, if it can be read
        std::vector<double> absent;    ///< the periods with no row that came just before this one
    };

    /// It learns the calendar into the options, unless they have one.
    time_column(const row_reader& rows, read_options& options);

    /// Puts all the rows in the order of their times.
    void sort(row_reader& rows);

    /// Takes the present row's time, and returns whether it is new. A blank one is that of the row
    /// above.
    bool take(const row_reader& rows, track& own) {
        const std::string_view cell = rows.cell(column_);
        own.absent.clear();
        if (cell.empty() || cell == own.cell) return false;
        take_new(rows, cell, own);
        return true;
    }

    /// The present row's seconds from 1970: by the file's own clock, or for the time between events
    /// by UTC. Nothing if it has no whole date, or its day and month cannot yet be told apart.
    std::optional<double> seconds_of(const row_reader& rows, const track& own) const;

    /// Gives a subgroup the time of the present row.
    void stamp(const row_reader& rows, const track& own, ec::named_subgroup& subgroup) const {
        subgroup.time = own.text;
        if (how_.intervals) return;
        subgroup.at.time = seconds_of(rows, own);
        subgroup.clock =
            subgroup.at.time ? *subgroup.at.time - own.now.value().offset : clock_of(own.now, how_);
    }

    /// Goes on from the last time of an earlier input.
    void resume(track& own, const std::string& last) const;

    /// Call it after the last row. It refuses an order that is plainly wrong, and returns a warning
    /// of rows that are only a little late.
    std::optional<std::string> finish(const row_reader& rows, const track& own) const;

    /// Refuses rows that begin before an earlier input's last.
    void check_follows(const row_reader& rows, const track& own, const std::string& last) const;

    const date_readings& readings() const { return readings_; }

private:
    std::optional<moment> moment_of(std::string_view cell, std::string& text) const;
    double local_time(const moment& one) const;
    double time_of_day(const row_reader& rows) const;
    void learn_date_order(const row_reader& rows);
    void learn_periods(const row_reader& rows, read_options& options);
    void take_new(const row_reader& rows, std::string_view cell, track& own);
    time_order::verdict judge(const row_reader& rows, const track& own, bool end) const;

    ec::file_reading& how_;
    std::size_t column_;
    date_readings readings_;
    bool checks_;
    bool finds_absent_ = false;
    std::size_t unreadable_line_ = 0;
};

}  // namespace cli
