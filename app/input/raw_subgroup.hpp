// A subgroup as it was read.
#pragma once

#include "input/ledger.hpp"
#include "input/read_options.hpp"

#include <ewmachart/monitoring/refit.hpp>

#include <bit>
#include <cmath>

namespace cli {

/// In a set, this NaN stands for a cell that could not be read. It counts as a missing value.
inline constexpr std::uint64_t unreadable_bits = 0x7FF8'0000'0000'0001;

inline bool is_unreadable(double value) {
    return std::bit_cast<std::uint64_t>(value) == unreadable_bits;
}

/// Its label is empty if the file gives none, and its time is that of its first row.
struct raw_subgroup : ec::named_subgroup {
    std::size_t line = 0;             ///< where it begins
    std::size_t series = 0;           ///< which of the file's charts it is for
    bool continued = false;           ///< an earlier input began it
    std::vector<line_range> lines{};  ///< all that it is from, if the options ask for them
};

/// Consecutive rows in which each of a file's charts has one value.
struct row_block {
    static constexpr std::size_t most_rows = 136;  ///< no power of two, which would crowd the cache
    std::vector<raw_subgroup> rows;                ///< their lines and names
    std::vector<double> values;                    ///< `most_rows` for each series
};

}  // namespace cli
