// Checks of a baseline against what the guarantee assumes: stable, independent, normal values.
#pragma once

#include <ewmachart/phase1/anova.hpp>
#include <ewmachart/phase1/detail/baseline_checks.hpp>
#include <ewmachart/phase1/estimate.hpp>
#include <ewmachart/phase1/warning.hpp>

#include <vector>

namespace ewmachart {

/// What speaks against a baseline, with the main cause first. A shape that is not normal counts
/// only if it matters to this chart. Clean normal data get a warning under 3% of the time. Messages
/// count subgroups from 1.
/// @param baseline the subgroups, in the order in which they were taken
/// @param model whether subgroups may share a random effect
/// @param c the chart that is to be used; only its lambda and sides count
template <baseline_data Data>
std::vector<baseline_warning> diagnose(const Data& baseline, variation model = variation::within,
                                       const chart& c = {}) {
    return detail::concerns_about(detail::as_subgroups(baseline), model, c,
                                  detail::assumed_law::normal);
}

}  // namespace ewmachart
