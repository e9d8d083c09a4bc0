// The false alarms of a multivariate chart whose estimates are wrong.
//
// Its statistic is then a quadratic form in normal variables, and has no chain of a few dimensions.
// The rate of false alarms is the form's tail, by the saddlepoint method, times the share of the
// points beyond the limit that begin an excursion (Siegmund, 1985). Only ratios of such rates are
// used: the chart is matched with one for known parameters, whose ARL is exact.
#pragma once

#include <ewmachart/detail/search.hpp>
#include <ewmachart/run_length/detail/radial_builder.hpp>

namespace ewmachart::detail {

/// The sum of scale_i (Z_i + offset_i)^2, where each Z_i is a standardised EWMA.
struct quadratic_form {
    dense_array scales;
    dense_array offsets;
    double lambda;

    /// That of a chart whose estimates are right.
    static quadratic_form known(const mewma& c) {
        const auto p = static_cast<index>(c.variables);
        return {dense_array::Ones(p), dense_array::Zero(p), c.lambda};
    }

    double mean() const { return (scales * (1 + offsets.square())).sum(); }

    double sd() const {
        return std::sqrt(2 * (scales.square() * (1 + 2 * offsets.square())).sum());
    }

    double log_rate_at(double limit) const {
        const auto surplus = [&](double stretch) { return std::log(at(stretch).limit / limit); };
        const double guess = limit / mean();
        return at(find_root<double>("carl", surplus, {guess, 1 / guess}, tolerance).x).log_rate;
    }

    double limit_for(double log_rate) const {
        const auto surplus = [&](double stretch) { return log_rate - at(stretch).log_rate; };
        constexpr root_estimate<double> usual{3, 2.5};
        return at(find_root<double>("design", surplus, usual, tolerance).x).limit;
    }

private:
    static constexpr double tolerance = 1e-5;

    struct level {
        double limit;
        double log_rate;
    };

    /// At the saddlepoint that multiplies the largest scale's variance by `stretch`.
    level at(double stretch) const {
        constexpr double off_centre = 1e-3;  // at 1 the formula divides zero by zero
        if (std::abs(stretch - 1) < off_centre) stretch = 1 + off_centre;
        const double t = (1 - 1 / stretch) / (2 * scales.maxCoeff());
        double cumulant = 0;
        double limit = 0;
        double variance = 0;
        double gradient = 0;  // a quarter of the mean squared gradient of the form
        double stretches = 1;
        for (index i = 0; i < scales.size(); ++i) {
            const double own = 1 / (1 - 2 * t * scales[i]);
            const double scale = scales[i] * own;
            const double offset = offsets[i] * offsets[i] * own;
            cumulant += t * scales[i] * offset;
            limit += scale * (1 + offset);
            variance += 2 * scale * scale * (1 + 2 * offset);
            gradient += scales[i] * scale * (1 + offset);
            // One logarithm serves several factors.
            stretches *= own;
            if (i % 8 == 7 || i + 1 == scales.size())
                cumulant += std::log(std::exchange(stretches, 1)) / 2;
        }
        const double root = std::copysign(std::sqrt(2 * (t * limit - cumulant)), t);
        const double z = root + std::log(t * std::sqrt(variance) / root) / root;
        const double log_tail = log_normal_tail(z);
        // Below this normal hazard the rate would not fall as the limit rises.
        constexpr double least_hazard = 1.25;
        const double hazard =
            std::exp(-z * z / 2 - log_tail) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
        // Half the standard deviation of one step, over the tail's own scale.
        const double x =
            std::sqrt(lambda * (2 - lambda) * gradient) * max_of(hazard, least_hazard) * t / root;
        const double below = normal_tail(-x);
        return {limit, log_tail + std::log(x * (2 * below - 1) / (x * below + normal_density(x)))};
    }
};

}  // namespace ewmachart::detail
