// The figures that say what a chart achieves.
#pragma once

#include <ewmachart/kinds/fitted.hpp>

#include <optional>

namespace ewmachart {

/// The chart with its `design` and `spread_figures` filled in: the ARL in control, the delays for
/// the usual shifts and for an `extra_shift`, and, if it holds its baseline's `law`, its chance of
/// reaching the ARL beside that of the textbook limits. A figure that cannot be computed is left
/// out, with a warning, since the chart does not depend on it.
EWMACHART_DETAIL_ENTRY control_chart assess(control_chart fitted,
                                            std::optional<double> extra_shift = {});

/// `assess` for the result of a plain `fit`.
template <std::floating_point Real>
control_chart assess(const basic_fitted_chart<Real>& fitted,
                     std::optional<double> extra_shift = {}) {
    return assess(control_chart_of(fitted), extra_shift);
}

}  // namespace ewmachart

#if EWMACHART_DETAIL_DEFINES_ENTRIES
#include <ewmachart/monitoring/detail/assessment.hpp>
#endif
