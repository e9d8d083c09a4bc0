// The four ways to spoil a baseline of Zwetsloot, Schoonhoven and Does (2014), section 3.1.
#pragma once

#include <cstddef>

namespace ewmachart {

/// Which values are shifted.
enum class scenario {
    clean,          ///< no contamination
    localized,      ///< each subgroup is shifted with probability `share`
    diffuse,        ///< each value is shifted with probability `share`
    single_step,    ///< the last `share` of the subgroups are shifted
    multiple_step,  ///< steps begin at random, and never overlap
};

/// A scenario with its sizes.
struct contamination {
    scenario kind = scenario::clean;  ///< how the bad data fall
    double sigmas = 0;                ///< the size of the shift
    /// The chance that a value, or a subgroup, is affected, in the scenarios that are random.
    double share = 0.1;
    double step_chance = 0.023;   ///< that a step begins at a subgroup outside one
    std::size_t step_length = 5;  ///< in subgroups
};

}  // namespace ewmachart
