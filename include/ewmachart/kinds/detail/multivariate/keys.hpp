// The keys under which a multivariate chart is saved.
#pragma once

#include <ewmachart/chart/vector_process.hpp>
#include <ewmachart/kinds/detail/keys.hpp>

namespace ewmachart::detail {

template <>
inline constexpr saved_place saved_under<vector_process>{"multivariate"};

EWMACHART_DETAIL_RECORD(vector_process, names, charted, means, sigmas, order, whitening, size,
                        of_means, memory, df, count, widening);

}  // namespace ewmachart::detail
