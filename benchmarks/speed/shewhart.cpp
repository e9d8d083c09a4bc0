// The Shewhart limit, which the last release lacks.
#include "time_call.hpp"

#include <ewmachart/design/spread.hpp>

namespace ec = ewmachart;

namespace {

[[maybe_unused]] const auto* const registered = time_call("shewhart_design", [](double f) {
    return ec::design(ec::with_shewhart({0.1}), ec::guaranteed{370 * f}, ec::pooled_baseline{50, 5})
        .chart.mean.limit;
});

}  // namespace
