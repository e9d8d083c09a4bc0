// The run length of a multivariate EWMA.
#pragma once

#include <ewmachart/run_length/detail/mewma_entries.hpp>

namespace ewmachart {

/// For normal values whose means and covariance are known.
/// @param c the chart, with its limit
/// @param shift its `mean` is the Mahalanobis distance by which a subgroup's means have moved, and
/// its `sd_ratio` multiplies every standard deviation
/// @throws std::domain_error if h / (lambda (2 - lambda)) is above 4900, or the ARL above 1e30.
run_length_distribution run_length(const std::same_as<mewma> auto& c,
                                   const normal_shift& shift = {}) {
    return detail::mewma_run_length(c, shift);
}

}  // namespace ewmachart

#if EWMACHART_DETAIL_DEFINES_ENTRIES
#include <ewmachart/run_length/detail/mewma_solver.hpp>
#endif
