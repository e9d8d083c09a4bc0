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
    other,  ///< no check of the baseline: a note about the design
};

/// A concern, and a sentence about it for people.
struct baseline_warning {
    concern kind = concern::outlying_subgroup;
    std::string message{};
};

}  // namespace ewmachart
