// The chart as a value, and the process that it is drawn for.
#pragma once

#include <ewmachart/detail/check.hpp>

#include <cmath>
#include <concepts>
#include <cstddef>

namespace ewmachart {

enum class limit_shape {
    asymptotic,  ///< the same width from the first point on
    varying,     ///< following the statistic's standard deviation, so narrower at first
};

/// A one-sided statistic is held at the centre line, never beyond it.
enum class sidedness { two, upper, lower };

/// z_t = (1 - lambda) z_(t-1) + lambda x_t signals when it lies beyond `limit` of its own standard
/// deviations from the centre.
template <std::floating_point Real>
struct basic_chart {
    Real lambda = Real(0.2L);
    Real limit = 3;  ///< L. Design functions ignore it and fill it in.
    limit_shape limits = limit_shape::asymptotic;
    sidedness sides = sidedness::two;
    Real start = 0;  ///< z_0 as a signed fraction of the asymptotic limit

    friend bool operator==(const basic_chart&, const basic_chart&) = default;
};
using chart = basic_chart<double>;

/// The in-control process. The mean of n values has variance between_sigma^2 + sigma^2 / n.
template <std::floating_point Real>
struct basic_process {
    Real mean = 0;
    Real sigma = 1;          ///< of one value within its subgroup
    std::size_t size = 1;    ///< the subgroup size that the chart is designed for
    Real between_sigma = 0;  ///< of an effect shared by a whole subgroup, such as a batch

    /// The standard deviation of a subgroup's mean at the design size: the unit of shifts.
    Real standard_error() const {
        return std::hypot(between_sigma, sigma / std::sqrt(static_cast<Real>(size)));
    }

    friend bool operator==(const basic_process&, const basic_process&) = default;
};
using process = basic_process<double>;

namespace detail {

/// Checks all of a chart but its limit.
template <std::floating_point Real>
void check_form(const char* function, const basic_chart<Real>& c) {
    require(c.lambda > 0 && c.lambda <= 1, function, "lambda", c.lambda, "be in (0, 1]");
    require(c.start > -1 && c.start < 1, function, "start", c.start,
            "lie strictly between -1 and 1");
    require(c.sides != sidedness::upper || c.start >= 0, function, "start", c.start,
            "not be negative on an upper chart");
    require(c.sides != sidedness::lower || c.start <= 0, function, "start", c.start,
            "not be positive on a lower chart");
}

template <std::floating_point Real>
void check(const char* function, const basic_chart<Real>& c) {
    check_form(function, c);
    require_positive(function, "limit", c.limit);
}

template <std::floating_point Real>
void check(const char* function, const basic_process<Real>& p) {
    require_finite(function, "mean", p.mean);
    require_not_negative(function, "between_sigma", p.between_sigma);
    if (p.between_sigma == 0) require_positive(function, "sigma", p.sigma);
    require_not_negative(function, "sigma", p.sigma);
    require(p.size >= 1, function, "size", p.size, "be at least 1");
}

/// The statistic's long-run standard deviation, in standard errors.
template <std::floating_point Real>
Real statistic_sd(Real lambda) {
    return std::sqrt(lambda / (2 - lambda));
}

template <std::floating_point Real>
basic_chart<wide_t<Real>> widen(const basic_chart<Real>& c) {
    return {c.lambda, c.limit, c.limits, c.sides, c.start};
}

template <std::floating_point Real>
basic_chart<Real> with_limit(basic_chart<Real> c, std::type_identity_t<Real> limit) {
    c.limit = limit;
    return c;
}

}  // namespace detail
}  // namespace ewmachart
