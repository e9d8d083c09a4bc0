// What may speak against a baseline.
#pragma once

#include <string>
namespace ewmachart {

/// What a warning is about.
enum class concern {
    outlying_subgroup,
    outlying_value,
    step_change,
    autocorrelation,
    between_subgroup_variation,
    unequal_batches,
    non_normal,      ///< skewed or heavy-tailed
    short_baseline,  ///< the guarantee was measured to fall short at this length
    wandering,       ///< a chart of forecast errors will miss slow drifts
    other,           ///< no check of the baseline: a note about the design
};

/// Whether a concern puts the guarantee in doubt.
constexpr bool casts_doubt(concern kind) {
    return kind != concern::unequal_batches && kind != concern::wandering && kind != concern::other;
}

/// A concern, and a sentence about it for people.
struct baseline_warning {
    concern kind = concern::outlying_subgroup;
    std::string message{};
};

}  // namespace ewmachart
