// What the public templates for charts of any kind call. dispatch.hpp defines these.
#pragma once

#include <ewmachart/carl/carl.hpp>
#include <ewmachart/design/control_chart.hpp>

namespace ewmachart {

struct recipe;
struct given_process;

}  // namespace ewmachart

namespace ewmachart::detail {

EWMACHART_DETAIL_ENTRY control_chart fit_by(const subgroups& data, const recipe& wanted);
EWMACHART_DETAIL_ENTRY control_chart design_by(const recipe& how, const given_process& given);
EWMACHART_DETAIL_ENTRY run_length_distribution fitted_run_length(const control_chart& fitted,
                                                                 const normal_shift& change);
EWMACHART_DETAIL_ENTRY carl_distribution fitted_carl(const control_chart& fitted,
                                                     const normal_shift& change);

}  // namespace ewmachart::detail
