// Subgroups' positions and times: which have signalled, and which are in a baseline.
#pragma once

#include "input/time_order.hpp"
#include "request/request.hpp"
#include "support/text.hpp"

#include <bitset>

namespace cli {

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

}  // namespace cli
