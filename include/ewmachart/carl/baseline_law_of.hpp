// The law of the estimation error of any estimator that follows shifts and rescalings of the data.
#pragma once

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/carl/detail/estimator_law.hpp>
#include <ewmachart/phase1/calibrate.hpp>
#include <ewmachart/phase1/custom_estimator.hpp>

namespace ewmachart {

/// The law of the estimation error of the `wanted` estimator, on baselines of this `shape`. For the
/// grand mean, exact with the pooled or sd scale, and within 0.001 in probability with the ranges
/// or the mean s. Otherwise simulated from clean normal baselines, as those last are too if
/// replications are asked for or the baseline is tiny. The default number of replications suits a
/// design at this `risk`.
template <std::same_as<estimator> Estimator = estimator>
baseline_law baseline_law_of(const baseline_shape& shape, const Estimator& wanted = {},
                             const simulation& run = {}, double risk = 0.1) {
    const estimator choice = detail::resolved("baseline_law_of", wanted, shape);
    const baseline_shape seen = detail::estimated_shape(shape, choice);
    return detail::law_with(seen, choice, detail::constants_for(choice, seen, run.threads), run,
                            risk);
}

/// The law of the estimation error of the user's `own` estimator, which is always simulated.
template <std::floating_point Real = double, custom_estimator<Real> Estimator>
baseline_law baseline_law_of(const baseline_shape& shape, const Estimator& own,
                             const simulation& run = {}, double risk = 0.1) {
    detail::check("baseline_law_of", shape);
    return detail::simulated_law<Real>(
        shape, [&](const baseline_shape&) { return own; }, detail::planned(run, shape, risk));
}

}  // namespace ewmachart
