// One chart for data about which nothing is known.
#pragma once

#include <ewmachart/design/fit_spread.hpp>

namespace ewmachart {

/// Fits the default chart, which watches the level, the spread and extreme readings under one
/// guarantee. Subgroups that pass their checks get the papers' chart. Other data get a chart that
/// allows for what the baseline shows, and the model's `fallback` says why. From 50 subgroups on,
/// that may be autocorrelation, skew, heavy tails, bursts of variance, slow wander, or coarse or
/// held readings. A constant baseline gives a chart that `is_exact`. The criterion must not be
/// `average`.
template <baseline_data Data>
control_chart fit(const Data& baseline, std::same_as<automatic> auto kind, const chart& c = {},
                  const criterion& goal = {}, const fit_options& options = {}) {
    return fit(baseline, kind, chart_pair{.mean = c, .watched = watch::mean}, goal, options);
}

}  // namespace ewmachart
