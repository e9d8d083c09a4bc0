// What follows from the choice of an estimator.
#pragma once

#include <ewmachart/phase1/detail/data.hpp>
#include <ewmachart/phase1/estimator.hpp>

#include <string>

namespace ewmachart::detail {

inline void check(const char* function, const estimator& e) {
    require(e.false_alarm_rate >= 1e-3 && e.false_alarm_rate <= 0.2, function, "false_alarm_rate",
            e.false_alarm_rate, "be between 0.001 and 0.2");
    require(e.screening.lambda > 0 && e.screening.lambda <= 1, function, "screening lambda",
            e.screening.lambda, "be in (0, 1]");
    require_not_negative(function, "screening limit", e.screening.limit);
    require_not_negative(function, "changepoint threshold", e.changepoint.threshold);
    require(e.screening.start == location::mean || e.screening.start == location::median, function,
            "screening start", static_cast<int>(e.screening.start), "be the mean or the median");
}

inline bool uses_biweight(const estimator& e) {
    return e.scale == scale::biweight || e.location == location::screened || e.screen_values;
}

inline bool sets_data_aside(const estimator& e) {
    return e.location == location::screened || e.location == location::changepoint ||
           e.screen_values;
}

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
                        choice.scale != scale::biweight && choice.scale != scale::moving_means;
    if (within && individuals)
        fail(function, std::string("the pooled, range and sbar scales measure spread within "
                                   "subgroups, and so do not apply to ") +
                           (batches ? "batch means" : "subgroups of size 1") +
                           ": use the moving range, sd or the biweight");
    require(!sets_data_aside(choice) || shape.subgroups >= 4, function, "subgroups",
            shape.subgroups, "be at least 4 for screening or a changepoint search");
    return choice;
}

}  // namespace ewmachart::detail
