// Pictures of what a design achieves.
#pragma once

#include "output/figure.hpp"
#include "request/request.hpp"

#include <vector>

namespace cli {

/// The distribution of CARL at `shift`, if there is a baseline, and the delay by shift; each for
/// the chart's limit and for the textbook one.
std::vector<figure> design_curves(ec::control_chart& record, std::size_t threads,
                                  const ec::normal_shift& shift = {});

/// The Phase I chart, if screening was used.
std::vector<figure> screening_figure(const ec::control_chart& record, const std::string& quantity);

}  // namespace cli
