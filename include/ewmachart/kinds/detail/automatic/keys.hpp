// The keys under which the automatic chart is saved.
#pragma once

#include <ewmachart/kinds/detail/serial/keys.hpp>
#include <ewmachart/model/automatic.hpp>

namespace ewmachart::detail {

template <>
inline constexpr saved_place saved_under<adaptive>{"adaptive"};

EWMACHART_DETAIL_RECORD(adaptation, held, jitter, pivot, width, level_lambda, level_share,
                        level_centre, steady_variance, recent_weight);
EWMACHART_DETAIL_RECORD(adaptive, form, series, errors, memory, median, widening, spread_widening);

}  // namespace ewmachart::detail
