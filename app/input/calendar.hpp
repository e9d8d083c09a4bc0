// The periods at which a table has a row, and so the ones that have none.
#pragma once

#include <ewmachart/kinds/file_reading.hpp>

namespace cli {

/// Sets the `period` and the `closed` times from a file's first times, if they keep to a period.
/// All times here are in seconds by the file's own clock.
void learn_calendar(std::vector<double> times, ewmachart::file_reading& how);

/// The times between two rows that should have had a row, up to `most` of them.
std::vector<double> absent_between(double earlier, double later, const ewmachart::file_reading& how,
                                   std::size_t most);

}  // namespace cli
