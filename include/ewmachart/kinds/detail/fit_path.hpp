// What every fit checks of its baseline first, and records last.
#pragma once

#include <ewmachart/kinds/recipe.hpp>
#include <ewmachart/phase1/detail/tests.hpp>

namespace ewmachart::detail {

/// The baseline's shape, with the size that is to be monitored.
inline baseline_shape checked_shape(const subgroups& data, const fit_options& options) {
    baseline_shape shape = data.shape();
    require(options.estimator.model != variation::batch || options.size == 0 ||
                options.size == shape.size,
            "fit", "size", options.size, "be the baseline's own batch size under the batch model");
    if (options.size > 0) shape.size = options.size;
    check("fit", shape);
    if (options.size == 0 && options.estimator.scale == scale::moving_means &&
        options.estimator.model == variation::within) {
        // When the sizes vary widely no one size is typical. Their harmonic mean gives the
        // statistic its usual variance.
        double inverses = 0;
        for (const std::size_t size : shape.sizes) inverses += 1 / static_cast<double>(size);
        shape.size =
            static_cast<std::size_t>(std::llround(static_cast<double>(shape.subgroups) / inverses));
    }
    return shape;
}

/// Whether single whole numbers vary about as much as counts of events with their mean would. Large
/// counts are left out: the chart of measurements suits them, and many measurements look alike.
inline bool look_like_counts(const subgroups& data) {
    constexpr double largest_mean = 100, least_dispersion = 0.4, most_dispersion = 5;
    if (data.observations() > data.count() || !data.has_values()) return false;
    tally all;
    for (const double value : data.values()) {
        if (value < 0 || value != std::floor(value)) return false;
        all.add(value);
    }
    const double dispersion = all.squares / all.count / all.mean;
    return all.mean <= largest_mean && dispersion >= least_dispersion &&
           dispersion <= most_dispersion;
}

inline baseline_record record_of_measurements(const subgroups& kept, const baseline_shape& shape,
                                              const estimator& used) {
    baseline_record baseline = record_of(shape, kept.count(), used);
    baseline.lag1_correlation = lag1_correlation(kept);
    baseline.like_counts = look_like_counts(kept);
    return baseline;
}

/// The subgroups that a fit has kept. A regression may need their positions.
inline packed_subgroups packed(const subgroups& data, const control_chart& fitted) {
    std::vector<bool> excluded(data.count());
    for (const exclusion& gone : fitted.baseline.value().excluded)
        excluded.at(gone.subgroup) = true;
    packed_subgroups all;
    for (std::size_t i = 0; i < data.count(); ++i) {
        all.skip(data.break_before(i));
        sample one = sample_of(data, i);
        if (fitted.model.expects && !one.at.position) one.at.position = static_cast<double>(i);
        data.size(i) == 0 || excluded[i] ? all.skip(1) : all.add(one);
    }
    return all;
}

/// The path of every fit: it checks the recipe's numbers, calls the kind's own `fit`, and keeps
/// what a refit will need.
template <std::invocable Fit>
control_chart fit_by(const subgroups& data, const recipe& how, const Fit& fit) {
    check_numbers("fit", how);
    control_chart fitted = fit();
    fitted.together = how.together;
    fitted.refits = how.refits;
    fitted.source.charts = how.charts;
    fitted.source.expects = expected_by(how);
    fitted.source.replications = how.options.simulation.replications;
    if (how.refits.learn && fitted.baseline && data.shape().subgroups < refit_policy::longest)
        fitted.source.baseline = packed(data, fitted);
    return fitted;
}

}  // namespace ewmachart::detail
