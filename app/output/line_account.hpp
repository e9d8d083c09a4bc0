// The ledger of a file's lines, as JSON.
#pragma once

#include "input/ledger.hpp"
#include "support/json.hpp"

namespace cli {

/// The total, and its parts.
inline json line_counts(const ledger& lines) {
    json counts{{"total", lines.total}};
    for (const ledger::part& one : lines.parts()) counts[one.key] = one.count;
    return counts;
}

/// The first and last line of each range that was not charted, by its part.
inline json lines_left_out(const ledger& lines) {
    json all = json::object();
    for (const ledger::part& one : lines.parts())
        for (const auto& [first, last] : one.ranges) all[one.key].push_back({first, last});
    return all;
}

}  // namespace cli
