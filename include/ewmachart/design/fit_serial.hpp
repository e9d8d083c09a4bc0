// A chart for autocorrelated data.
#pragma once

#include <ewmachart/design/detail/serial_fit.hpp>
#include <ewmachart/design/fit.hpp>

namespace ewmachart {

/// Fits an autoregression to the subgroups' means, and charts its forecast errors. The guarantee
/// allows for the error in its mean, sigma and coefficients, and the monitor carries on from the
/// baseline's last values. Keep a missing value's place with an empty subgroup. A baseline that is
/// too short, constant, trending or explosive is an error. The criterion must not be `average`.
template <baseline_data Data>
control_chart fit(const Data& baseline, std::same_as<serial> auto kind, const chart& c = {},
                  const criterion& goal = {}, const fit_options& options = {}) {
    return detail::fit_kind(detail::as_subgroups<Data, double>(baseline), kind, c, goal, options);
}

/// The chart for a `series` that is given. A `guaranteed` limit is the one for a baseline of
/// `length` subgroups whose estimates come out as that series; other criteria need no length.
template <std::same_as<autoregression> Series>
control_chart design(const chart& c, const criterion& goal, const Series& series,
                     std::size_t length = 0, const simulation& run = {}) {
    return detail::design_series(c, goal, series, length, run);
}

}  // namespace ewmachart
