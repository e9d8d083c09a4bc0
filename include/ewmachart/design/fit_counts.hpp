// Charts of counts, rates and proportions.
#pragma once

#include <ewmachart/design/detail/count_fit.hpp>
#include <ewmachart/phase1/detail/data.hpp>

namespace ewmachart {

/// Fits a chart of counts, rates or proportions. Each subgroup is a period: its count, or {events,
/// denominator}. The guarantee allows for the error in the rate, and assumes that future
/// denominators are like the baseline's. If the baseline suggests variation between periods, or the
/// model is `batch`, it allows for that too (Laney, 2002). A rate that is given needs no guarantee,
/// so `guaranteed` then means `known`. The criterion must not be `average`.
/// @throws std::invalid_argument for a count that is negative or fractional, or above its trials.
/// @throws std::domain_error if the counts are too small for any limit at this lambda.
template <baseline_data Data>
control_chart fit(const Data& baseline, const std::same_as<counts> auto& kind, const chart& c = {},
                  const criterion& goal = {}, const fit_options& options = {}) {
    return detail::fit_counts(detail::as_subgroups<Data, double>(baseline), kind, c, goal, options);
}

/// The chart for a rate and denominators that are given in `kind`, with limits that reach the ARL
/// of `goal`.
template <std::same_as<counted> Kind>
control_chart design(const chart& c, const known& goal, const Kind& kind) {
    detail::check_kind("counts", c, goal);
    return detail::count_chart(c, goal, kind, nullptr, false);
}

}  // namespace ewmachart
