// Charts that are designed without data.
#pragma once

#include "request/request.hpp"

namespace cli {

/// The chart with the textbook limit, or with the one that was given, for subgroups of `size`
/// units.
ec::control_chart design_as_known(const chart_request& asked, std::size_t size);

/// For the commands that read no file: the baseline, if any, is only a shape.
ec::control_chart design_without_data(const chart_request& asked);

}  // namespace cli
