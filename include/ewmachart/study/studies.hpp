// Simulation studies: estimators on contaminated baselines (Zwetsloot, Schoonhoven and Does, 2014),
// batch means that are not normal (Yao and Chakraborti, 2019), and run lengths from the monitor
// itself, which check every solver.
#pragma once

#include <ewmachart/design/baseline_law.hpp>
#include <ewmachart/phase1/estimator.hpp>
#include <ewmachart/run_length/run_length.hpp>

namespace ewmachart {

/// Which values are shifted.
enum class scenario {
    clean,          ///< no contamination
    localized,      ///< each subgroup is shifted with probability `share`
    diffuse,        ///< each value is shifted with probability `share`
    single_step,    ///< the last `share` of the subgroups are shifted
    multiple_step,  ///< steps begin at random, and never overlap
};

/// A scenario with its sizes.
struct contamination {
    scenario kind = scenario::clean;  ///< how the bad data fall
    double sigmas = 0;                ///< the size of the shift
    /// The chance that a value, or a subgroup, is affected, in the scenarios that are random.
    double share = 0.1;
    double step_chance = 0.023;   ///< that a step begins at a subgroup outside one
    std::size_t step_length = 5;  ///< in subgroups
};

/// The result of `study_phase1`.
struct phase1_performance {
    simulated_value mse;  ///< of the estimated mean, in sigmas squared
    /// The percentage of shifted values that were set aside; absent if none were shifted.
    std::optional<simulated_value> true_alarms;
    std::optional<simulated_value> false_alarms;  ///< the same for clean values
    /// The estimates' errors. With `carl`, this gives the Phase II unconditional ARL and coverage.
    baseline_law law;
};

/// Simulates how an estimator fares on contaminated baselines: its mean squared error, what it sets
/// aside, and the law of its error for `carl`. Estimators that are studied with one seed see the
/// same baselines.
/// @param shape that of each baseline
/// @param wanted the estimator
/// @param dirt the contamination, in sigmas of one value
/// @param run the simulation; 200,000 baselines by default
EWMACHART_API phase1_performance study_phase1(const baseline_shape& shape, const estimator& wanted,
                                              const contamination& dirt,
                                              const simulation& run = {});

/// In-control CARL over simulated baselines.
struct robustness_result {
    /// With a heavy tail this understates the mean and its error: see `largest_share`.
    simulated_value mean;
    /// The share of the mean owed to the longest 1% of CARLs. Near 1, rare baselines dominate it.
    double largest_share = 0;
    simulated_value tenth_percentile;      ///< of CARL
    simulated_value median;                ///< of CARL
    simulated_value ninetieth_percentile;  ///< of CARL
};

}  // namespace ewmachart

namespace ewmachart::detail {

EWMACHART_API robustness_result robustness_of(const chart& c, const continuous_law& law,
                                              const std::function<double(double)>& quantile_at,
                                              std::size_t length, const simulation& run,
                                              markov_chain method);

}  // namespace ewmachart::detail

namespace ewmachart {

/// The distribution of CARL when the values are not normal. Baselines of `length` values from `d`
/// (2000 by default) are estimated by the mean and s / c4, and the chart then runs on values from
/// `d` too. Each CARL comes from the Markov chain.
template <distribution Distribution>
robustness_result study_robustness(const chart& c, const Distribution& d, std::size_t length,
                                   const simulation& run = {}, markov_chain method = {101}) {
    return detail::robustness_of(
        c, d, [&](double p) { return quantile(d, p); }, length, run, method);
}

/// The mean and the standard deviation of simulated run lengths.
struct simulated_run_length {
    simulated_value arl;   ///< the mean, in subgroups
    simulated_value sdrl;  ///< the standard deviation, in subgroups
};

/// The ARL and SDRL of a monitor, by running it.
/// @param start the monitor; each run begins from a fresh copy
/// @param draw gives the next plotted value from a random engine
/// @param run the simulation; 10,000 runs by default
EWMACHART_API simulated_run_length
simulate_run_length(const monitor& start, const std::function<double(random_engine&)>& draw,
                    const simulation& run = {});

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/design/detail/sampled_carl.hpp>
#include <ewmachart/design/detail/simulated_law.hpp>
#include <ewmachart/phase1/detail/calibration.hpp>
#include <ewmachart/run_length/detail/markov_solver.hpp>

#include <boost/random/bernoulli_distribution.hpp>
#include <boost/random/uniform_01.hpp>

namespace ewmachart::detail {

inline void check(const char* function, const contamination& dirt) {
    require_between(function, "sigmas", dirt.sigmas, -1e6, 1e6);
    require_probability(function, "share", dirt.share);
    require_probability(function, "step_chance", dirt.step_chance);
    require(dirt.step_length >= 1, function, "step_length", dirt.step_length, "be at least 1");
}

/// Shifts some of a baseline's values, and marks them in `spoilt`.
inline void contaminate(const contamination& dirt, const baseline_shape& shape,
                        random_engine& engine, std::span<double> values,
                        std::vector<char>& spoilt) {
    const auto chance = [&](double p) {
        return boost::random::bernoulli_distribution<>(p)(engine);
    };
    const auto tail =
        static_cast<std::size_t>(std::round(dirt.share * static_cast<double>(shape.subgroups)));
    spoilt.resize(values.size());
    std::size_t step_ends = 0;
    for (std::size_t i = 0, at = 0; i < shape.subgroups; ++i) {
        if (dirt.kind == scenario::multiple_step && i >= step_ends && chance(dirt.step_chance))
            step_ends = i + dirt.step_length;
        const bool whole = i < step_ends ||
                           (dirt.kind == scenario::localized && chance(dirt.share)) ||
                           (dirt.kind == scenario::single_step && i + tail >= shape.subgroups);
        for (const std::size_t end = at + shape.size_of(i); at < end; ++at) {
            const bool shifted = whole || (dirt.kind == scenario::diffuse && chance(dirt.share));
            spoilt[at] = static_cast<char>(shifted);
            values[at] += shifted ? dirt.sigmas : 0;
        }
    }
}

struct study_run {
    estimation_error error;
    std::array<double, 2> values{};     // the numbers of clean values and of shifted ones
    std::array<double, 2> set_aside{};  // how many of each were set aside
};

/// A ratio of sums over all runs, as the paper's tables are, with its delta-method error.
inline std::optional<simulated_value> percentage_set_aside(const std::vector<study_run>& runs,
                                                           std::size_t kind) {
    double values = 0;
    double set_aside = 0;
    for (const auto& run : runs) {
        values += run.values[kind];
        set_aside += run.set_aside[kind];
    }
    if (values == 0) return std::nullopt;
    const double share = set_aside / values;
    double squares = 0;
    for (const auto& run : runs)
        squares += std::pow(run.set_aside[kind] - share * run.values[kind], 2);
    return simulated_value{100 * share, 100 * std::sqrt(squares) / values};
}

EWMACHART_API robustness_result robustness_of(const chart& c, const continuous_law& law,
                                              const std::function<double(double)>& quantile_at,
                                              std::size_t length, const simulation& run,
                                              markov_chain method) {
    const baseline_shape shape{length, 1};
    check("study_robustness", shape);

    run_length(c, law, method);  // checks the arguments before any time is spent

    const auto errors = joined(simulate_blocks(
        with_default(run, 2000), stream::study, [&](random_engine& random, std::size_t count) {
            classical_engine engine(scale::sd);
            std::vector<double> values(length);
            const auto next = [&] {
                for (double& value : values) {
                    const double p = max_of(boost::random::uniform_01<double>()(random), 0x1p-54);
                    const double x =
                        from_boost("study_robustness", "quantile", [&] { return quantile_at(p); });
                    value = (x - law.in_control_mean()) / law.in_control_sd();
                }
                return engine(subgroups(values, 1));
            };
            std::vector<estimation_error> block(count);
            for (auto& error : block) error = next_error(next, 1);
            return block;
        }));

    const auto log_arl = [&](double limit, double shift) {
        const auto r = recursion_of(with_limit(c, limit));
        return std::log(problem_of(r, law.shifted({shift})).arl(static_cast<index>(method.states)));
    };
    // Of the log ARL: about the Markov chain's own error.
    constexpr double tolerance = 2e-4;
    auto carls = carl_table(log_arl, c, {}, errors, false, tolerance).at(c.limit, run.threads);

    const auto at = [&](double p) { return sample_quantile("study_robustness", carls, p); };
    robustness_result result{{infinity<double>, 0}, 1, at(0.1), at(0.5), at(0.9)};
    std::sort(carls.begin(), carls.end());
    if (carls.back() > 1e150) return result;  // some chart's limits are out of the law's reach
    result.mean = sample_mean(carls);
    const auto top = static_cast<std::ptrdiff_t>(carls.size() / 100);
    result.largest_share = std::accumulate(carls.end() - top, carls.end(), 0.0) /
                           (result.mean.value * static_cast<double>(carls.size()));
    return result;
}

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_API phase1_performance study_phase1(const baseline_shape& shape, const estimator& wanted,
                                              const contamination& dirt, const simulation& run) {
    using namespace detail;
    const estimator choice = resolved("study_phase1", wanted, shape);
    check("study_phase1", dirt);
    const baseline_shape seen = estimated_shape(shape, choice);
    const auto constants = constants_for(choice, seen, run.threads);
    std::vector<std::size_t> first{0};
    for (std::size_t i = 0; i < seen.subgroups; ++i)
        first.push_back(first.back() + seen.size_of(i));

    const auto block = [&](random_engine& random, std::size_t count) {
        baseline_source source(seen, random);
        estimator_engine engine(choice, constants);
        std::vector<char> spoilt;
        const auto spoil = [&](std::span<double> x) { contaminate(dirt, seen, random, x, spoilt); };
        std::vector<study_run> runs(count);
        for (auto& one : runs) {
            one.error = next_error([&] { return engine(source.next(spoil)); }, seen.size);
            one.values[1] = std::accumulate(spoilt.begin(), spoilt.end(), 0);
            one.values[0] = static_cast<double>(spoilt.size()) - one.values[1];
            const auto count_value = [&](std::size_t at) {
                ++one.set_aside[spoilt[at] != 0 ? 1 : 0];
            };
            for (const auto& gone : engine.excluded())
                for (std::size_t at = first[gone.subgroup]; at < first[gone.subgroup + 1]; ++at)
                    count_value(at);
            for (const auto& gone : engine.outliers())
                count_value(first[gone.subgroup] + gone.place);
        }
        return runs;
    };
    const auto runs =
        joined(simulate_blocks(with_default(run, affordable(200'000, seen)), stream::study, block));

    tally squares;
    simulated_errors errors{{}, 0, run.threads};
    for (const auto& one : runs) {
        squares.add(one.error.mean * one.error.mean / static_cast<double>(seen.size));
        errors.draws.push_back(one.error);
    }
    return {{squares.mean, squares.standard_error()},
            percentage_set_aside(runs, 1),
            percentage_set_aside(runs, 0),
            baseline_law(std::move(errors))};
}

EWMACHART_API simulated_run_length
simulate_run_length(const monitor& start, const std::function<double(random_engine&)>& draw,
                    const simulation& run) {
    using namespace detail;
    constexpr std::uint64_t longest = 200'000'000;
    const auto lengths = joined(simulate_blocks(
        with_default(run, 10'000), stream::run_length,
        [&](random_engine& engine, std::size_t count) {
            std::function next = draw;  // a copy, since it may have a state
            std::vector<double> block(count);
            for (double& length : block) {
                monitor running = start;
                std::uint64_t steps = 1;
                for (; !running.update(next(engine)).signal; ++steps)
                    if (steps == longest)
                        fail("simulate_run_length", "a run passed 2e8 subgroups without a signal");
                length = static_cast<double>(steps);
            }
            return block;
        }));

    const tally all = tally::of(lengths);
    tally squares;
    for (const double length : lengths) squares.add((length - all.mean) * (length - all.mean));
    return {{all.mean, all.standard_error()},
            {all.sd(), all.sd() > 0 ? squares.standard_error() / (2 * all.sd()) : 0}};
}

}  // namespace ewmachart

#endif
