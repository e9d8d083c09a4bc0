// Run lengths by running the monitor itself: the check on every solver.
#pragma once

#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/detail/statistics.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>

#include <vector>

namespace ewmachart {

/// A copyable callable that draws the next plotted value.
template <class Draw>
concept plotted_value_source =
    std::copy_constructible<Draw> && requires(Draw& draw, random_engine& engine) {
        { draw(engine) } -> std::convertible_to<double>;
    };

/// The mean and the standard deviation of simulated run lengths.
struct simulated_run_length {
    simulated_value arl;   ///< the mean, in subgroups
    simulated_value sdrl;  ///< the standard deviation, in subgroups
};

/// The ARL and SDRL of a monitor, by running it.
/// @param start the monitor; each run begins from a fresh copy
/// @param draw gives the next plotted value from a random engine
/// @param run the simulation; 10,000 runs by default
template <plotted_value_source Draw>
simulated_run_length simulate_run_length(const monitor& start, const Draw& draw,
                                         const simulation& run = {}) {
    constexpr std::uint64_t longest = 200'000'000;
    const auto lengths = detail::joined(detail::simulate_blocks(
        detail::with_default(run, 10'000), detail::stream::run_length,
        [&](random_engine& engine, std::size_t count) {
            Draw next = draw;
            std::vector<double> block(count);
            for (double& length : block) {
                monitor running = start;
                std::uint64_t steps = 1;
                for (; !running.update(static_cast<double>(next(engine))).signal; ++steps)
                    if (steps == longest)
                        detail::fail("simulate_run_length",
                                     "a run passed 2e8 subgroups without a signal");
                length = static_cast<double>(steps);
            }
            return block;
        }));

    detail::tally<double> all;
    for (const double length : lengths) all.add(length);
    detail::tally<double> squares;
    for (const double length : lengths) squares.add((length - all.mean) * (length - all.mean));
    return {{all.mean, all.standard_error()},
            {all.sd(), all.sd() > 0 ? squares.standard_error() / (2 * all.sd()) : 0}};
}

}  // namespace ewmachart
