// A subgroup as it was read.
#pragma once

#include "input/ledger.hpp"
#include "input/read_options.hpp"

#include <ewmachart/chart/sample.hpp>
#include <ewmachart/monitoring/point_label.hpp>

namespace cli {

/// Its label is empty if the file gives none, and its time is that of its first row.
struct raw_subgroup : ec::sample, ec::point_label {
    std::size_t line = 0;             ///< where it begins
    std::size_t series = 0;           ///< which of the file's charts it is for
    bool continued = false;           ///< an earlier input began it
    std::vector<line_range> lines{};  ///< all that it is from, if the options ask for them
};

}  // namespace cli
