// The kind of chart that plots a step gauge's mean score.
#pragma once

#include <ewmachart/chart/gauge_scores.hpp>
#include <ewmachart/chart/step.hpp>

#include <vector>

namespace ewmachart {

/// Where a gauge's scores come from: a function in model/scores.hpp, or the user.
enum class gauge_scoring {
    midpoint,     ///< by `midpoint_scores`
    unbiased,     ///< by `unbiased_scores`
    conditional,  ///< by `conditional_scores`
    given,        ///< from the user
};

/// Whose mean and standard deviation a gauge chart's limits are drawn from: the scores' own, or
/// the measured process's.
enum class gauge_centre {
    scores,    ///< those of the scores
    measured,  ///< those of the process behind them
};

/// Units are sorted by a step gauge.
struct gauged {
    /// Between the groups, strictly increasing, in the readings' units.
    std::vector<double> limits{};
    gauge_scoring scoring = gauge_scoring::midpoint;  ///< where the scores come from
    std::vector<double> scores{};  ///< given; or else filled in by `fit` or `scored`
    double score_shift = 0.5;      ///< in sigmas, for unbiased scores
    /// Whose mean and sigma set the chart's limits.
    gauge_centre centre = gauge_centre::scores;
    gauge_input input = gauge_input::values;  ///< what the numbers in a subgroup are
};

/// Appends the kind's step.
inline void add_steps(const gauged& kind, std::vector<any_step>& steps) {
    steps.emplace_back(gauge_scores(gauge(kind.limits, kind.scores), kind.input));
}

}  // namespace ewmachart
