// What a design for the spread gives.
#pragma once

#include <ewmachart/chart/spread_chart.hpp>

namespace ewmachart {

/// As `design_result`, for a `spread_chart` or a `chart_pair`.
template <spread_form Form>
struct spread_design {
    Form chart{};  ///< with its limits filled in
    double arl = 0;
    double limit_error = 0;  ///< of the mean's limit
    double spread_limit_error = 0;
    double criterion_error = 0;
};

}  // namespace ewmachart
