// A subgroup as it was read.
#pragma once

#include "input/read_options.hpp"

#include <ewmachart/chart/sample.hpp>

namespace cli {

struct raw_subgroup : ec::sample {
    std::string label{};     ///< empty if the file gives none
    std::string time{};      ///< of its first row, likewise
    std::size_t line = 0;    ///< where it begins
    std::size_t series = 0;  ///< which of the file's charts it is for
    bool continued = false;  ///< an earlier input began it

    /// The label, with the time if that is something else.
    std::string title() const {
        return time.empty() || time == label ? label : label + ", " + time;
    }
};

}  // namespace cli
