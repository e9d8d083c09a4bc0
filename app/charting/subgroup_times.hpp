// Subgroups' positions and times: which are in a baseline, and where sampling broke off.
#pragma once

#include "input/time_order.hpp"
#include "request/request.hpp"
#include "support/text.hpp"

#include <bitset>

namespace cli {

/// The shortest step forward that two times can be read as; 0 if there is none.
inline double seconds_between(const std::string& earlier, const std::string& later) {
    const auto from = read_time(earlier);
    const auto to = read_time(later);
    double least = 0;
    for (std::size_t k = 0; k < 2 && from && to && from->dated == to->dated; ++k) {
        double step = to->seconds.at(k) - from->seconds.at(k);
        if (step < 0 && !to->dated) step += day_seconds;
        if (step > 0 && (least == 0 || step < least)) least = step;
    }
    return least;
}

class position_set {
public:
    void insert(std::uint64_t position) { blocks_[position / block].set(position % block); }

    std::uint64_t size() const {
        std::uint64_t count = 0;
        for (const auto& [place, bits] : blocks_) count += bits.count();
        return count;
    }

    /// In ascending order.
    std::vector<std::uint64_t> all() const {
        std::vector<std::uint64_t> positions;
        for (const auto& [place, bits] : blocks_)
            for (std::size_t i = 0; i < block; ++i)
                if (bits[i]) positions.push_back(place * block + i);
        return positions;
    }

private:
    static constexpr std::size_t block = 1024;
    std::map<std::uint64_t, std::bitset<block>> blocks_;
};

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

/// The usual seconds between these times, or 0 if they are not regular.
inline double usual_interval(const std::vector<std::string>& times) {
    std::vector<double> steps;
    for (std::size_t i = 1; i < times.size(); ++i)
        steps.push_back(seconds_between(times[i - 1], times[i]));
    return ec::usual_interval(std::move(steps));
}

/// The sampling times that were missed between two subgroups; 0 unless that is a break.
inline std::size_t missed_between(const std::string& earlier, const std::string& later,
                                  double interval) {
    return ec::missed_in(seconds_between(earlier, later), interval);
}

}  // namespace cli
