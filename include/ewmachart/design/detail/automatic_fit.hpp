// Fits the default chart: chooses the model, and adds the spread and the range limits.
#pragma once

#include <ewmachart/design/detail/adaptive_fit.hpp>
#include <ewmachart/design/detail/model_choice.hpp>
#include <ewmachart/design/detail/range_fit.hpp>
#include <ewmachart/design/detail/sensitivity.hpp>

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
    // Squared deviations are very sensitive to the tails, which so few values cannot confirm.
    constexpr double wary_share = 0.01;
    chart_pair wary = c;
    wary.spread_share *= wary_share;
    std::optional<control_chart> best;
    const auto is_sound = [&]<class Kind>(Kind kind, const fit_options& own) {
        try {
            control_chart trial;
            if constexpr (std::same_as<Kind, any_distribution>)
                trial = fit_kind(data, kind, c.mean, goal, own, spread_designer_for(c, true));
            else
                trial = fit_spread(data, kind, wary, goal, own);
            const baseline_warning* doubt = main_doubt(trial.warnings);
            const bool sound = doubt == nullptr || doubt->kind == concern::short_baseline;
            if (sound || !best) best = std::move(trial);
            return sound;
        } catch (const std::domain_error&) {
            return false;
        }
    };
    // So few values cannot rule out a harmful correlation, so weak evidence of one is enough.
    constexpr double serial_level = 0.2;
    const prepared_baseline<double> means(data, variation::batch);
    const bool may_be_serial = overall(means.data).squares > 0 &&
                               level_tests(means.data).correlation().p_value < serial_level;
    if (!(may_be_serial && is_sound(serial{}, options)) && !is_sound(any_distribution{}, batches) &&
        !(!may_be_serial && is_sound(serial{}, options)))
        is_sound(normal{}, batches);
    return best ? *best : fit_spread(data, normal{}, c, goal, options);
}

/// A chart that takes each subgroup's mean as one value, and assumes as little of those as it can.
template <std::same_as<chart_pair> Pair>
control_chart chart_of_means(const subgroups& data, const Pair& c, const criterion& goal,
                             const fit_options& options) {
    const baseline_shape shape = data.shape();
    // Below this, ranked forecast errors need limits so wide that they catch almost nothing.
    constexpr std::size_t fewest = 50;
    std::string reason = "the baseline has " + text(shape.subgroups) +
                         (shape.size > 1 ? " subgroups" : " values") +
                         ", and the chart that assumes least needs " + text(fewest);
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

/// The papers' chart of batch means, beside a chart of the spread within the batches. The two
/// rest on independent estimates, so each is designed by itself, for its part of the criterion.
template <std::same_as<chart_pair> Pair>
control_chart batch_chart(const subgroups& data, const Pair& c, const criterion& goal,
                          const fit_options& options) {
    if (c.watched != watch::both || c.mean_given || c.spread_given ||
        std::holds_alternative<given_limit>(goal) || !(anova(data).within.mean_square > 0))
        return fit_spread(data, normal{}, c, goal, options);
    const auto part = [&](double share) {
        design_record own = record_of(goal);
        own.arl0 /= share;
        return criterion_of(own);
    };
    control_chart fitted =
        fit_spread(data, normal{}, chart_pair{.mean = c.mean, .watched = watch::mean},
                   part(1 - c.spread_share), options);
    const control_chart within =
        fit_spread(data, normal{}, chart_pair{.spread = c.spread, .watched = watch::spread},
                   part(c.spread_share), {.simulation = options.simulation});
    fitted.design.arl0 = record_of(goal).arl0;
    fitted.watched = watch::both;
    fitted.spread = within.spread;
    fitted.law.reset();
    return fitted;
}

template <std::same_as<chart_pair> Pair>
control_chart chosen_chart(const subgroups& data, const Pair& c, const criterion& goal,
                           const fit_options& options) {
    // A calm baseline hides the bursts and the long tails of its process. On the processes of the
    // coverage study, this share of the risk makes up for that.
    constexpr double wary_risk = 0.7;
    const design_record promise = record_of(goal);
    const auto assuming_little = [&] {
        design_record wary = promise;
        wary.risk *= wary_risk;
        control_chart fitted =
            chart_of_means(data, c, criterion_of(wary), {.simulation = options.simulation});
        fitted.design.risk = promise.risk;
        fitted.design.exceedance = promise.exceedance;
        return fitted;
    };
    if (data.shape().size == 1) return assuming_little();
    const auto [family, reason, estimator] = model_for(data, c.mean, options);
    const fit_options own{estimator, estimator.model == variation::batch ? 0 : options.size,
                          options.simulation};
    std::optional<control_chart> fitted;
    try {
        if (family == model_choice::family::normal)
            fitted = estimator.model == variation::batch ? batch_chart(data, c, goal, own)
                                                         : fit_spread(data, normal{}, c, goal, own);
        if (family == model_choice::family::ranks)
            fitted =
                fit_kind(data, any_distribution{}, c.mean, goal, own, spread_designer_for(c, true));
    } catch (const std::domain_error&) {
        // The baseline is too short for that chart, and those of the means are left to try.
    }
    if (!fitted) fitted = assuming_little();
    fitted->model.fallback = reason;
    return *std::move(fitted);
}

template <std::same_as<chart_pair> Pair>
control_chart fit_spread(const subgroups& data, automatic kind, Pair c, const criterion& goal,
                         fit_options options) {
    fit_options asked = options;
    if (asked.estimator.scale == scale::moving_means) asked.estimator.scale = scale::automatic;
    check_kind("the automatic kind", c.mean, goal, asked);
    if (kind.spread && c.watched == watch::mean && !c.mean_given &&
        !std::holds_alternative<given_limit>(goal))
        c = {c.mean,      {.lambda = c.mean.lambda},
             watch::both, automatic::spread_share,
             false,       false,
             c.shewhart};
    check_designable("fit", c, goal);
    refuse_shewhart_of_ranks(c);
    options.estimator.model = variation::within;
    checked_fit(data, c.mean, goal, options);
    require(kind.range_share >= 0 && kind.range_share < 1, "fit", "range_share", kind.range_share,
            "be at least 0 and below 1");
    if (kind.range_share == 0 || c.watched == watch::spread)
        return chosen_chart(data, c, goal, options);

    const design_record promise = record_of(goal);
    if (overall(data).squares == 0)
        return exact_chart(data, c, goal, range_limits_of(data, promise.bound()));
    design_record stricter = promise;
    stricter.arl0 /= 1 - kind.range_share;
    control_chart fitted = chosen_chart(data, c, criterion_of(stricter), options);
    fitted.design.arl0 = promise.arl0;
    subgroups kept;
    copy_kept(data, fitted.baseline.value().excluded, {}, excluded_rows::dropped, kept);
    range_limits ranges = range_limits_of(kept, promise.bound(), c.watched == watch::both);
    // A range that follows the second-highest excursion is passed about twice as often.
    constexpr double second_highest = 2;
    ranges.arl = detail::max_of(ranges.arl, promise.bound() / kind.range_share);
    ranges.learned_arl = second_highest * promise.bound() / kind.range_share;
    if (!ranges.is_exact()) fitted.ranges = ranges;
    set_detects(fitted, step_caught_in(kept, fitted), ranges);
    return fitted;
}

EWMACHART_DETAIL_PRECOMPILED(control_chart fit_spread(const subgroups&, automatic, chart_pair,
                                                      const criterion&, fit_options));

}  // namespace ewmachart::detail
