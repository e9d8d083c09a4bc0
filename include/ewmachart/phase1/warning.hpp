// What may speak against a baseline.
#pragma once

#include <string>
namespace ewmachart {

/// What a warning is about.
enum class concern {
    outlying_subgroup,           ///< one subgroup's mean lies far from the others
    outlying_value,              ///< one value lies far from the rest of its subgroup
    step_change,                 ///< the mean changes within the baseline
    autocorrelation,             ///< consecutive means are positively correlated
    between_subgroup_variation,  ///< means vary more than the values within subgroups explain
    unequal_batches,             ///< means of different sizes are charted as if alike
    non_normal,                  ///< skewed or heavy-tailed
    short_baseline,              ///< the guarantee was measured to fall short at this length
    wandering,                   ///< a chart of forecast errors will miss slow drifts
    other,                       ///< no check of the baseline: a note about the design
    unsteady_variance,           ///< the variance comes in bursts, or changes with the level
    slow_variation,  ///< the level wanders, too slowly for the lag-1 correlation to show it
    blind,           ///< the chart would miss a step as large as its baseline's range
};

/// Whether a concern puts the guarantee in doubt.
constexpr bool casts_doubt(concern kind) {
    return kind != concern::unequal_batches && kind != concern::wandering &&
           kind != concern::other && kind != concern::blind;
}

/// A concern, and a sentence about it for people.
struct baseline_warning {
    concern kind = concern::outlying_subgroup;  ///< what it is about
    std::string message{};                      ///< a sentence in lower case, with no full stop
};

}  // namespace ewmachart
