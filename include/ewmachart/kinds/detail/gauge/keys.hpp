// The keys under which a step gauge's chart is saved.
#pragma once

#include <ewmachart/kinds/detail/keys.hpp>
#include <ewmachart/model/gauged.hpp>

namespace ewmachart::detail {

template <>
inline constexpr saved_place saved_under<gauged>{"gauge", true};

EWMACHART_DETAIL_RECORD(gauged, limits, scores, scoring, centre, input);
}  // namespace ewmachart::detail
