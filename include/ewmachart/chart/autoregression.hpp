// A series in which each value depends on those before it.
#pragma once

#include <ewmachart/chart/detail/lag_filter.hpp>
#include <ewmachart/detail/check.hpp>

#include <vector>

namespace ewmachart {

/// y_t - mean = the sum of coefficients[j] (y_(t-1-j) - mean), plus an independent error. Each y is
/// a subgroup's mean.
struct autoregression {
    double mean = 0;                     ///< of y, in the readings' units
    std::vector<double> coefficients{};  ///< from lag 1 on; there are 1 to 30 of them
    /// The standard deviation of the errors, in the readings' units.
    double error_sigma = 1;
    std::size_t size = 1;     ///< of the subgroups that this describes
    double within_sigma = 0;  ///< of values within a subgroup: it makes a smaller one less sure

    /// The standard deviation of y itself: the unit of shifts. Throws unless y is stationary.
    double sigma() const {
        constexpr const char* name = "autoregression";
        detail::require(!coefficients.empty() && coefficients.size() <= detail::highest_order, name,
                        "the order", coefficients.size(), "be between 1 and 30");
        detail::require_finite(name, "mean", mean);
        detail::require_positive(name, "error_sigma", error_sigma);
        detail::require_size(name, "size", size, 1);
        detail::require_not_negative(name, "within_sigma", within_sigma);
        for (const double one : coefficients) detail::require_finite(name, "coefficient", one);
        const double gain = detail::variance_gain(coefficients);
        if (!(gain > 0))
            detail::fail(name,
                         "the coefficients, of sum " + detail::text(1 - lasting_share()) +
                             ", must describe a stationary series, one that returns to its mean");
        return error_sigma * std::sqrt(gain);
    }

    /// The share of a step in y that stays in the forecast errors.
    double lasting_share() const {
        double share = 1;
        for (const double one : coefficients) share -= one;
        return share;
    }
};

}  // namespace ewmachart
