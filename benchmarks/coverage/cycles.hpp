// Processes with cycles and covariates, and the default chart's coverage and delay on them. The
// tests use this too.
#pragma once

#include "detection.hpp"

#include <numbers>

namespace coverage {

/// Noise about a level that depends on each subgroup's conditions.
struct conditioned {
    /// Gives the level at a position, and fills in any covariates.
    std::function<double(double, std::vector<double>&, ec::random_engine&)> level;
    double seconds = 3600;  ///< between subgroups; 0 if they have no times
    series noise{};
    bool counts =
        false;  ///< they are Poisson counts, whose mean is the level times exp(noise / 10)
    ec::expecting asked{};

    double position = 0;
    ec::sample subgroup{};

    const ec::sample& next(ec::random_engine& random, double step = 0) {
        // The calendar repeats after 400 years. Monthly subgroups are placed in mid-month.
        const double middle = std::fmod((position + 0.5) * seconds, 400 * ec::yearly.seconds);
        if (seconds > 0) subgroup.at.time = middle;
        const double mean = level(position++, subgroup.at.given, random);
        const double error = noise.next(random)[0];
        subgroup.values = {counts
                               ? boost::random::poisson_distribution<>(
                                     mean * std::exp(error / 10) + step * std::sqrt(mean))(random)
                               : mean + error + step};
        return subgroup;
    }

    ec::control_chart fit(std::size_t length, ec::random_engine& random) {
        noise.baseline(0, random);
        ec::subgroups data;
        while (data.count() < length) {
            next(random);
            data.add(subgroup.values, subgroup.at);
        }
        ec::recipe how = default_recipe;
        if (counts) how.kind = ec::counts{};
        how.expects = asked;
        return ec::fit(data, how);
    }
};

inline double wave(double position, double length) {
    return std::sin(2 * std::numbers::pi * position / length);
}

/// A process whose level depends on its position alone.
inline conditioned following(const std::function<double(double)>& level, double seconds = 3600) {
    return {[level](double position, std::vector<double>&, ec::random_engine&) {
                return level(position);
            },
            seconds};
}

/// Two peaks a day in hourly readings, which swing by about ten sigmas.
inline conditioned smooth_days() {
    return following([](double t) { return 4 * wave(t, 24) + 2 * wave(t + 2, 12); });
}

/// So many normal covariates, each of which explains four times the noise's variance.
inline conditioned with_covariates(std::size_t count) {
    conditioned process{[count](double, std::vector<double>& given, ec::random_engine& random) {
                            given.resize(count);
                            double level = 0;
                            for (double& one : given) level += 2 * (one = normal(random));
                            return level;
                        },
                        0};
    process.asked.given.assign(count, "x");
    return process;
}

struct conditioned_result : result {
    double found = 0;  ///< the charts that allow for something
    double delay =
        0;  ///< the median, over charts, of the mean delay for a step of two noise sigmas
};

/// Coverage is left out unless `covers`, since it takes most of the time.
inline conditioned_result measure_conditioned(const conditioned& start, std::size_t length,
                                              int charts, std::uint64_t seed = 1,
                                              bool covers = true) {
    constexpr int runs = 12, longest = 500;
    ec::random_engine random(seed);
    const double sigma =
        start.counts
            ? 1
            : ec::detail::tally::of(series(start.noise).baseline(20'000, random).values()).sd();
    conditioned_result sum;
    std::vector<double> delays;
    for (; sum.charts < charts; ++sum.charts) {
        conditioned process = start;
        const ec::control_chart fitted = process.fit(length, random);
        sum.found += fitted.model.expects ? 1 : 0;
        sum.doubted += ec::main_doubt(fitted.warnings) != nullptr ? 1 : 0;
        ec::raw_monitor monitor = ec::monitor_for(fitted, ec::after_signal::restart);
        double points = 0;
        for (int run = 0; run < runs; ++run) {
            // The steps begin at different places in a cycle.
            conditioned onward = process;
            ec::raw_monitor trial = monitor;
            for (int lead = 0; lead < 5 * run; ++lead) trial.update_sample(onward.next(random));
            for (int t = 0; t < longest; ++t) {
                ++points;
                if (trial.update_sample(onward.next(random, 2 * sigma)).signal) break;
            }
        }
        delays.push_back(points / runs);
        constexpr double most_signals = 200;  // they measure the ARL to 7%
        if (covers &&
            reaches(
                fitted.design.bound(),
                [&] { return monitor.update_sample(process.next(random)).signal; }, most_signals))
            ++sum.reached;
    }
    sum.delay = ec::detail::median_of(delays);
    return sum;
}

}  // namespace coverage
