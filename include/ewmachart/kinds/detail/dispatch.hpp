// The one place that asks which kind a chart or a recipe is, and hands each question to that kind.
#pragma once

#include <ewmachart/kinds/counts/detail/traits.hpp>
#include <ewmachart/kinds/detail/default_chart.hpp>
#include <ewmachart/kinds/detail/detector_views.hpp>
#include <ewmachart/kinds/expectation/detail/fit.hpp>
#include <ewmachart/kinds/gauge/detail/traits.hpp>
#include <ewmachart/kinds/multivariate/detail/fit.hpp>
#include <ewmachart/kinds/multivariate/detail/traits.hpp>
#include <ewmachart/kinds/scores/detail/traits.hpp>

namespace ewmachart::detail {

/// Calls `question(traits, kind)`.
template <class Kind, std::copy_constructible Question>
    requires std::same_as<std::remove_const_t<Kind>, chart_kind>
auto visit_kind(Kind& kind, Question question) {
    return std::visit(
        [&]<class One>(One& one) {
            static_assert(complete_kind<std::remove_const_t<One>>);
            return question(kind_traits<std::remove_const_t<One>>{}, one);
        },
        kind);
}

EWMACHART_API control_chart fit_any_kind(const subgroups& data, const recipe& how) {
    return std::visit([&](const auto& asked) { return fit_kind(data, asked, how); }, how.kind);
}

EWMACHART_API control_chart fit_unnamed_kind(const subgroups& data, const recipe& how) {
    const auto* asked = std::get_if<automatic>(&how.kind);
    return asked != nullptr ? fit_kind(data, *asked, how) : fit_kind(data, normal{}, how);
}

/// Fits the regression, if there is anything to allow for, and then the kind to what that leaves.
inline control_chart fit_with_regression(const subgroups& data, recipe how,
                                         kind_fitter& fit_asked_kind) {
    const expecting asked = expected_by(how);
    auto* const events = std::get_if<counts>(&how.kind);
    const bool is_sought = asked.finds_cycles == true && data.has_conditions();
    if (!is_sought && !how.regression && !needed_setting(asked)) return fit_asked_kind(data, how);
    const adjusted_baseline found =
        expectation_fitter(data, asked,
                           events != nullptr ? std::optional(events->per) : std::nullopt,
                           how.charts.mean.lambda)
            .fit(how.regression ? &*how.regression : nullptr);
    if (found.model && events != nullptr)
        events->per = found.model->keeps_trials ? denominator::trials : denominator::exposure;
    how.regression = found.model;
    control_chart fitted = fit_asked_kind(found.model ? found.data : data, how);
    fitted.warnings.insert(fitted.warnings.end(), found.warnings.begin(), found.warnings.end());
    if (!(fitted.model.expects = found.model)) return fitted;
    // A forecast goes on from the errors of the whole regression, as a run over the baseline does.
    visit_kind(fitted.model.kind, [&](auto, auto& kind) {
        if constexpr (requires { kind.memory; }) {
            raw_monitor running = monitor_for(fitted);
            running.restore({});
            for (std::size_t i = 0; i < data.count(); ++i) {
                running.skip(data.break_before(i));
                running.update_sample(sample_of(data, i));
            }
            kind.memory = running.state().memory.back();
        }
    });
    return fitted;
}

EWMACHART_API control_chart fit_recipe(const subgroups& data, const recipe& wanted,
                                       kind_fitter& fit_asked_kind) {
    const recipe how = with_counted_arl(wanted, {&data, 1});
    validate(how);
    return fit_by(data, how, [&] { return fit_with_regression(data, how, fit_asked_kind); });
}

EWMACHART_API control_chart design_recipe(const recipe& wanted, const given_process& given) {
    recipe how = with_implied_kind(wanted, false);
    if (given.subgroups == 0 && !std::holds_alternative<given_limit>(how.goal))
        how.goal = known{record_of(how.goal).bound()};
    validate(how, in_cpp, "design");
    check_numbers("design", how);
    require_positive("design", "sigma", given.sigma);
    control_chart designed =
        std::visit([&](const auto& asked) { return design_kind(asked, how, given); }, how.kind);
    monitor_for(designed);  // checks a limit that was given
    return designed;
}

EWMACHART_API std::vector<recipe> remedies_against(concern cause, const recipe& how,
                                                   const control_chart& fitted) {
    const auto remedies = [&](const auto& asked) -> std::vector<recipe> {
        if constexpr (requires { remedies_for(asked, cause, how, fitted); })
            return remedies_for(asked, cause, how, fitted);
        return {};
    };
    return std::visit(remedies, how.kind);
}

EWMACHART_API control_chart trial_fit(const subgroups& data, recipe how) {
    const auto quicken = [&](const auto& asked) {
        if constexpr (requires { skip_design(asked, how); }) skip_design(asked, how);
    };
    std::visit(quicken, how.kind);
    return fit(data, how);
}

EWMACHART_API bool prepare_carl(control_chart& fitted, std::size_t threads) {
    return visit_kind(fitted.model.kind,
                      [&](auto traits, auto&) { return traits.prepare_carl(fitted, threads); });
}

EWMACHART_API chart_pair textbook_charts(const control_chart& fitted) {
    return visit_kind(fitted.model.kind,
                      [&](auto traits, auto&) { return traits.textbook(fitted); });
}

EWMACHART_API sharing sharing_of(const control_chart& fitted) {
    // The next baseline of this shape may fall back on another kind.
    if (!fitted.model.fallback.empty() || fitted.model.expects) return sharing::nothing;
    return visit_kind(fitted.model.kind,
                      [](auto traits, const auto& kind) { return traits.shared(kind); });
}

EWMACHART_API run_length_distribution fitted_run_length(const control_chart& fitted,
                                                        const normal_shift& change) {
    const normal_shift shown = shown_shift(fitted.model, change);
    return visit_kind(fitted.model.kind, [&](auto traits, const auto& kind) {
        return traits.run_length(kind, fitted, shown);
    });
}

EWMACHART_API carl_distribution fitted_carl(const control_chart& fitted,
                                            const normal_shift& change) {
    if (!fitted.baseline && !fitted.law)
        fail("carl",
             "the chart must have been fitted to a baseline: known parameters have one ARL");
    const normal_shift shown = shown_shift(fitted.model, change);
    return visit_kind(fitted.model.kind, [&](auto traits, const auto& kind) {
        return traits.carl(kind, fitted, shown);
    });
}

EWMACHART_API chart_view view_of(const control_chart& fitted, bool in_units, wording words) {
    chart_view view{visit_kind(fitted.model.kind, [&](auto traits, const auto& kind) {
        return traits.view(kind, fitted, words);
    })};
    if (fitted.model.expects) describe_expectation(*fitted.model.expects, view);
    view.detectors = detector_views(fitted, view, in_units);
    view.watches_less_spread =
        fitted.watched != watch::mean && fitted.spread.sides != sidedness::upper;
    return view;
}

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_API any_law law_of(const chart_model& model, const normal_shift& change) {
    const normal_shift shown = shown_shift(model, change);
    return detail::visit_kind(
        model.kind, [&](auto traits, const auto& kind) { return traits.law(kind, model, shown); });
}

EWMACHART_API continuous_law reading_law(const chart_model& model) {
    const auto shape = detail::law_named(model.distribution).shape;
    if (!shape) detail::fail("reading_law", "a step gauge cannot sort counts");
    return shape->rescaled(model.measured.mean, model.measured.sigma);
}

EWMACHART_API input_form input_of(const chart_model& model) {
    return detail::visit_kind(
        model.kind, [&](auto traits, const auto& kind) { return traits.input(kind, model); });
}

EWMACHART_API control_chart with_input(control_chart fitted, gauge_input input) {
    if (input_of(fitted.model).gauge.value_or(input) != input) fitted.source.baseline = {};
    if (auto* gauge = std::get_if<gauged>(&fitted.model.kind)) gauge->input = input;
    return fitted;
}

EWMACHART_API recipe recipe_of(const control_chart& fitted) {
    using namespace detail;
    if (!fitted.baseline) fail("recipe_of", "the chart must have been fitted to a baseline");
    const baseline_record& baseline = *fitted.baseline;
    recipe how{
        visit_kind(fitted.model.kind,
                   [&](auto traits, const auto& kind) { return traits.request_for(kind, fitted); }),
        fitted.source.charts.value_or(fitted.pair()),
        criterion_of(fitted.design),
        {visit_kind(fitted.model.kind,
                    [&](auto traits, auto&) { return traits.estimator_for(baseline); }),
         fitted.model.measured.size,
         {fitted.source.replications, baseline.seed}},
        fitted.together,
        fitted.refits,
        fitted.source.expects};
    // A model that the fit chose is to be chosen again.
    if (estimator& choice = how.options.estimator; !fitted.model.fallback.empty()) {
        if (is_measured(how.kind)) how.kind = automatic_like(fitted);
        choice = {.scale = choice.scale == scale::moving_means ? choice.scale : scale::automatic};
    }
    if (baseline.mean_given) how.options.mean = fitted.model.measured.mean;
    if (baseline.sigma_given) how.options.sigma = sigma_of(fitted);
    return how;
}

}  // namespace ewmachart
