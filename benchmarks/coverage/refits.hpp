// Charts that fit themselves again, measured by running them. The tests use this too.
#pragma once

#include "coverage.hpp"

#include <ewmachart/ewmachart.hpp>

#include <algorithm>

namespace coverage {

/// A run from a fresh baseline, and the process that feeds it.
class living_chart {
public:
    living_chart(series process, std::size_t length, ec::recipe how, ec::random_engine& random)
        : process_(std::move(process)),
          random_(random),
          run_(
              (how.options.simulation.threads = 1, ec::fit(process_.baseline(length, random), how)),
              {.pictures = false, .most_signals = 0, .threads = 1, .bands = false}) {}

    /// Added to each value from now on; for counts, to their rate.
    void move_by(double step) { (process_.counts ? process_.counts->rate : offset_) += step; }

    bool signals_next() { return run_.update(next()).signal; }

    void advance(std::size_t subgroups) {
        for (; subgroups > 0; --subgroups) signals_next();
    }

    /// Whether the limits that are now in force reach their ARL. A long baseline leaves CARL within
    /// a few percent of that, so it is measured to 1.7%.
    bool limits_reach() {
        ec::raw_monitor frozen = ec::monitor_for(run_.fitted(), ec::after_signal::restart);
        ec::raw_monitor_state state = frozen.state();
        state.ranges = run_.monitor().state().ranges;
        frozen.restore(state);
        frozen.find_no_changes();
        return reaches(
            run_.fitted().design.bound(), [&] { return frozen.update(next()).signal; }, 3600);
    }

    bool limits_catch(ec::random_engine& random) const {
        return catches(run_.fitted(), process_, random, offset_);
    }

    const ec::chart_run& run() const { return run_; }

private:
    const std::vector<double>& next() {
        values_ = process_.next(random_);
        for (double& value : values_) value += offset_;
        return values_;
    }

    series process_;
    ec::random_engine& random_;
    ec::chart_run run_;
    double offset_ = 0;
    std::vector<double> values_;
};

/// The coverage of the limits that are in force once `live` has run each chart.
template <std::invocable<living_chart&> Live>
result measure_after(const series& process, std::size_t length, const ec::recipe& how, int charts,
                     Live live, std::uint64_t seed = 1) {
    ec::random_engine random(seed), other(~seed);
    result sum;
    while (sum.charts < charts && sum.refused < 10 * charts) try {
            living_chart one(process, length, how, random);
            live(one);
            ++sum.charts;
            sum.limits += one.run().fitted().chart.limit;
            sum.doubted += ec::main_doubt(one.run().fitted().warnings) != nullptr ? 1 : 0;
            sum.add_catch(one.limits_catch(other));
            sum.reached += one.limits_reach() ? 1 : 0;
        } catch (const std::domain_error&) {
            ++sum.refused;
        }
    return sum;
}

/// From 25 normal subgroups of 5. After `stable` subgroups the mean moves by `shift` standard
/// errors, and then by `drift` more at each subgroup.
inline ec::detail::tally delays(bool learn, std::size_t stable, double shift, double drift,
                                int runs) {
    const double error = 1 / std::sqrt(5.0);
    ec::detail::tally all;
    for (int run = 1; run <= runs; ++run) {
        ec::random_engine random(static_cast<std::uint64_t>(run));
        living_chart one({.size = 5}, 25, {.kind = ec::normal{}, .refits = {.learn = learn}},
                         random);
        one.advance(stable);
        one.move_by((shift + drift) * error);
        double delay = 1;
        for (; !one.signals_next(); ++delay) one.move_by(drift * error);
        all.add(delay);
    }
    return all;
}

struct steps_found {
    double found = 0;  ///< steps with a new baseline that places them within 10 subgroups
    double twice = 0;  ///< further ones for those
    double extra = 0;  ///< any other
};

/// Means over series of ten steps of three sigmas, up or down at random, 300 subgroups apart.
inline steps_found ten_steps(const series& process, double sigma, std::size_t length,
                             const ec::recipe& how, int runs) {
    constexpr std::uint64_t steps = 10, apart = 300, within = 10;
    ec::random_engine random(1);
    steps_found sum;
    for (int run = 0; run < runs; ++run) {
        living_chart one(process, length, how, random);
        for (std::uint64_t step = 0; step <= steps; ++step) {
            one.advance(apart);
            one.move_by(random() % 2 == 0 ? 3 * sigma : -3 * sigma);
        }
        std::vector<int> times(steps + 2);
        for (const ec::refit& done : one.run().refits()) {
            if (done.reason != ec::refit_reason::rebaselined) continue;
            const std::uint64_t step = (done.start + within) / apart;
            const bool placed =
                step >= 1 && step <= steps && (done.start + within) % apart <= 2 * within;
            (!placed ? sum.extra : times[step]++ == 0 ? sum.found : sum.twice) += 1.0 / runs;
        }
    }
    return sum;
}

}  // namespace coverage
