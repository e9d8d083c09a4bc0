// One chart for data about which nothing is known.
#pragma once

#include <ewmachart/design/fit_spread.hpp>

namespace ewmachart {

/// Fits a chart whose guarantee holds through autocorrelation, skew, heavy tails, bursts of
/// variance, slow wander, coarse or held readings, and variation between subgroups. With fewer than
/// 50 subgroups it fits the best of the simpler kinds, and the model's `fallback` says why. The
/// criterion must not be `average`.
/// @throws std::domain_error if no kind can chart the baseline, as when it is constant.
template <baseline_data Data>
control_chart fit(const Data& baseline, std::same_as<automatic> auto kind, const chart& c = {},
                  const criterion& goal = {}, const fit_options& options = {}) {
    return fit(baseline, kind, chart_pair{.mean = c, .watched = watch::mean}, goal, options);
}

}  // namespace ewmachart
