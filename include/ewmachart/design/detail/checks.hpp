// Checks of a criterion.
#pragma once

#include <ewmachart/chart/detail/checks.hpp>
#include <ewmachart/design/criteria.hpp>

namespace ewmachart::detail {

inline void check_target(const char* function, const char* argument, double arl) {
    require(arl > 1 && arl <= 1e15, function, argument, arl,
            "be above 1 and at most 1e15: no run is shorter than one subgroup");
}

inline void check(const char* function, const guaranteed& goal) {
    check_target(function, "arl", goal.arl);
    require(goal.risk >= 1e-9 && goal.risk <= 1 - 1e-9, function, "risk", goal.risk,
            "lie strictly between 0 and 1 (by 1e-9 or more)");
    require(goal.tolerance >= 0 && goal.tolerance < 1, function, "tolerance", goal.tolerance,
            "be in [0, 1)");
    check_target(function, "(1 - tolerance) arl", goal.bound());
}

}  // namespace ewmachart::detail
