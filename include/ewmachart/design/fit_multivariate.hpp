// One chart for several variables, which also sees faults in the relations between them.
#pragma once

#include <ewmachart/design/detail/multivariate_entries.hpp>
#include <ewmachart/run_length/mewma.hpp>

namespace ewmachart {

/// Fits a multivariate EWMA. Each subgroup of the `baseline` is one or more rows of a table, one
/// after another, and NaN marks a missing cell. Columns that are constant, mostly missing or
/// determined by others are left out, with a warning. An autocorrelated baseline gets a vector
/// autoregression. Of the chart, only lambda is used, and the limit h if the criterion is
/// `given_limit`. The criterion must not be `average`.
/// @throws std::domain_error if the baseline is too short for its variables. The message gives the
/// length that is needed.
template <baseline_data Data>
control_chart fit(const Data& baseline, const std::same_as<multivariate> auto& kind,
                  const chart& c = {}, const criterion& goal = {},
                  const fit_options& options = {}) {
    return detail::fit_multivariate(detail::as_table(baseline), kind, c, goal, options);
}

/// The chart with the limit h that gives this ARL for known parameters. For a baseline that is
/// planned, give `design` a `recipe`.
mewma design(std::same_as<mewma> auto c, const known& goal) {
    c.limit = detail::mewma_limit(c, goal.arl);
    return c;
}

}  // namespace ewmachart

#if EWMACHART_DETAIL_DEFINES_ENTRIES
#include <ewmachart/design/detail/multivariate_fit.hpp>
#endif
