// Whether rows come in the order of their times, and what order would put them so.
#pragma once

#include "input/times.hpp"
#include "support/failure.hpp"

namespace cli {

/// Whether dates may be read with the day first, and with the month first. An order stays possible
/// while --date-order allows it and every date so far fits it.
struct date_readings {
    std::array<bool, 2> possible{true, true};

    explicit date_readings(const std::string& date_order)
        : possible{date_order != "mdy", date_order != "dmy"} {}

    /// Rules out the orders that this moment does not fit. If it fits none, returns false and
    /// changes nothing.
    bool admit(const moment& one);
};

inline const std::vector<way_out> date_orders{{"read the month first", "--date-order mdy"},
                                              {"read the day first", "--date-order dmy"}};

class time_order {
public:
    enum class verdict { ordered, some_earlier, shuffled, newest_first, ambiguous };

    /// `line` is for messages.
    void add(const moment& now, std::size_t line);

    /// Judges the order so far. Before the `end`, it reports only a fault that a few more rows
    /// could not explain away.
    verdict judge(const date_readings& readings, bool end) const;

    /// Where a time was first earlier than the one before it, and how often that was so.
    std::pair<std::size_t, std::size_t> first_earlier(const date_readings& readings) const;

private:
    struct steps {
        std::size_t forward = 0;
        std::size_t back = 0;
        std::size_t first_back = 0;
        double now = 0;  // these three are in seconds from the first row
        double earliest = 0;
        double latest = 0;
        double lateness = 0;  // the most by which a row was behind the latest before it
    };

    const steps& best(const date_readings& readings) const;

    std::optional<moment> last_;
    std::array<steps, 2> steps_{};
};

/// Whether a later input begins before an earlier ended.
bool goes_back(const moment& last, const moment& first, const date_readings& readings);

/// The places of the keys from least to greatest. Equal ones keep their order, or are `reversed`.
std::vector<std::size_t> places_in_order(const std::vector<double>& keys, bool reversed = false);

/// The places of the moments from earliest to latest, with ties in the order of time that the file
/// has. Nothing if the order depends on a year that is not written, or on which is the day and
/// which the month.
std::optional<std::vector<std::size_t>> order_by_time(const std::vector<moment>& moments,
                                                      const date_readings& readings);

}  // namespace cli
