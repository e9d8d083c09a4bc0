// Fits the chart that assumes least or, failing that, the best of the simpler ones.
#pragma once

#include <ewmachart/design/detail/adaptive_fit.hpp>

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace ewmachart::detail {

/// Tries charts in the order of how little they assume, and returns the first that is not in doubt.
/// If all are in doubt it returns the first, and if all are refused it throws the last refusal.
template <std::same_as<chart_pair> Pair>
control_chart simpler_chart(const subgroups& data, const Pair& c, const criterion& goal,
                            const fit_options& options) {
    fit_options batches = options;
    if (data.shape().size > 1) batches.estimator.model = variation::batch;
    std::optional<control_chart> best;
    const auto is_sound = [&](auto kind, const fit_options& own) {
        try {
            control_chart trial = fit_spread(data, kind, c, goal, own);
            const baseline_warning* doubt = main_doubt(trial.warnings);
            const bool sound = doubt == nullptr || doubt->kind == concern::short_baseline;
            if (sound || !best) best = std::move(trial);
            return sound;
        } catch (const std::domain_error&) {
            return false;
        }
    };
    if (!is_sound(any_distribution{}, batches) && !is_sound(serial{}, options))
        is_sound(subgroup_means{}, batches);
    return best ? *best : fit_spread(data, subgroup_means{}, c, goal, options);
}

template <std::same_as<chart_pair> Pair>
control_chart fit_spread(const subgroups& data, automatic /*kind*/, Pair c, const criterion& goal,
                         fit_options options) {
    check_kind("the automatic kind", c.mean, goal, options);
    check_designable("fit", c, goal);
    refuse_shewhart_of_ranks(c);
    options.estimator.model = variation::within;
    const baseline_shape shape = checked_fit(data, c.mean, goal, options);
    require(shape.size == data.shape().size, "fit", "size", options.size,
            "be the baseline's own subgroup size for the automatic chart");

    // Below this, ranked forecast errors need limits so wide that they catch almost nothing.
    constexpr std::size_t fewest = 50;
    std::string reason = "the baseline has " + text(shape.subgroups) +
                         (shape.size > 1 ? " subgroups" : " values") + ", and it needs " +
                         text(fewest);
    std::vector<adaptation> starts;
    if (shape.subgroups >= fewest) {
        const std::vector<double> readings = means_present(data);
        if (are_held(readings))
            starts.push_back(
                {.held = true,
                 .jitter = jitter_for(means_present(prepared_series(data, {.held = true})))});
        starts.push_back({.jitter = jitter_for(readings)});
    }
    for (const adaptation& plain : starts)
        for (const bool has_level : {true, false}) try {
                return fit_adaptive(data, has_level ? plain : without_level(plain, data), c, goal,
                                    options);
            } catch (const std::domain_error& error) {
                if (has_level) reason = without_function(error);
            }
    control_chart whole = simpler_chart(data, c, goal, options);
    whole.model.fallback = reason.substr(0, reason.find(". "));
    return whole;
}

EWMACHART_DETAIL_PRECOMPILED(control_chart fit_spread(const subgroups&, automatic, chart_pair,
                                                      const criterion&, fit_options));

}  // namespace ewmachart::detail
