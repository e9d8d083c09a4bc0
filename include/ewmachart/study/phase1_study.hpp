// How an estimator fares on contaminated baselines (Zwetsloot, Schoonhoven and Does, 2014).
#pragma once

#include <ewmachart/carl/baseline_law_of.hpp>
#include <ewmachart/study/contamination.hpp>
#include <ewmachart/study/detail/contaminate.hpp>
#include <ewmachart/study/detail/study_runs.hpp>

#include <numeric>
#include <optional>
#include <span>
#include <vector>

namespace ewmachart {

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
template <std::same_as<estimator> Estimator = estimator>
phase1_performance study_phase1(const baseline_shape& shape, const Estimator& wanted,
                                const contamination& dirt, const simulation& run = {}) {
    const estimator choice = detail::resolved("study_phase1", wanted, shape);
    detail::check("study_phase1", dirt);
    const baseline_shape seen = detail::estimated_shape(shape, choice);
    const auto constants = detail::constants_for(choice, seen, run.threads);
    std::vector<std::size_t> first{0};
    for (std::size_t i = 0; i < seen.subgroups; ++i)
        first.push_back(first.back() + seen.size_of(i));

    const auto block = [&](random_engine& random, std::size_t count) {
        detail::baseline_source<double> source(seen, random);
        detail::estimator_engine<double> engine(choice, constants);
        std::vector<char> spoilt;
        const auto spoil = [&](std::span<double> x) {
            detail::contaminate(dirt, seen, random, x, spoilt);
        };
        std::vector<detail::study_run> runs(count);
        for (auto& one : runs) {
            one.error = detail::next_error([&] { return engine(source.next(spoil)); }, seen.size);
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
    const auto runs = detail::joined(
        detail::simulate_blocks(detail::with_default(run, detail::affordable(200'000, seen)),
                                detail::stream::study, block));

    detail::tally<double> squares;
    detail::simulated_errors errors{{}, 0, run.threads};
    for (const auto& one : runs) {
        squares.add(one.error.mean * one.error.mean / static_cast<double>(seen.size));
        errors.draws.push_back(one.error);
    }
    return {{squares.mean, squares.standard_error()},
            detail::percentage_set_aside(runs, 1),
            detail::percentage_set_aside(runs, 0),
            baseline_law(std::move(errors))};
}

EWMACHART_DETAIL_PRECOMPILED(phase1_performance study_phase1(const baseline_shape&,
                                                             const estimator&, const contamination&,
                                                             const simulation&));

}  // namespace ewmachart
