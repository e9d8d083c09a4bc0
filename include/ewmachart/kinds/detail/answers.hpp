// What every kind of chart answers for, and the answers that most kinds share.
//
// A kind specialises `answers` in its own folder. It inherits from `usual_answers`, and replaces
// those that do not suit it.
#pragma once

#include <ewmachart/carl/spread.hpp>
#include <ewmachart/design/fit_spread.hpp>
#include <ewmachart/detail/prose.hpp>
#include <ewmachart/kinds/detail/keys.hpp>
#include <ewmachart/kinds/detail/plotted_carl.hpp>
#include <ewmachart/kinds/detail/view.hpp>
#include <ewmachart/kinds/fitted.hpp>
#include <ewmachart/kinds/recipe.hpp>
#include <ewmachart/run_length/changing.hpp>

namespace ewmachart::detail {

template <std::semiregular Kind>
struct answers;

/// How much of a design serves other baselines of the same shape.
enum class sharing { nothing, limits, limits_and_delays };

/// `Kind` is an alternative of `chart_kind`, and `request` the one of `kind_request` that gives it.
/// A `shown` shift is a change as the readings show it.
template <class Kind>
concept answered_kind =
    requires(answers<Kind> own, Kind kind, typename answers<Kind>::request asked,
             control_chart fitted, normal_shift shown, recipe how) {
        { own.law(kind, fitted.model, shown) } -> std::same_as<any_law>;
        { own.run_length(kind, fitted, shown) } -> std::same_as<run_length_distribution>;
        { own.carl(kind, fitted, shown) } -> std::same_as<carl_distribution>;
        { own.remedies(asked, concern{}, how, fitted) } -> std::same_as<std::vector<recipe>>;
        { own.view(kind, fitted, in_cpp) } -> std::same_as<kind_view>;
        { own.design(asked, how, given_process{}) } -> std::same_as<control_chart>;
        { own.request_for(kind) } -> std::same_as<decltype(asked)>;
        requires std::is_empty_v<Kind> || saved_under<Kind>.key != nullptr;
    };

template <std::semiregular Kind, std::semiregular Request>
struct usual_answers {
    using request = Request;

    /// The charts on the kind's own law; with further charts, on normal values.
    static run_length_distribution run_length(const Kind& kind, const control_chart& fitted,
                                              const normal_shift& shown) {
        if (!fitted.pair().is_single()) return ewmachart::run_length(fitted.pair(), shown);
        return std::visit([&](const auto& law) { return ewmachart::run_length(fitted.chart, law); },
                          answers<Kind>::law(kind, fitted.model, shown));
    }

    /// Whether CARL is exact enough for a report to draw. If so, it computes the baseline's law
    /// now, if that is needed.
    static bool prepare_carl(control_chart& fitted, std::size_t) { return fitted.law.has_value(); }

    static carl_distribution carl(const Kind&, control_chart fitted, const normal_shift& shown) {
        if (!answers<Kind>::prepare_carl(fitted, 0))
            fail("carl", "the chart's estimator must be known, but a user's own is not saved");
        // Beside batch means, the spread within them rests on another estimate, and is left out.
        if (has_batches(fitted) && fitted.watched == watch::both && fitted.spread.size > 1)
            fitted.watched = watch::mean;
        return ewmachart::carl(fitted.pair(), fitted.law.value(), shown);
    }

    /// The limits that ignore the errors in the estimates.
    static chart_pair textbook(const control_chart& fitted) {
        return ewmachart::design(fitted.pair(), known{fitted.design.arl0}).chart;
    }

    /// Recipes that may end a doubt, the likeliest first. Some may be what was asked already.
    static std::vector<recipe> remedies(Request, concern, const recipe&, const control_chart&) {
        return {};
    }

    /// The estimator to ask for. Most kinds have their own, and take only the model.
    static estimator estimator_for(const baseline_record& baseline) {
        return {.model = baseline.estimator.model};
    }

    /// The settings that make this request.
    static std::vector<remedy> settings(const Request&) { return {}; }

    /// A recipe that gives the same warnings, and is refused likewise, but is quicker.
    static recipe trial(recipe how) { return how; }

    static sharing shared(const Kind&) { return sharing::nothing; }
    static input_form input(const Kind&, const chart_model&) { return {}; }
    static void read_as(Kind&, gauge_input) {}
};

/// The recipe with another kind, which brings its own estimates and has no `average` criterion.
inline recipe with_kind(recipe how, kind_request kind, variation model = variation::within) {
    how.kind = std::move(kind);
    how.options.estimator = {.model = model};
    if (const auto* mean = std::get_if<average>(&how.goal)) how.goal = guaranteed{mean->arl};
    return how;
}

inline recipe with_batches(recipe how) {
    how.options.estimator.model = variation::batch;
    return how;
}

/// What a kind for measurements can become. One that it cannot is the recipe as it stands.
struct alternatives {
    recipe forecasts;
    recipe ranks;
    recipe batches;
    recipe screened;
    recipe changepoint;

    /// With `whole_subgroups`, an outlier is a subgroup of several independent values.
    std::vector<recipe> against(concern cause, bool whole_subgroups) const {
        switch (cause) {
            case concern::autocorrelation: return {forecasts, batches};
            case concern::step_change: return {changepoint, forecasts};
            case concern::between_subgroup_variation: return {batches};
            case concern::non_normal: return {ranks};
            case concern::unsteady_variance:
            case concern::slow_variation: return {with_kind(ranks, automatic{})};
            case concern::outlying_subgroup:
                if (whole_subgroups) return {screened, batches};
                [[fallthrough]];  // a lone value may be a fault or a heavy tail, and ranks suit
                                  // both
            case concern::outlying_value: return {ranks, screened};
            default: return {};
        }
    }
};

/// A chart of means for a process that is given, with no limit designed yet.
inline control_chart outline(const recipe& how, const given_process& given) {
    const bool batches = how.options.estimator.model == variation::batch;
    chart_model model{
        .measured = {given.mean, batches ? 0 : given.sigma, given.size, batches ? given.sigma : 0},
        .instrument = given.instrument,
        .averaged = given.averaged,
        .distribution = given.distribution};
    if (given.instrument)
        model.measured = measured_process(model.truth.emplace(model.measured), *given.instrument);
    control_chart whole{{}, model.measured, model, record_of(how.goal)};
    whole.set_charts(how.charts);
    whole.spread.size = batches ? 1 : given.size;
    return whole;
}

/// Designs the textbook limit for the plotted value's law, unless the limit is given.
inline void design_for_law(control_chart& whole, const criterion& goal, const any_law& law) {
    const auto* textbook = std::get_if<known>(&goal);
    if (textbook == nullptr) return;
    const auto* continuous = std::get_if<continuous_law>(&law);
    const auto* discrete = std::get_if<discrete_law>(&law);
    const design_result found = continuous != nullptr ? design(whole.chart, *textbook, *continuous)
                                : discrete != nullptr ? design(whole.chart, *textbook, *discrete)
                                                      : design(whole.chart, *textbook);
    whole.chart = found.chart;
    whole.design.nominal_arl = found.arl;
}

}  // namespace ewmachart::detail
