// An estimator's constants, simulated for the user's own baseline shape.
#pragma once

#include <ewmachart/phase1/changepoint.hpp>
#include <ewmachart/phase1/constants.hpp>
#include <ewmachart/phase1/detail/calibration.hpp>
#include <ewmachart/phase1/estimator.hpp>
#include <ewmachart/phase1/simulation.hpp>

namespace ewmachart {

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
