// When a running chart is fitted again, and what a chart keeps for that.
#pragma once

#include <ewmachart/chart/spread_chart.hpp>
#include <ewmachart/design/detail/packed_subgroups.hpp>

#include <optional>

namespace ewmachart {

/// When a `chart_run` fits its chart again. Other monitors keep their limits.
struct refit_policy {
    /// Learning ends at a baseline of this many subgroups. By then a small shift is caught about a
    /// tenth later than with known parameters.
    static constexpr std::size_t longest = 2000;

    /// Whether stable data join the baseline, so that the limits tighten.
    bool learn = false;
    /// After a change that lasts, a new baseline of this many subgroups is collected: from 2 to
    /// 100,000, or 0 for none.
    std::size_t rebaseline = 0;

    /// About the most subgroups that a run holds for its refits.
    std::size_t most_held() const {
        return (learn ? longest + longest / 10 : 0) + (rebaseline > 0 ? 4 * rebaseline + 100 : 0);
    }

    /// Whether it ever fits again.
    bool is_active() const { return learn || rebaseline > 0; }
};

/// What a fit needs to be repeated, and the rest of a chart does not tell.
struct refit_source {
    /// As they were asked for. Absent unless the chart was fitted with a `recipe`.
    std::optional<chart_pair> charts{};
    std::size_t order = 0;         ///< of an autoregression, if that was given
    std::size_t replications = 0;  ///< likewise
    /// The baseline itself, while the chart is learning. Without it, learning first collects a
    /// baseline twice as long.
    detail::packed_subgroups baseline{};
    /// The subgroups that learning has left out, since they raised what may be false alarms.
    double left_out = 0;
    /// The share of the risk that learned limits take. Limits that are too narrow signal often, and
    /// so are the last to be replaced. About a third of them are still in force when the others
    /// have been, and the new limits get the rest.
    double learning_risk = 2.0 / 3;
};

}  // namespace ewmachart
