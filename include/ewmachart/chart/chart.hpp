// The chart as a value, the process that it is drawn for, and a change of that process.
#pragma once

#include <ewmachart/detail/check.hpp>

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

    /// The chart in another scalar type. A conversion that may lose digits must be explicit.
    template <std::floating_point To>
    explicit(sizeof(To) < sizeof(Real)) operator basic_chart<To>() const {
        return {To(lambda), To(limit), limits, sides, To(start)};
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

    /// The process in another scalar type. A conversion that may lose digits must be explicit.
    template <std::floating_point To>
    explicit(sizeof(To) < sizeof(Real)) operator basic_process<To>() const {
        return {To(mean), To(sigma), size, To(between_sigma)};
    }

    /// Compares every member.
    friend bool operator==(const basic_process&, const basic_process&) = default;
};

/// `basic_process` for doubles.
using process = basic_process<double>;

/// A normal plotted value, described against the in-control one that the limits were drawn for.
struct normal_shift {
    double mean = 0;      ///< in standard errors of the plotted value
    double sd_ratio = 1;  ///< actual standard deviation over the in-control one
};

}  // namespace ewmachart

namespace ewmachart::detail {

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
    require_size(function, "size", p.size, 1);
}

/// The statistic's long-run standard deviation, in standard errors.
template <std::floating_point Real>
Real statistic_sd(Real lambda) {
    return std::sqrt(lambda / (2 - lambda));
}

template <std::floating_point Real>
basic_chart<Real> with_limit(basic_chart<Real> c, std::type_identity_t<Real> limit) {
    c.limit = limit;
    return c;
}

/// Run lengths need a lambda of 0.001 or more; work grows without bound as it falls.
inline void check_lambda_domain(const char* function, double lambda) {
    require(lambda >= 0.001 * (1 - 1e-6), function, "lambda", lambda,
            "be at least 0.001 for run lengths to be computed");
}

/// Checks a chart whose limit is to be varied. Its ARL must rise with the limit, which fails only
/// when the start lies outside the first varying limit.
inline void check_searchable(const char* function, const chart& c) {
    check_form(function, c);
    check_lambda_domain(function, c.lambda);
    if (c.limits == limit_shape::asymptotic || c.lambda == 1) return;
    const double most = std::sqrt(c.lambda * (2 - c.lambda)) / (1 - c.lambda);
    if (std::abs(c.start) >= most)
        reject(function, "start", c.start,
               "be within " + text(most) +
                   " of 0, or the statistic begins outside its varying limits");
}

inline bool is_symmetric(const chart& c) {
    return c.sides == sidedness::two && c.start == 0;
}

inline void check(const char* function, const normal_shift& shift) {
    require(shift.mean >= -1e6 && shift.mean <= 1e6, function, "shift", shift.mean,
            "be a number between -1e6 and 1e6");
    require_positive(function, "sd_ratio", shift.sd_ratio);
}

inline normal_shift checked_shift(const char* function, const normal_shift& law) {
    check(function, law);
    return law;
}

}  // namespace ewmachart::detail
