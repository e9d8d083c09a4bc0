// What the design of a set knows of one of its charts.
#pragma once

#include <ewmachart/kinds/detail/view.hpp>

#include <cmath>

namespace ewmachart::detail {

/// A chart of normal means with about the same errors in its estimates.
struct normal_twin {
    chart form;
    std::size_t subgroups;
    std::size_t size;
    ewmachart::scale scale;
    bool mean_given;
    bool sigma_given;

    static normal_twin of(const control_chart& fitted) {
        const baseline_record& baseline = fitted.baseline.value();
        double count = 0;
        for (const size_run& run : baseline.sizes) count += static_cast<double>(run.count);
        // Lengths within about 5% of one another share a twin, so that a set has only a few.
        constexpr double steps = 20;
        const std::size_t size = fitted.process.sigma > 0 ? fitted.process.size : 1;
        const bool ranges = baseline.estimator.scale == scale::moving_range ||
                            baseline.estimator.scale == scale::moving_means;
        const bool rate_sets_sigma = view_of(fitted).of_rate && !has_batches(fitted);
        return {{fitted.chart.lambda, 3, limit_shape::asymptotic, fitted.chart.sides},
                static_cast<std::size_t>(
                    std::round(std::exp(std::round(steps * std::log(count)) / steps))),
                ranges ? 1 : size,
                ranges      ? scale::moving_range
                : size == 1 ? scale::sd
                            : scale::pooled,
                baseline.mean_given,
                baseline.sigma_given || rate_sets_sigma};
    }

    friend bool operator==(const normal_twin&, const normal_twin&) = default;
};

}  // namespace ewmachart::detail
