// Which subgroups are in a baseline that is given by dates.
#pragma once

#include "input/time_order.hpp"
#include "request/request.hpp"
#include "support/text.hpp"

namespace cli {

enum class timing { before, within, after };

/// Where a time lies against the period; nothing if it cannot be read. It is refused if that
/// depends on whether the day or the month comes first.
inline std::optional<timing> timing_of(const std::string& time, const time_period& period,
                                       const date_readings& readings) {
    const auto now = read_time(time);
    std::optional<timing> found;
    for (std::size_t k = 0; k < 2 && now && now->dated; ++k) {
        if (!readings.possible.at(k) || std::isnan(now->seconds.at(k))) continue;
        // An end with no zone is by the file's own clock.
        const auto since = [&](const moment& end) {
            const double written = end.seconds.at(std::isnan(end.seconds.at(k)) ? 1 - k : k);
            return now->seconds.at(k) + (end.zoned ? 0 : now->offset) - written;
        };
        const timing own = period.first && since(*period.first) < 0 ? timing::before
                           : since(period.last) <= 0 || since(period.last) < period.last.length
                               ? timing::within
                               : timing::after;
        if (found && own != found)
            throw failure("whether " + in_quotes(time) +
                              " is in the baseline depends on whether the day or the month comes "
                              "first",
                          date_orders);
        found = own;
    }
    return found;
}

}  // namespace cli
