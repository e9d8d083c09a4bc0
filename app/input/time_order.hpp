// Whether rows come in the order of their times, and what order would put them so.
#pragma once

#include "input/times.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <numeric>

namespace cli {

inline constexpr double year_seconds = 366 * day_seconds;  // of the year 2000

/// The seconds between two moments. With no date or no year it takes the shorter way round the
/// clock or the calendar.
inline double step_between(const moment& before, const moment& after, std::size_t reading) {
    const double step = after.seconds.at(reading) - before.seconds.at(reading);
    if (!after.dated) return std::remainder(step, day_seconds);
    return after.yearless && std::abs(step) < year_seconds ? std::remainder(step, year_seconds)
                                                           : step;
}

/// Whether dates may be read with the day first, and with the month first. An order stays possible
/// while --date-order allows it and every date so far fits it.
struct date_readings {
    std::array<bool, 2> possible{true, true};

    explicit date_readings(const std::string& date_order)
        : possible{date_order != "mdy", date_order != "dmy"} {}

    /// Rules out the orders that this moment does not fit. If it fits none, returns false and
    /// changes nothing.
    bool admit(const moment& one) {
        const std::array left{possible[0] && !std::isnan(one.seconds[0]),
                              possible[1] && !std::isnan(one.seconds[1])};
        if (left[0] || left[1]) possible = left;
        return left[0] || left[1];
    }
};

inline const std::vector<way_out> date_orders{{"read the month first", "--date-order mdy"},
                                              {"read the day first", "--date-order dmy"}};

class time_order {
public:
    enum class verdict { ordered, some_earlier, shuffled, newest_first, ambiguous };

    /// `line` is for messages.
    void add(const moment& now, std::size_t line) {
        for (std::size_t k = 0; k < 2 && last_; ++k) {
            steps& own = steps_.at(k);
            const double step = step_between(*last_, now, k);
            own.forward += step > 0 ? 1 : 0;
            if (step < 0 && own.back++ == 0) own.first_back = line;
            own.now += step;
            own.earliest = std::min(own.earliest, own.now);
            own.latest = std::max(own.latest, own.now);
            own.lateness = std::max(own.lateness, own.latest - own.now);
        }
        last_ = now;
    }

    /// Judges the order so far. Before the `end`, it reports only a fault that a few more rows
    /// could not explain away.
    verdict judge(const date_readings& readings, bool end) const {
        if (!last_ || steps_[0].back + steps_[1].back == 0) return verdict::ordered;
        const steps& own = best(readings);
        // Daily readings wander about one time of day, so only an unbroken fall counts.
        // Before the end, more rows may yet go forward, so more steps back are needed.
        constexpr std::size_t clock_steps = 4, early_clock_steps = 12, early_steps = 5;
        if (!last_->dated)
            return own.forward == 0 && own.back >= (end ? clock_steps : early_clock_steps)
                       ? verdict::newest_first
                       : verdict::ordered;
        const std::size_t enough = end ? 1 : early_steps;
        for (std::size_t k = 0; k < 2; ++k)
            if (readings.possible.at(k) && steps_.at(k).forward == 0 && steps_.at(k).back >= enough)
                return own.back == 0 ? verdict::ambiguous : verdict::newest_first;
        // Rows in random order go back half of the time.
        if (own.back >= enough && own.back > 3 * own.forward) return verdict::newest_first;
        // A log is written as its requests end, and a clock is put back by an hour. A row that is
        // later than that, or than a few of the usual steps, is in the wrong place.
        constexpr double minute = 60, hour = 3600, few_steps = 3;
        const double span = own.latest - own.earliest;
        const double step = span / static_cast<double>(own.forward + own.back);
        if (end &&
            own.lateness > std::max(minute, std::min(span / 2, std::max(hour, few_steps * step))))
            return verdict::shuffled;
        return own.back > 0 ? verdict::some_earlier : verdict::ordered;
    }

    /// Where a time was first earlier than the one before it, and how often that was so.
    std::pair<std::size_t, std::size_t> first_earlier(const date_readings& readings) const {
        const steps& own = best(readings);
        return {
            own.back > 0 ? own.first_back : std::max(steps_[0].first_back, steps_[1].first_back),
            own.back};
    }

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

    const steps& best(const date_readings& readings) const {
        return steps_[!readings.possible[0] ||
                              (readings.possible[1] && steps_[1].back < steps_[0].back)
                          ? 1
                          : 0];
    }

    std::optional<moment> last_;
    std::array<steps, 2> steps_{};
};

/// Whether a later input begins before an earlier ended.
inline bool goes_back(const moment& last, const moment& first, const date_readings& readings) {
    for (std::size_t k = 0; k < 2; ++k)
        if (readings.possible.at(k) && step_between(last, first, k) >= 0) return false;
    return first.dated && last.dated;
}

/// The places of the keys from least to greatest. Equal ones keep their order, or are `reversed`.
inline std::vector<std::size_t> places_in_order(const std::vector<double>& keys,
                                                bool reversed = false) {
    std::vector<std::size_t> order(keys.size());
    std::iota(order.begin(), order.end(), 0);
    if (reversed) std::ranges::reverse(order);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return keys[i]; });
    return order;
}

/// The places of the moments from earliest to latest, with ties in the order of time that the file
/// has. Nothing if the order depends on a year that is not written, or on which is the day and
/// which the month.
inline std::optional<std::vector<std::size_t>> order_by_time(const std::vector<moment>& moments,
                                                             const date_readings& readings) {
    std::optional<std::vector<std::size_t>> found;
    for (std::size_t k = 0; k < 2; ++k) {
        if (!readings.possible.at(k)) continue;
        std::ptrdiff_t leaning = 0;
        std::vector<double> times(moments.size());
        for (std::size_t i = 1; i < moments.size(); ++i) {
            const double step = step_between(moments[i - 1], moments[i], k);
            const bool yearless = moments[i].yearless && std::abs(step) < year_seconds;
            // So long a step may as well go the other way round the calendar.
            if (yearless && std::abs(step) > year_seconds / 3) return std::nullopt;
            times[i] = yearless ? times[i - 1] + step
                                : moments[i].seconds.at(k) - moments[0].seconds.at(k);
            leaning += step > 0 ? 1 : step < 0 ? -1 : 0;
        }
        // Times of day cannot be sorted across midnight.
        if (!moments.empty() && !moments[0].dated) std::ranges::fill(times, 0);
        std::vector<std::size_t> order = places_in_order(times, leaning < 0);
        if (found && *found != order) return std::nullopt;
        found = std::move(order);
    }
    return found;
}

}  // namespace cli
