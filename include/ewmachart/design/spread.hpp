// The limits of a chart of the spread of normal values, alone or beside that of their mean.
#pragma once

#include <ewmachart/carl/spread.hpp>
#include <ewmachart/design/detail/spread_search.hpp>

namespace ewmachart {

/// For any criterion. Two limits of the spread are ARL-unbiased: the ARL is longest in control. For
/// a pair the criterion is about a signal from either chart.
template <spread_form Form>
spread_design<Form> design(const Form& c, const criterion& goal, const baseline_law& baseline) {
    return detail::as_form<Form>(detail::design_spread(detail::as_pair(c), goal, &baseline));
}

/// The textbook limits.
template <spread_form Form>
spread_design<Form> design(const Form& c, const known& goal) {
    return detail::as_form<Form>(detail::design_spread(detail::as_pair(c), goal, nullptr));
}

}  // namespace ewmachart
