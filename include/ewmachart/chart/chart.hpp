// The chart as a value, and the process that it is drawn for.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>

namespace ewmachart {

/// How the limits begin.
enum class limit_shape {
    asymptotic,  ///< the same width from the first point on
    varying,     ///< following the statistic's standard deviation, so narrower at first
};

/// A one-sided statistic is held at the centre line, never beyond it.
enum class sidedness {
    two,    ///< limits above and below the centre line
    upper,  ///< a limit above it only
    lower,  ///< a limit below it only
};

/// z_t = (1 - lambda) z_(t-1) + lambda x_t signals when it lies beyond `limit` of its own standard
/// deviations from the centre.
template <std::floating_point Real>
struct basic_chart {
    /// The weight of the newest value, in (0, 1].
    Real lambda = Real(0.2L);
    Real limit = 3;  ///< L. Design functions ignore it and fill it in.
    limit_shape limits = limit_shape::asymptotic;  ///< how the limits begin
    sidedness sides = sidedness::two;              ///< which limits there are
    Real start = 0;  ///< z_0 as a signed fraction of the asymptotic limit

    /// A chart of floats serves where one of doubles is wanted.
    template <std::floating_point Wider>
        requires(sizeof(Wider) > sizeof(Real))
    operator basic_chart<Wider>() const {
        return {lambda, limit, limits, sides, start};
    }

    /// Compares every member.
    friend bool operator==(const basic_chart&, const basic_chart&) = default;
};

/// `basic_chart` for doubles.
using chart = basic_chart<double>;

/// The in-control process. The mean of n values has variance between_sigma^2 + sigma^2 / n.
template <std::floating_point Real>
struct basic_process {
    Real mean = 0;           ///< the centre line, in the readings' units
    Real sigma = 1;          ///< of one value within its subgroup
    std::size_t size = 1;    ///< the subgroup size that the chart is designed for
    Real between_sigma = 0;  ///< of an effect shared by a whole subgroup, such as a batch

    /// The standard deviation of a subgroup's mean at the design size: the unit of shifts.
    Real standard_error() const {
        return std::hypot(between_sigma, sigma / std::sqrt(static_cast<Real>(size)));
    }

    /// A process of floats serves where one of doubles is wanted.
    template <std::floating_point Wider>
        requires(sizeof(Wider) > sizeof(Real))
    operator basic_process<Wider>() const {
        return {mean, sigma, size, between_sigma};
    }

    /// Compares every member.
    friend bool operator==(const basic_process&, const basic_process&) = default;
};

/// `basic_process` for doubles.
using process = basic_process<double>;

}  // namespace ewmachart
