// Gauss-Legendre rules, and the trapezoid rule for an integrand that is given by its logarithm.
#pragma once

#include <ewmachart/detail/check.hpp>

#include <boost/math/special_functions/legendre.hpp>

#include <atomic>
#include <memory>
#include <vector>

namespace ewmachart::detail {

struct gauss_legendre {
    /// Longer intervals are cut into panels, so no larger rule is needed.
    static constexpr std::size_t largest = 256;

    std::vector<double> nodes;  // ascending
    std::vector<double> weights;

    EWMACHART_DETAIL_RARE explicit gauss_legendre(std::size_t size) : nodes(size), weights(size) {
        const auto order = static_cast<int>(size);
        for (std::size_t i = size / 2;
             const long double x : boost::math::legendre_p_zeros<long double>(order)) {
            const long double slope = boost::math::legendre_p_prime(order, x);
            nodes[size - 1 - i] = -(nodes[i] = static_cast<double>(x));
            weights[i] = weights[size - 1 - i] =
                static_cast<double>(2 / ((1 - x * x) * slope * slope));
            ++i;
        }
    }

    /// Moves the nodes by x -> asin(b x) / asin(b), which evens them out (Kosloff and Tal-Ezer,
    /// 1993; Hale and Trefethen, 2008): up to a third fewer then resolve a narrow bell. b is as
    /// near to 1 as leaves the map's own error at about 1e-10.
    EWMACHART_DETAIL_RARE void even_out() {
        constexpr double half_log_error = 10.5;  // the error is about exp(-2 * this)
        const double b = 1 / std::cosh(half_log_error / static_cast<double>(nodes.size()));
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            weights[i] *= b / (std::sqrt(1 - b * b * nodes[i] * nodes[i]) * std::asin(b));
            nodes[i] = std::asin(b * nodes[i]) / std::asin(b);
        }
    }

    /// The rule of a size up to `largest`, computed on first use. Safe to call from any thread, and
    /// from a global's destructor, since rules are never freed.
    static const gauss_legendre& of_size(std::size_t size, bool evened = false) {
        static std::array<std::atomic<const gauss_legendre*>, 2 * (largest + 1)> published{};
        auto& slot = published.at(2 * size + (evened ? 1 : 0));
        const gauss_legendre* rule = slot.load(std::memory_order_acquire);
        if (rule != nullptr) return *rule;
        auto made = std::make_unique<gauss_legendre>(size);
        if (evened) made->even_out();
        return slot.compare_exchange_strong(rule, made.get()) ? *made.release() : *rule;
    }
};

// The trapezoid rule on the whole line, for a smooth positive integrand given by its logarithm.
// For such integrands its error falls exponentially: halving the step squares it.

struct integral_plan {
    double origin;      ///< a point where the integrand is not negligible
    double step;        ///< small enough to resolve it
    double must_reach;  ///< a point to get to even across a negligible stretch
    bool even = false;  ///< the integrand is symmetric about the origin
    double precision = 1e-7;
};

/// The logarithm of the integral of exp(log_integrand), to about ten times the precision; infinite
/// if a term is.
template <std::invocable<double> Function>
double log_integral(const char* caller, Function&& log_integrand, integral_plan plan) {
    double scale = log_integrand(plan.origin);
    if (scale == infinity<double>) return scale;
    double sum = 1;     // over all points, in units of exp(scale)
    double coarse = 1;  // over every second one
    const auto add = [&](double x, bool in_coarse) {
        const double log_term = log_integrand(x);
        if (log_term > scale) {
            const double shrink = std::exp(scale - log_term);
            sum *= shrink;
            coarse *= shrink;
            scale = log_term;
        }
        const double term = std::exp(log_term - scale) * (plan.even ? 2 : 1);
        sum += term;
        coarse += in_coarse ? term : 0;
        return log_term;
    };

    long first = 0;
    long last = 0;
    const double at_origin = scale;
    for (const long direction : {1, -1}) {
        if (direction < 0 && plan.even) break;
        long& k = direction > 0 ? last : first;
        for (double before = at_origin;;) {
            k += direction;
            const double x = plan.origin + static_cast<double>(k) * plan.step;
            const double log_term = add(x, k % 2 == 0);
            if (log_term == infinity<double>) return log_term;
            const bool arrived = (x - plan.must_reach) * static_cast<double>(direction) >= 0;
            // What is left if the terms keep falling at their present rate.
            const double rest = std::exp(log_term - scale) / std::expm1(before - log_term);
            if (arrived && log_term < before && rest < plan.precision * sum) break;
            if (k * direction > 100'000) fail(caller, "an integrand did not die away");
            before = log_term;
        }
    }

    for (int halvings = 0; !(std::abs(2 * coarse / sum - 1) <= std::sqrt(10 * plan.precision));
         ++halvings) {
        if (halvings == 8) fail(caller, "an integral did not converge");
        coarse = sum;
        plan.step /= 2;
        first *= 2;
        last *= 2;
        for (long k = first + 1; k < last; k += 2)
            add(plan.origin + static_cast<double>(k) * plan.step, false);
    }
    return scale + std::log(sum * plan.step);
}

}  // namespace ewmachart::detail
