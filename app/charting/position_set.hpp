// Positions in a run, at a bit each where they are dense.
#pragma once

#include <bitset>
#include <cstdint>
#include <map>
#include <vector>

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

}  // namespace cli
