// Fits the default chart: chooses the model, and adds the spread and the range limits.
#pragma once

#include <ewmachart/kinds/normal/detail/traits.hpp>
#include <ewmachart/kinds/scores/detail/fit.hpp>

namespace ewmachart::detail {

enum class family { normal, ranks, means_alone };

// Whether a baseline of subgroups supports the papers' chart, and what to use if it does not.
//
// The checks behind the warnings are strict, so that clean data seldom fail them. A departure that
// is too small for those checks can still void the guarantee, and a model that allows for it costs
// little. So the choice of model acts on far weaker evidence.

struct model_choice {
    family kind;
    std::string reason;  ///< for the model's `fallback`
    ewmachart::estimator estimator{};
};

inline bool looks_normal(const subgroups& data, double level) {
    const shape_test shape(data);
    return min_of(shape.skewness_p_value(), shape.kurtosis_p_value()) >= level;
}

/// A warning without its consequences; empty if it is null.
inline std::string cause_in(const baseline_warning* doubt) {
    return doubt != nullptr ? doubt->message.substr(0, doubt->message.find(", which")) : "";
}

/// For subgroups from which nothing is to be set aside.
inline model_choice model_for_clean(const subgroups& data, const chart& c) {
    using enum family;
    // The levels of the tests. They were chosen by simulation, as the strictest that kept the
    // guarantee with 25 subgroups of 5.
    constexpr double between_level = 0.25, shape_level = 0.07, means_level = 0.25,
                     clear_between = 0.05;
    // Fewer means than this often look normal although the batches' effects are skewed.
    constexpr std::size_t fewest_means = 30;

    const prepared_baseline values(data, variation::within);
    const test_result between = level_tests(values.data).between();
    const bool has_batches = between.p_value < between_level || between.size == 0;
    const variation model = has_batches ? variation::batch : variation::within;
    const auto first_doubt = [&](assumed_law law) {
        return cause_in(main_doubt(concerns_about(data, model, c, law)));
    };
    std::string doubt = first_doubt(assumed_law::normal);
    const std::string not_normal = "the baseline's values may not be normal";
    if (!has_batches) {
        if (doubt.empty() && looks_normal(values.data, shape_level))
            return {normal, "the baseline passes its checks"};
        const bool independent = data.has_values() && first_doubt(assumed_law::any).empty();
        return {independent ? ranks : means_alone, doubt.empty() ? not_normal : doubt};
    }
    const std::string varies =
        "the subgroups' means may vary more than the values within them explain";
    if (!doubt.empty()) return {means_alone, doubt};
    if (!looks_normal(values.data, shape_level)) return {means_alone, not_normal};
    // Only an effect that is clearly there can do much harm by its shape or its correlation.
    if (const prepared_baseline means(data, variation::batch);
        between.p_value < clear_between &&
        (means.data.count() < fewest_means || !looks_normal(means.data, means_level) ||
         level_tests(means.data).correlation().p_value < means_level))
        return {means_alone, varies + ", and may be correlated or not normal"};
    return {normal,
            varies + (between.size > 0 ? " (F = " + rounded(between.size) + ")" : ""),
            {.model = variation::batch}};
}

/// Outlying subgroups are screened out if the rest then supports the papers' chart, as Zwetsloot,
/// Schoonhoven and Does (2014) recommend. A lone outlying value may be a fault or a heavy tail, and
/// ranks suit both.
inline model_choice model_for(const subgroups& data, const chart& c, const fit_options& options) {
    try {
        // Means that come with no s have their own estimates, and only the strict checks.
        const control_chart plain = estimated_chart(
            data, {normal{}, as_pair(c), given_limit{}, {{.scale = options.estimator.scale}}});
        const baseline_warning* doubt = main_doubt(plain.warnings);
        if (options.estimator.scale == scale::moving_means)
            return doubt == nullptr ? model_choice{family::normal, "the baseline passes its checks",
                                                   options.estimator}
                                    : model_choice{family::means_alone, cause_in(doubt)};
        if (doubt != nullptr && doubt->kind == concern::outlying_subgroup && data.has_values()) {
            const estimator screening{.location = location::screened};
            const subgroups usual =
                without_far_means(prepared_baseline(data, variation::within).data);
            if (const model_choice rest = model_for_clean(usual, c);
                rest.kind == family::normal && rest.estimator.model == variation::within)
                return {rest.kind,
                        "the baseline has outlying subgroups, which screening sets aside",
                        screening};
        }
    } catch (const std::domain_error&) {
        // The values within each subgroup are equal, so only the means can be charted.
    }
    return model_for_clean(data, c);
}

inline constexpr stage_plan ranks_beside_ranges{.ranks = true, .spread_may_be_blind = true};

/// Tries charts in the order of how little they assume, and returns the first that is not in doubt.
/// If all are in doubt it returns the first, and if all are refused it throws the last refusal.
inline control_chart simpler_chart(const subgroups& data, const recipe& how) {
    const recipe batches = data.shape().size > 1 ? with_batches(how) : how;
    // Squared deviations are very sensitive to the tails, which so few values cannot confirm.
    const auto wary = [](recipe trial) {
        constexpr double wary_share = 0.01;
        trial.charts.spread_share *= wary_share;
        return trial;
    };
    std::optional<control_chart> best;
    const auto is_sound = [&](const std::optional<stage_plan>& stages, const recipe& own) {
        try {
            control_chart trial =
                stages ? fit_scores(data, *stages, own) : fit_kind(data, normal{}, own);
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
    const prepared_baseline means(data, variation::batch);
    const bool may_be_serial = overall(means.data).squares > 0 &&
                               level_tests(means.data).correlation().p_value < serial_level;
    const stage_plan forecasts{.forecasts = true};
    if (!(may_be_serial && is_sound(forecasts, wary(how))) &&
        !is_sound(ranks_beside_ranges, batches) &&
        !(!may_be_serial && is_sound(forecasts, wary(how))))
        is_sound(std::nullopt, wary(batches));
    return best ? *best : fit_kind(data, normal{}, how);
}

/// A chart that takes each subgroup's mean as one value, and assumes as little of those as it can.
inline control_chart chart_of_means(const subgroups& data, const recipe& how) {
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
                stage_plan stages = ranks_beside_ranges;
                stages.forecasts = true;
                stages.prepares = has_level ? plain : without_level(plain, data);
                return fit_scores(data, stages, how);
            } catch (const std::domain_error& error) {
                if (has_level) reason = without_function(error);
            }
    control_chart fitted = simpler_chart(data, how);
    fitted.model.fallback = reason.substr(0, reason.find(". "));
    return fitted;
}

/// The criterion for charts that are to take this share of the false alarms.
inline criterion part_of(const criterion& goal, double share) {
    design_record part = record_of(goal);
    part.arl0 /= share;
    return criterion_of(part);
}

/// The papers' chart of batch means, beside a chart of the spread within the batches. The two
/// rest on independent estimates, so each is designed by itself, for its part of the criterion.
inline control_chart batch_chart(const subgroups& data, const recipe& how) {
    const chart_pair& c = how.charts;
    if (c.watched != watch::both || c.mean_given || c.spread_given ||
        std::holds_alternative<given_limit>(how.goal) || !(anova(data).within.mean_square > 0))
        return fit_kind(data, normal{}, how);
    control_chart fitted =
        fit_kind(data, normal{},
                 {normal{}, as_pair(c.mean), part_of(how.goal, 1 - c.spread_share), how.options});
    const recipe within{normal{},
                        as_pair(c.spread),
                        part_of(how.goal, c.spread_share),
                        {.simulation = how.options.simulation}};
    fitted.design.arl0 = record_of(how.goal).arl0;
    fitted.watched = watch::both;
    fitted.spread = fit_kind(data, normal{}, within).spread;
    fitted.law.reset();
    return fitted;
}

/// The EWMAs of the default chart, under the model that suits the baseline.
inline control_chart chosen_chart(const subgroups& data, const recipe& how) {
    const auto assuming_little = [&] {
        // A calm baseline hides the bursts and the long tails of its process. On the processes of
        // the coverage study, this share of the risk makes up for that.
        constexpr double wary_risk = 0.7;
        const design_record promise = record_of(how.goal);
        design_record wary = promise;
        wary.risk *= wary_risk;
        control_chart fitted = chart_of_means(
            data,
            {how.kind, how.charts, criterion_of(wary), {.simulation = how.options.simulation}});
        fitted.design.risk = promise.risk;
        fitted.design.exceedance = promise.exceedance;
        return fitted;
    };
    if (data.shape().size == 1) return assuming_little();
    const auto [family, reason, estimator] = model_for(data, how.charts.mean, how.options);
    const bool batches = estimator.model == variation::batch;
    const recipe own{how.kind,
                     how.charts,
                     how.goal,
                     {estimator, batches ? 0 : how.options.size, how.options.simulation}};
    std::optional<control_chart> fitted;
    try {
        if (family == family::normal)
            fitted = batches ? batch_chart(data, own) : fit_kind(data, normal{}, own);
        if (family == family::ranks) fitted = fit_scores(data, ranks_beside_ranges, own);
    } catch (const std::domain_error&) {
        // The baseline is too short for that chart, and those of the means are left to try.
    }
    if (!fitted) fitted = assuming_little();
    fitted->model.fallback = reason;
    return *std::move(fitted);
}

/// The chart for a constant baseline, on which any other value signals. Its EWMAs have no memory,
/// and a sigma that stands for zero.
inline control_chart exact_chart(const subgroups& data, const recipe& how) {
    // Rounding in a mean stays within the first. Squares of ratios to the second stay finite.
    constexpr double relative_sigma = 1e-14, least_sigma = 1e-30;
    range_limits ranges = range_limits_of(data, record_of(how.goal).bound());
    ranges.bands.resize(1);
    const baseline_shape shape = data.shape();
    const process constant{
        ranges.centre, max_of(relative_sigma * std::abs(ranges.centre), least_sigma), shape.size};
    control_chart fitted{{.lambda = 1, .sides = how.charts.mean.sides},
                         constant,
                         {constant},
                         record_of(how.goal),
                         record_of(shape, data.count(), {.scale = scale::sd})};
    fitted.spread = {.lambda = 1};
    fitted.watched = how.charts.watched;
    fitted.design.detects = 0;
    fitted.model.fallback = "the baseline is constant";
    fitted.ranges = std::move(ranges);
    return fitted;
}

/// Range limits that learn need no model, and with a long history they come to see small changes
/// too. They are therefore given more of the false alarms as the baseline grows.
inline double range_share_for(const automatic& asked, const refit_policy& refits,
                              std::size_t length) {
    // From this length on, the ranges are widened little more than threefold.
    constexpr double full_length = 300, full_share = 0.8;
    require(asked.range_share >= 0 && asked.range_share < 1, "fit", "range_share",
            asked.range_share, "be at least 0 and below 1");
    if (!refits.learn || asked.range_share == 0) return asked.range_share;
    return max_of(asked.range_share,
                  full_share * min_of(static_cast<double>(length) / full_length, 1.0));
}

inline control_chart fit_kind(const subgroups& data, const automatic& asked, recipe how) {
    chart_pair& c = how.charts;
    if (asked.spread && c.watched == watch::mean && !c.mean_given &&
        !std::holds_alternative<given_limit>(how.goal))
        c = {c.mean, {.lambda = c.mean.lambda}, watch::both, automatic::spread_share};
    check_designable("fit", c, how.goal);
    how.options.estimator.model = variation::within;
    checked_shape(data, how.options);
    const double range_share = range_share_for(asked, how.refits, data.count());
    if (range_share == 0 || c.watched == watch::spread)
        return with_smallest_step(chosen_chart(data, how), data);
    if (overall(data).squares == 0) return exact_chart(data, how);

    const design_record promise = record_of(how.goal);
    how.goal = part_of(how.goal, 1 - range_share);
    control_chart fitted = chosen_chart(data, how);
    fitted.design.arl0 = promise.arl0;
    subgroups kept;
    copy_kept(data, fitted.baseline.value().excluded, {}, excluded_rows::dropped, kept);
    range_limits ranges = range_limits_of(kept, promise.bound(), c.watched == watch::both);
    // A range that follows the second-highest excursion is passed about twice as often.
    constexpr double second_highest = 2;
    ranges.arl = max_of(ranges.arl, promise.bound() / range_share);
    ranges.learned_arl = second_highest * promise.bound() / range_share;
    if (!ranges.is_exact()) fitted.ranges = ranges;
    set_detects(fitted, step_caught_in(kept, fitted), ranges);
    return fitted;
}

inline control_chart design_kind(const automatic& /*asked*/, const recipe& /*how*/,
                                 const given_process& /*given*/) {
    fail("design", "the automatic chart is found from data, so it needs a baseline: see fit");
}

}  // namespace ewmachart::detail
