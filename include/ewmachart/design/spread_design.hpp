// What a design for the spread gives.
#pragma once

#include <ewmachart/chart/spread_chart.hpp>

namespace ewmachart {

/// As `design_result`, for a `spread_chart` or a `chart_pair`.
template <spread_form Form>
struct spread_design {
    Form chart{};            ///< with its limits filled in
    double arl = 0;          ///< the criterion's ARL, as attained
    double limit_error = 0;  ///< of the mean's limit
    /// The Monte Carlo standard error of the spread's L; 0 if it is exact.
    double spread_limit_error = 0;
    double criterion_error = 0;  ///< that of the coverage, or of E[CARL]
};

}  // namespace ewmachart
