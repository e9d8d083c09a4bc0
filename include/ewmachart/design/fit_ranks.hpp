// A chart for independent values of any distribution.
#pragma once

#include <ewmachart/design/detail/ranked_fit.hpp>
#include <ewmachart/design/fit.hpp>

namespace ewmachart {

/// Charts normal scores of ranks among the baseline's values, or among its subgroup means if
/// `options.estimator.model` is `batch`. The guarantee holds for every continuous law, and is
/// designed on the baseline's own ties where it has them. The criterion must not be `average`.
/// @throws std::domain_error for fewer than 20 values, a constant, or a baseline too short for any
/// value to signal at this lambda.
template <baseline_data Data>
control_chart fit(const Data& baseline, std::same_as<any_distribution> auto kind,
                  const chart& c = {}, const criterion& goal = {},
                  const fit_options& options = {}) {
    return detail::fit_kind(detail::as_subgroups<Data, double>(baseline), kind, c, goal, options);
}

/// The chart of ranks before there are data. Without ties the limit depends only on the baseline's
/// `shape`; the table is that of a `normal` process, for the sake of delays. Of the options, `size`
/// is not used.
template <std::same_as<any_distribution> Kind>
control_chart design(const chart& c, const criterion& goal, Kind /*kind*/,
                     const baseline_shape& shape, const process& normal = {},
                     const fit_options& options = {}) {
    return detail::design_ranks(c, goal, shape, normal, options);
}

}  // namespace ewmachart
