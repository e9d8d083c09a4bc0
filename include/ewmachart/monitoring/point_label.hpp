// What a subgroup is called in summaries and pictures.
#pragma once

#include <string>

namespace ewmachart {

/// Either part may be empty.
struct point_label {
    std::string label{};  ///< such as a lot number
    std::string time{};   ///< as it is to be shown

    /// The label, with the time if that is something else.
    std::string title() const {
        return time.empty() || time == label ? label : label.empty() ? time : label + ", " + time;
    }
};

}  // namespace ewmachart
