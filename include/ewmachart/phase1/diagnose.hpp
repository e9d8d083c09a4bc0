// Checks of a baseline against what the guarantee assumes: stable, independent, normal values.
#pragma once

#include <ewmachart/phase1/anova.hpp>
#include <ewmachart/phase1/detail/baseline_checks.hpp>
#include <ewmachart/phase1/estimate.hpp>
#include <ewmachart/phase1/warning.hpp>

#include <vector>

namespace ewmachart {

/// What speaks against a baseline. Clean normal data get a warning up to about 2% of the time.
/// Messages count subgroups from 1.
template <baseline_data Data>
std::vector<baseline_warning> diagnose(const Data& baseline, variation model = variation::within) {
    return detail::concerns_about(detail::as_subgroups(baseline), model);
}

}  // namespace ewmachart
