// A baseline's mean and sigma, its checks, and the constants behind both.
#pragma once

#include <ewmachart/phase1/estimator.hpp>

namespace ewmachart {

/// The mean and sigma of a baseline, with what was set aside and why.
/// @param baseline subgroups, or individuals; leave missing values out
/// @param choice the estimators of location and scale, and any screening
/// @throws std::invalid_argument for NaN, or fewer than two subgroups.
/// @throws std::domain_error for a baseline that the estimator cannot use, such as a constant.
EWMACHART_API estimate_result estimate(const subgroups& baseline, const estimator& choice = {});

/// E[s] / sigma for n normal values.
EWMACHART_API double c4(std::size_t n);

/// E[range] / sigma for n normal values.
EWMACHART_API double d2(std::size_t n);

/// The in-control mean of the likelihood ratio for a change between `before` values and the `after`
/// values that follow them.
EWMACHART_API double expected_likelihood_ratio(std::size_t before, std::size_t after);

/// What speaks against a baseline, with the main cause first. A shape that is not normal counts
/// only if it matters to this chart. Clean normal data get a warning under 3% of the time. Messages
/// count subgroups from 1.
/// @param baseline the subgroups, in the order in which they were taken
/// @param model whether subgroups may share a random effect
/// @param c the chart that is to be used; only its lambda and sides count
EWMACHART_API std::vector<baseline_warning> diagnose(const subgroups& baseline,
                                                     variation model = variation::within,
                                                     const chart& c = {});

/// The scale that an estimator uses on a baseline of this shape: never `scale::automatic`.
EWMACHART_API scale scale_for(const baseline_shape& shape, const estimator& choice);

/// The constants that `estimate` uses for a baseline of this shape: the same on every run.
EWMACHART_API estimator_constants calibrate(const baseline_shape& shape, const estimator& choice);

}  // namespace ewmachart

#if EWMACHART_DEFINITIONS
#include <ewmachart/phase1/detail/baseline_checks.hpp>
#include <ewmachart/phase1/detail/calibration.hpp>

namespace ewmachart {

EWMACHART_API estimate_result estimate(const subgroups& baseline, const estimator& choice) {
    const baseline_shape shape = baseline.shape();
    return detail::estimate_from("estimate", baseline, detail::resolved("estimate", choice, shape),
                                 detail::estimated_shape(shape, choice), 0);
}

EWMACHART_API double c4(std::size_t n) {
    return detail::c4(n);
}

EWMACHART_API double d2(std::size_t n) {
    return detail::d2(n);
}

EWMACHART_API double expected_likelihood_ratio(std::size_t before, std::size_t after) {
    detail::require_size("expected_likelihood_ratio", "before", before, 2);
    detail::require_size("expected_likelihood_ratio", "after", after, 2);
    const auto g = [](std::size_t m) {
        return detail::expected_log_variance(static_cast<double>(m));
    };
    return g(before + after) - g(before) - g(after);
}

EWMACHART_API std::vector<baseline_warning> diagnose(const subgroups& baseline, variation model,
                                                     const chart& c) {
    return detail::concerns_about(baseline, model, c, detail::assumed_law::normal);
}

EWMACHART_API scale scale_for(const baseline_shape& shape, const estimator& choice) {
    return detail::resolved("scale_for", choice, shape).scale;
}

EWMACHART_API estimator_constants calibrate(const baseline_shape& shape, const estimator& choice) {
    return detail::constants_for(detail::resolved("calibrate", choice, shape),
                                 detail::estimated_shape(shape, choice), 0);
}

}  // namespace ewmachart

#endif
