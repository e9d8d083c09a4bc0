// The keys under which a chart of counts is saved.
#pragma once

#include <ewmachart/chart/counted.hpp>
#include <ewmachart/kinds/detail/keys.hpp>

namespace ewmachart::detail {

template <>
inline constexpr saved_place saved_under<counted>{"counted"};

EWMACHART_DETAIL_RECORD(counted, per, rate, denominators, dispersion, lower_limit, upper_limit);
}  // namespace ewmachart::detail
