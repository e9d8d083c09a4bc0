// What a summary says of a chart of the spread.
#pragma once

#include "output/summary.hpp"

namespace cli {

/// "L = 4.9", or "L = 2.5 below and 5.1 above". A `lower` of 0 is the same as `limit`.
std::string spread_limit_words(double limit, double lower, int digits = 6);

/// The point of a subgroup whose spread is just as in control.
ec::point spread_centre(const ec::control_chart& record);

section spread_section(const ec::control_chart& record, bool in_units);

/// The delays for a change of sigma.
section spread_detection_section(const ec::control_chart& record, bool in_units);

}  // namespace cli
