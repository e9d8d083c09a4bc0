// The keys under which a chart of forecast errors is saved.
#pragma once

#include <ewmachart/kinds/detail/keys.hpp>
#include <ewmachart/kinds/detail/ranks/keys.hpp>
#include <ewmachart/model/serial.hpp>

namespace ewmachart::detail {

template <>
inline constexpr saved_place saved_under<forecast>{"forecast"};

EWMACHART_DETAIL_RECORD(autoregression, mean, coefficients, error_sigma, size, within_sigma);
EWMACHART_DETAIL_RECORD(forecast, series, memory, ranks);
}  // namespace ewmachart::detail
