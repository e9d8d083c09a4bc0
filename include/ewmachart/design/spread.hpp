// The limits of a chart of the spread of normal values, alone or beside that of their mean.
#pragma once

#include <ewmachart/carl/spread.hpp>
#include <ewmachart/design/detail/spread_search.hpp>

namespace ewmachart {

/// The limits of a chart of the spread, or of several charts together, for normal values and any
/// criterion. Two limits of the spread are ARL-unbiased: the ARL is longest in control. For several
/// charts the criterion is about a signal from any.
/// @throws std::domain_error if a limit that is given leaves the others no false alarms.
template <spread_form Form>
spread_design<Form> design(const Form& c, const criterion& goal, const baseline_law& baseline) {
    return detail::as_form<Form>(detail::design_spread(detail::as_pair(c), goal, &baseline));
}

/// The textbook limits of those charts, for a mean and sigma that are known.
template <spread_form Form>
spread_design<Form> design(const Form& c, const known& goal) {
    return detail::as_form<Form>(detail::design_spread(detail::as_pair(c), goal, nullptr));
}

}  // namespace ewmachart
