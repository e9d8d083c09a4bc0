// Stable processes that are not linear, for the automatic chart and the checks of a baseline.
#pragma once

#include "coverage.hpp"

#include <algorithm>
#include <numbers>
#include <string>
#include <vector>

namespace coverage {

struct named_series {
    std::string name;
    series process;
    std::size_t shortest =
        100;  ///< the fewest baseline values from which it is expected to be covered
};

/// A normal AR(1) series y, with errors of variance 1, that is read as `reading(y, random)`.
template <std::invocable<double, ec::random_engine&> Reading>
series read_as(double phi, Reading reading) {
    return {.source = [=, y = 0.0](ec::random_engine& random) mutable {
        return reading(y = phi * y + normal(random), random);
    }};
}

inline double uniform(ec::random_engine& random) {
    return boost::random::uniform_01<>()(random);
}

/// GARCH(1, 1) errors, which drive an AR(1) series.
inline series garch(double alpha, double beta, double phi = 0) {
    return {.source = [=, variance = 1.0, y = 0.0](ec::random_engine& random) mutable {
        const double error = std::sqrt(variance) * normal(random);
        variance = 1 - alpha - beta + alpha * error * error + beta * variance;
        return y = phi * y + error;
    }};
}

inline series skewed_serial() {
    return read_as(0.6, [](double y, auto&) { return std::exp(0.6 * y); });
}

inline series slow_wander() {
    return read_as(0.99, [](double y, auto& random) { return normal(random) + 0.07 * y; });
}

/// Each reading of an AR(1) series repeats the last with this probability.
inline series held(double probability, double phi) {
    return {.source = [=, y = 0.0, shown = 0.0](ec::random_engine& random) mutable {
        y = phi * y + normal(random);
        return shown = uniform(random) < probability ? shown : y;
    }};
}

/// Those on which the automatic chart's constants were chosen.
inline std::vector<named_series> tuning_processes() {
    const noise gamma2 = [](ec::random_engine& random) {
        return exponential(random) + exponential(random);
    };
    const auto rounded = [](double y, auto&) { return std::round(y + 0.2); };
    series batches{.size = 5};
    batches.source = [effect = 0.0, count = 0](ec::random_engine& random) mutable {
        if (count++ % 5 == 0) effect = exponential(random);
        return effect + normal(random);
    };
    return {{"normal", {}},
            {"t(3)", {t3}},
            {"gamma(2)", {gamma2}},
            {"AR(1), -0.5", {normal, {-0.5}}},
            {"AR(1), 0.3", {normal, {0.3}}},
            {"AR(1), 0.6", {normal, {0.6}}},
            {"AR(1), 0.9", {normal, {0.9}}},
            {"AR(1), 0.5, exponential errors", {exponential, {0.5}}},
            {"AR(1), 0.8, plus noise",
             read_as(0.8, [](double y, auto& random) { return y + normal(random); })},
            {"AR(1), 0.7, rounded to its error's sigma", read_as(0.7, rounded)},
            {"exp(0.6 y), y AR(1) with 0.6", skewed_serial()},
            {"GARCH(1, 1), 0.1 and 0.8", garch(0.1, 0.8)},
            {"AR(1), 0.5, 60% of readings held", held(0.6, 0.5)},
            {"subgroups of 5 with skewed batch effects", batches},
            {"AR(1), 0.7, a tenth missing", {normal, {0.7}, 0, 1, 0.1}},
            {"e + 0.07 y, y AR(1) with 0.99", slow_wander(), 1500}};
}

/// These were not used to choose the constants of the charts of ranks.
inline std::vector<named_series> unseen_processes() {
    const auto volatile_noise = [](double y, auto& random) {
        return std::exp(0.15 * y) * normal(random);
    };
    const auto spiked = [](double y, auto& random) { return uniform(random) < 0.02 ? y + 8 : y; };
    const auto queue = [wait = 0.0](ec::random_engine& random) mutable {
        const double service = exponential(random) / 2;
        const double stay = wait + service;
        wait = std::max(stay - exponential(random), 0.0);
        return stay;
    };
    const auto threshold = [y = 0.0](ec::random_engine& random) mutable {
        return y = (y > 0 ? 0.7 : 0.1) * y + normal(random);
    };
    const auto thinned = [count = 0](ec::random_engine& random) mutable {
        count = boost::random::binomial_distribution<>(count, 0.5)(random);
        return static_cast<double>(count += boost::random::poisson_distribution<>(2)(random));
    };
    const auto switching = [level = 0.5](ec::random_engine& random) mutable {
        if (uniform(random) < 0.05) level = -level;
        return level + normal(random);
    };
    const auto cycle = [t = 0.0](ec::random_engine& random) mutable {
        return std::sin(2 * std::numbers::pi * ++t / 24) + normal(random);
    };
    return {{"ARMA(1, 1), 0.8 and -0.5, t(3) errors", {t3, {0.8}, -0.5}},
            {"stochastic volatility, exp(0.15 y), y AR(1) with 0.9", read_as(0.9, volatile_noise)},
            {"times in an M/M/1 queue at half load", {.source = queue}, 1500},
            {"threshold AR, 0.7 above zero and 0.1 below", {.source = threshold}},
            {"INAR(1) counts, mean 4, thinning 0.5", {.source = thinned}},
            {"two levels a sigma apart, switching one time in 20", {.source = switching}, 300},
            {"AR(1), 0.6, with 2% spikes", read_as(0.6, spiked)},
            {"a cycle of 24 and amplitude 1, plus noise", {.source = cycle}},
            {"AR(1), 0.5, with GARCH errors, 0.15 and 0.7", garch(0.15, 0.7, 0.5)}};
}

}  // namespace coverage
