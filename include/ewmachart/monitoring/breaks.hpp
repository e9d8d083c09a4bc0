// Where sampling at regular times broke off, for `subgroups::add_break` and `chart_run::skip`.
#pragma once

#include <ewmachart/detail/check.hpp>

#include <algorithm>
#include <vector>

namespace ewmachart {

/// The usual time between subgroups, from the `steps` between consecutive ones, in any unit. It is
/// 0 if they are not regular.
/// @throws std::invalid_argument if a step is not finite.
inline double usual_interval(std::vector<double> steps) {
    // Readings at random times have about a third of their steps within half of the median one.
    constexpr double regular_share = 0.75;
    for (const double step : steps) detail::require_finite("usual_interval", "step", step);
    if (steps.empty()) return 0;
    std::sort(steps.begin(), steps.end());
    const double median = steps[steps.size() / 2];
    const auto regular = std::count_if(steps.begin(), steps.end(), [&](double step) {
        return std::abs(step - median) <= median / 2;
    });
    return static_cast<double>(regular) >= regular_share * static_cast<double>(steps.size())
               ? median
               : 0;
}

/// The sampling times that were missed in this `step` between two subgroups, if it is a break of
/// more than five of the usual `interval`; otherwise 0.
inline std::size_t missed_in(double step, double interval) {
    // A long weekend among working days is no break, since the process may rest too.
    constexpr double shortest_break = 5, longest = 1e9;
    const double steps = interval > 0 ? std::round(step / interval) : 0;
    return steps > shortest_break ? static_cast<std::size_t>(detail::min_of(steps, longest)) - 1
                                  : 0;
}

}  // namespace ewmachart
