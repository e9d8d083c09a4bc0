// What a limit is designed to achieve.
#pragma once

#include <ewmachart/chart/chart.hpp>

#include <concepts>
#include <variant>

namespace ewmachart {

/// P(CARL > (1 - tolerance) arl) = 1 - risk, over the baselines that might have been drawn.
struct guaranteed {
    double arl = 370;  ///< the in-control ARL that is wanted, in subgroups; above 1
    /// The share of baselines whose chart may fall short; strictly between 0 and 1.
    double risk = 0.1;
    /// The share by which the ARL may fall short and still count; in [0, 1).
    double tolerance = 0;

    /// The ARL that is guaranteed.
    double bound() const { return (1 - tolerance) * arl; }
};

/// E[CARL] = arl.
struct average {
    double arl = 370;  ///< the mean of the in-control ARL over baselines, in subgroups
};

/// The in-control ARL is `arl` if the mean and sigma are exactly right: the textbook design.
struct known {
    double arl = 370;  ///< in subgroups; above 1
};

/// No design: keep the chart's own limit.
struct given_limit {};

/// Any of them, chosen at run time.
using criterion = std::variant<guaranteed, average, known, given_limit>;

/// A `criterion`, or one of its alternatives.
template <class Goal>
concept criterion_type = std::convertible_to<Goal, criterion>;

/// The result of `design`.
template <std::floating_point Real>
struct basic_design_result {
    basic_chart<Real> chart{};  ///< with its limit filled in
    /// The criterion's ARL as attained. It is above the target where a discrete law's ARL jumps.
    Real arl = 0;
    Real limit_error = 0;      ///< the Monte Carlo standard error of the limit; 0 if not simulated
    Real criterion_error = 0;  ///< that of the coverage 1 - risk, or of E[CARL]
};

/// `basic_design_result` for doubles.
using design_result = basic_design_result<double>;

}  // namespace ewmachart
