// Checks and small changes of a chart and a process.
#pragma once

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/detail/check.hpp>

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
basic_chart<wide_t<Real>> widen(const basic_chart<Real>& c) {
    return c;
}

template <std::floating_point Real>
basic_chart<Real> with_limit(basic_chart<Real> c, std::type_identity_t<Real> limit) {
    c.limit = limit;
    return c;
}

EWMACHART_DETAIL_PRECOMPILED(void check(const char*, const chart&));
EWMACHART_DETAIL_PRECOMPILED(void check(const char*, const process&));

}  // namespace ewmachart::detail
