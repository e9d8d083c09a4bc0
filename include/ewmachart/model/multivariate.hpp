// The kind of chart that watches several variables as one.
#pragma once

#include <ewmachart/chart/raw_monitor.hpp>

#include <memory>
#include <string>
#include <vector>

namespace ewmachart {

/// Asks `fit` for a multivariate EWMA, which gives a `vector_process`.
struct multivariate {
    /// The columns of a row. If it is 0, there are as many as the `names`, or else as the first
    /// subgroup has values.
    std::size_t variables = 0;
    std::vector<std::string> names{};  ///< of those columns; by default, their numbers from 1
    bool serial = false;               ///< whether to chart the errors of a vector autoregression
    std::size_t order = 0;             ///< of that; 0 chooses it from the baseline
    /// Whether to allow for autocorrelation, or for variation between subgroups, if the baseline
    /// shows it.
    bool adapts = true;
};

/// Appends the kind's step.
inline void add_steps(const vector_process& kind, std::vector<any_step>& steps) {
    steps.emplace_back(detail::whitening_step(kind));
}

/// A vector has a detector of its own, in place of the mean's.
inline void add_parts(const vector_process& kind, monitor_parts& parts) {
    parts.variables = std::make_shared<const vector_process>(kind);
}

}  // namespace ewmachart
