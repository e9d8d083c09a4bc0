// The keys under which a chart of ranks is saved.
#pragma once

#include <ewmachart/kinds/detail/keys.hpp>
#include <ewmachart/model/ranked.hpp>

namespace ewmachart::detail {

template <>
inline constexpr saved_place saved_under<ranked>{"ranked"};

EWMACHART_DETAIL_RECORD(rank_table, count, values, below, equal, median);
EWMACHART_DETAIL_RECORD(ranked, table, of_means);
}  // namespace ewmachart::detail
