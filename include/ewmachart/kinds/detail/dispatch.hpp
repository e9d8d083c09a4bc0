// The one place that asks which kind a chart is, and hands each question to that kind's answers.
#pragma once

#include <ewmachart/design/detail/range_fit.hpp>
#include <ewmachart/kinds/detail/automatic/answers.hpp>
#include <ewmachart/kinds/detail/counts/answers.hpp>
#include <ewmachart/kinds/detail/detector_views.hpp>
#include <ewmachart/kinds/detail/gauge/answers.hpp>
#include <ewmachart/kinds/detail/means/answers.hpp>
#include <ewmachart/kinds/detail/multivariate/answers.hpp>
#include <ewmachart/kinds/detail/ranks/answers.hpp>
#include <ewmachart/kinds/detail/serial/answers.hpp>

#include <variant>

namespace ewmachart::detail {

/// Calls `question(answers, kind)`.
template <class Kind, std::copy_constructible Question>
    requires std::same_as<std::remove_const_t<Kind>, chart_kind>
auto ask(Kind& kind, Question question) {
    return std::visit(
        [&]<class One>(One& one) {
            static_assert(answered_kind<std::remove_const_t<One>>);
            return question(answers<std::remove_const_t<One>>{}, one);
        },
        kind);
}

/// The same for the kind that a request gives. The two variants list their kinds in one order.
template <std::size_t Index = 0, std::copy_constructible Question>
auto ask(const kind_request& asked, Question question) {
    if constexpr (Index + 1 < std::variant_size_v<kind_request>)
        if (asked.index() != Index) return ask<Index + 1>(asked, question);
    return question(answers<std::variant_alternative_t<Index, chart_kind>>{},
                    std::get<Index>(asked));
}

inline bool prepare_carl(control_chart& fitted, std::size_t threads) {
    return ask(fitted.model.kind,
               [&](auto own, auto&) { return own.prepare_carl(fitted, threads); });
}

/// Gauges, counts and vectors have no other chart beside their own.
inline void check_charts(const char* function, const recipe& how) {
    const bool serves =
        ask(how.kind, []<class Request>(auto, const Request&) { return spread_kind<Request>; });
    if (!serves && !how.charts.is_single())
        fail(function,
             "gauges and counts, whose values are discrete, and several variables taken as one are "
             "charted by the EWMA of their mean alone");
}

/// The subgroups that a fit has kept.
inline packed_subgroups packed(const subgroups& data, const baseline_record& baseline) {
    std::vector<bool> excluded(data.count());
    for (const exclusion& gone : baseline.excluded) excluded.at(gone.subgroup) = true;
    packed_subgroups all;
    for (std::size_t i = 0; i < data.count(); ++i) {
        all.skip(data.break_before(i));
        if (data.size(i) == 0 || excluded[i])
            all.skip(1);
        else if (data.values(i).empty())
            all.add({{data.mean(i)}, {data.size(i)}, true, false, data.sd(i)});
        else
            all.add({data.values_with_gaps(i)});
    }
    return all;
}

EWMACHART_DETAIL_ENTRY control_chart fit_by(const subgroups& data, const recipe& wanted) {
    const recipe how = with_learning_ranges(with_implied_kind(wanted), data.count());
    check_charts("fit", how);
    control_chart whole =
        ask(how.kind, [&]<class Request>(auto, const Request& asked) -> control_chart {
            if constexpr (spread_kind<Request>)
                if (!how.charts.is_single())
                    return fit(data, asked, how.charts, how.goal, how.options);
            return control_chart_of(fit(data, asked, how.charts.mean, how.goal, how.options));
        });
    const input_form input = input_of(whole.model);
    if (whole.baseline)
        whole.baseline->like_counts =
            !input.counts && !input.gauge && input.variables.empty() && look_like_counts(data);
    if (const chart_view view = view_of(whole); !whole.design.detects &&
                                                whole.watched != watch::spread &&
                                                (view.distribution_free || view.models_correlation))
        set_detects(whole, step_caught_in(data, whole),
                    range_limits_of(data, whole.design.bound()));
    whole.together = how.together;
    whole.refits = how.refits;
    whole.source = {how.charts, 0, how.options.simulation.replications};
    ask(how.kind, [&](auto, const auto& asked) {
        if constexpr (requires { asked.order; }) whole.source.order = asked.order;
    });
    if (how.refits.learn && whole.baseline && data.shape().subgroups < refit_policy::longest)
        whole.source.baseline = packed(data, *whole.baseline);
    return whole;
}

EWMACHART_DETAIL_ENTRY control_chart design_by(const recipe& wanted, const given_process& given) {
    check_charts("design", wanted);
    require_positive("design", "sigma", given.sigma);
    recipe how = with_implied_kind(wanted, false);
    if (given.subgroups == 0 && !std::holds_alternative<given_limit>(how.goal))
        how.goal = known{record_of(how.goal).bound()};
    control_chart whole =
        ask(how.kind, [&](auto own, const auto& asked) { return own.design(asked, how, given); });
    monitor_for(whole);  // checks a limit that was given
    return whole;
}

EWMACHART_DETAIL_ENTRY run_length_distribution fitted_run_length(const control_chart& fitted,
                                                                 const normal_shift& change) {
    const normal_shift shown = shown_shift(fitted.model, change);
    return ask(fitted.model.kind,
               [&](auto own, const auto& kind) { return own.run_length(kind, fitted, shown); });
}

EWMACHART_DETAIL_ENTRY carl_distribution fitted_carl(const control_chart& fitted,
                                                     const normal_shift& change) {
    if (!fitted.baseline && !fitted.law)
        fail("carl",
             "the chart must have been fitted to a baseline: known parameters have one ARL");
    const normal_shift shown = shown_shift(fitted.model, change);
    return ask(fitted.model.kind,
               [&](auto own, const auto& kind) { return own.carl(kind, fitted, shown); });
}

EWMACHART_DETAIL_ENTRY chart_view view_of(const control_chart& fitted, bool in_units,
                                          wording words) {
    chart_view view{ask(fitted.model.kind,
                        [&](auto own, const auto& kind) { return own.view(kind, fitted, words); })};
    view.detectors = detector_views(fitted, view, in_units);
    return view;
}

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_DETAIL_ENTRY any_law law_of(const chart_model& model, const normal_shift& change) {
    const normal_shift shown = shown_shift(model, change);
    return detail::ask(model.kind,
                       [&](auto own, const auto& kind) { return own.law(kind, model, shown); });
}

EWMACHART_DETAIL_ENTRY continuous_law reading_law(const chart_model& model) {
    const auto shape = detail::law_named(model.distribution).shape;
    if (!shape) detail::fail("reading_law", "a step gauge cannot sort counts");
    return shape->rescaled(model.measured.mean, model.measured.sigma);
}

EWMACHART_DETAIL_ENTRY input_form input_of(const chart_model& model) {
    return detail::ask(model.kind,
                       [&](auto own, const auto& kind) { return own.input(kind, model); });
}

EWMACHART_DETAIL_ENTRY control_chart with_input(control_chart fitted, gauge_input input) {
    if (input_of(fitted.model).gauge.value_or(input) != input) fitted.source.baseline = {};
    detail::ask(fitted.model.kind, [&](auto own, auto& kind) { own.read_as(kind, input); });
    return fitted;
}

EWMACHART_DETAIL_ENTRY recipe recipe_of(const control_chart& fitted) {
    const auto request = [&](auto own, const auto& kind) {
        auto asked = own.request_for(kind);
        if constexpr (requires { asked.order; }) asked.order = fitted.source.order;
        return kind_request(asked);
    };
    recipe how{detail::ask(fitted.model.kind, request),
               fitted.source.charts.value_or(fitted.pair()), criterion_of(fitted.design)};
    if (!fitted.baseline)
        detail::fail("recipe_of", "the chart must have been fitted to a baseline");
    const baseline_record& baseline = *fitted.baseline;
    const process& measured = fitted.model.measured;
    how.options = {.estimator = detail::ask(
                       how.kind, [&](auto own, auto&) { return own.estimator_for(baseline); }),
                   .size = measured.size,
                   .simulation = {fitted.source.replications, baseline.seed}};
    const bool chosen = !fitted.model.fallback.empty();
    const auto choose_again = [&]<class Request>(Request& asked) {
        if constexpr (requires { asked.adapts; }) asked.adapts = chosen;
        if constexpr (requires { asked.serial; }) asked.serial = asked.serial && !chosen;
        return spread_kind<Request> && (chosen || std::same_as<Request, automatic>);
    };
    if (std::visit(choose_again, how.kind))
        how.kind =
            automatic{fitted.watched != watch::mean, fitted.ranges ? automatic{}.range_share : 0};
    if (chosen)
        how.options.estimator = {.scale = how.options.estimator.scale == scale::moving_means
                                              ? scale::moving_means
                                              : scale::automatic};
    how.together = fitted.together;
    how.refits = fitted.refits;
    if (baseline.mean_given) how.options.mean = measured.mean;
    if (baseline.sigma_given) how.options.sigma = detail::sigma_of(fitted);
    return how;
}

}  // namespace ewmachart
