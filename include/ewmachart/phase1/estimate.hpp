// baseline -> mean and sigma.
#pragma once

#include <ewmachart/phase1/calibrate.hpp>
#include <ewmachart/phase1/detail/estimation.hpp>
#include <ewmachart/phase1/estimator.hpp>

namespace ewmachart {

/// The mean and sigma of a baseline, with what was set aside and why.
/// @param baseline subgroups, or individuals; leave missing values out
/// @param choice the estimators of location and scale, and any screening
/// @throws std::invalid_argument for NaN, or fewer than two subgroups.
/// @throws std::domain_error for a baseline that the estimator cannot use, such as a constant.
template <baseline_data Data>
basic_estimate_result<detail::real_of<Data>> estimate(const Data& baseline,
                                                      const estimator& choice = {}) {
    const auto& data = detail::as_subgroups(baseline);
    const baseline_shape shape = data.shape();
    return detail::estimate_from("estimate", data, detail::resolved("estimate", choice, shape),
                                 detail::estimated_shape(shape, choice), 0);
}

}  // namespace ewmachart
