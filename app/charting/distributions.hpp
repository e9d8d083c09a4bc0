// The laws that --distribution names.
#pragma once

#include <ewmachart/model/continuous_law.hpp>
#include <ewmachart/model/discrete_law.hpp>

#include <functional>
#include <optional>
#include <string>

namespace cli {

/// Exactly one of `shape` and `counts` is set.
struct named_law {
    /// Only its shape counts: the process gives the mean and sigma.
    std::optional<ewmachart::continuous_law> shape;
    /// The law of a count whose mean has moved by this many standard deviations.
    std::function<ewmachart::discrete_law(double)> counts;
    /// The shape, standardised, where run lengths need it in this form.
    std::function<std::vector<ewmachart::outcome>()> outcomes{};
};

/// For a name such as "gamma:5". An empty name is the normal.
named_law law_named(const std::string& name);

}  // namespace cli
