// An estimator's constants, simulated for the user's own baseline shape.
#pragma once

#include <ewmachart/phase1/detail/calibration.hpp>
#include <ewmachart/phase1/estimator.hpp>
#include <ewmachart/phase1/simulation.hpp>

#include <concepts>
#include <string>

namespace ewmachart {
namespace detail {

/// The shape as the estimators see it: a batch is one value.
inline baseline_shape estimated_shape(const baseline_shape& shape, const estimator& choice) {
    return choice.model == variation::batch ? baseline_shape{shape.subgroups, 1} : shape;
}

/// Checks that the estimator suits the shape, and settles an automatic scale.
inline estimator resolved(const char* function, estimator choice, const baseline_shape& shape) {
    check(function, choice);
    check(function, shape);
    const bool batches = choice.model == variation::batch;
    const bool individuals = batches || shape.observations() == shape.subgroups;
    if (choice.scale == scale::automatic) {
        if (uses_biweight(choice))
            choice.scale = scale::biweight;
        else if (batches)
            choice.scale = scale::sd;
        else
            choice.scale = individuals ? scale::moving_range : scale::pooled;
    }
    const bool within = choice.scale != scale::sd && choice.scale != scale::moving_range &&
                        choice.scale != scale::biweight;
    if (within && individuals)
        fail(function, std::string("the pooled, range and sbar scales measure spread within "
                                   "subgroups, and so do not apply to ") +
                           (batches ? "batch means" : "subgroups of size 1") +
                           ": use the moving range, sd or the biweight");
    require(!sets_data_aside(choice) || shape.subgroups >= 4, function, "subgroups",
            shape.subgroups, "be at least 4 for screening or a changepoint search");
    return choice;
}

}  // namespace detail

/// The scale that an estimator uses on a baseline of this shape: never `scale::automatic`.
inline scale scale_for(const baseline_shape& shape, const estimator& choice) {
    return detail::resolved("scale_for", choice, shape).scale;
}

/// The constants that `estimate` uses for a baseline of this shape: the same on every run.
template <std::same_as<estimator> Estimator = estimator>
estimator_constants calibrate(const baseline_shape& shape, const Estimator& choice) {
    return detail::constants_for(detail::resolved("calibrate", choice, shape),
                                 detail::estimated_shape(shape, choice), 0);
}

}  // namespace ewmachart
