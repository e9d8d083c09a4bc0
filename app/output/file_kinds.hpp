// An output replaces only a file of its own kind.
#pragma once

#include "request/request.hpp"

namespace cli {

/// Refuses outputs that would replace other files. Say whether the chart file is of `several`
/// charts.
void check_replaced(const output_request& output, bool several = false);

}  // namespace cli
