// What the compiled target holds of the multivariate run length.
#pragma once

#include <ewmachart/chart/vector_process.hpp>
#include <ewmachart/model/normal_shift.hpp>
#include <ewmachart/run_length/distribution.hpp>

namespace ewmachart::detail {

EWMACHART_DETAIL_ENTRY run_length_distribution mewma_run_length(const mewma& c,
                                                                const normal_shift& shift);

}  // namespace ewmachart::detail
