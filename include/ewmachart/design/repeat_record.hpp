// How often a chart's subgroups repeat one another, and how often they are empty. By
// these a stuck instrument and a feed that has stopped are recognised.
#pragma once

#include <cstdint>
#include <vector>

namespace ewmachart {

/// A `chart_run` keeps this up to date. A stretch is a run of subgroups with the same readings.
struct repeat_record {
    std::uint64_t stretches = 0;  ///< that have ended, and were not too long to be plausible
    std::uint64_t repeats = 0;    ///< the subgroups in those, after the first of each
    std::uint64_t longest = 0;    ///< the length of the longest of those
    std::uint64_t length = 0;     ///< of the present stretch
    double reading = 0;           ///< that it repeats; for several readings, a summary of them
    std::vector<repeat_record> variables{};  ///< of a multivariate chart, the same for each
    std::uint64_t missing = 0;               ///< the subgroups since the last one with a reading
    std::uint64_t longest_gap = 0;  ///< of such subgroups, that has ended and was no outage
    std::uint64_t usual_gap = 0;    ///< the second longest, since a gap must recur to be usual
};

}  // namespace ewmachart
