// Subgroups' positions and times: which are in a baseline, and where sampling broke off.
#pragma once

#include "input/time_order.hpp"
#include "request/request.hpp"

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
std::optional<timing> timing_of(const std::string& time, const time_period& period,
                                const date_readings& readings);

/// The usual seconds between these times, or 0 if they are not regular.
double usual_interval(const std::vector<std::string>& times);

/// The sampling times that were missed between two subgroups; 0 unless that is a break.
std::size_t missed_between(const std::string& earlier, const std::string& later, double interval);

}  // namespace cli
