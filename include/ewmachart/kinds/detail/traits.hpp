// What every kind of chart must provide, and the parts of a fit and of CARL that kinds share.
//
// A kind specialises `kind_traits` in its own folder, inheriting from `default_traits`. For each
// request that gives it, the folder also has `fit_kind` and `design_kind`, and may have
// `remedies_for`, the recipes that may end a doubt, and `skip_design`, which makes a trial fit
// quicker.
#pragma once

#include <ewmachart/design/carl.hpp>
#include <ewmachart/design/design.hpp>
#include <ewmachart/design/detail/posterior_guarantee.hpp>
#include <ewmachart/design/non_normal.hpp>
#include <ewmachart/kinds/any_kind.hpp>
#include <ewmachart/phase1/detail/baseline_checks.hpp>

namespace ewmachart::detail {

inline void set_design(control_chart& fitted, const spread_design<chart_pair>& found) {
    fitted.set_charts(found.chart);
    fitted.limit_error = found.limit_error;
    fitted.design.criterion_error = found.criterion_error;
    fitted.spread_figures.limit_error = found.spread_limit_error;
}

/// Sets the one limit that this simulation gave.
inline void set_guarantee(control_chart& fitted, const design_result& found,
                          const simulation& run) {
    set_design(fitted,
               {as_pair(found.chart), found.arl, found.limit_error, 0, found.criterion_error});
    fitted.baseline.value().seed = run.seed;
    fitted.baseline->replications = run.replications;
}

/// Sets the guaranteed limits from the posterior draws that this simulation gave.
inline void set_guarantee(control_chart& fitted, const chart_pair& c, const guaranteed& goal,
                          const simulation& run, const posterior_sample& posterior) {
    set_design(fitted, guarantee_under(c, goal, posterior));
    fitted.baseline.value().seed = run.seed;
    fitted.baseline->replications = posterior.draws.size();
}

/// Heavy tails that a chart of the mean would bear can triple the false alarms of the spread, or of
/// a Shewhart limit. `plotted` has the values whose spread is charted.
inline void add_spread_concerns(control_chart& fitted, const subgroups& plotted,
                                const std::string& place) {
    const auto is_shape = [](const baseline_warning& w) { return w.kind == concern::non_normal; };
    const std::string harm =
        fitted.watched == watch::mean
            ? "a Shewhart limit is far more sensitive to that than the EWMA"
            : "a chart of the spread is far more sensitive to that than one of the mean";
    auto& warnings = fitted.warnings;
    if (const auto known = std::find_if(warnings.begin(), warnings.end(), is_shape);
        known != warnings.end()) {
        known->message += ": " + harm;
        return;
    }
    const auto warn = [&](const std::string& message) {
        const auto milder = [](const baseline_warning& w) { return !casts_doubt(w.kind); };
        warnings.insert(std::find_if(warnings.begin(), warnings.end(), milder),
                        {concern::non_normal, place + message});
    };
    // A long baseline shows even a harmless excess kurtosis to be significant.
    constexpr double harmful_kurtosis = 0.15;
    // Normal subgroups are never flat, so two and a tenth of them are no accident.
    constexpr double flat_share = 0.1;
    const shape_test shape(plotted);
    if (shape.kurtosis_p_value() < spread_tail_rate && shape.excess_kurtosis() > harmful_kurtosis)
        return warn("the baseline has heavy tails (excess kurtosis " +
                    rounded(shape.excess_kurtosis()) +
                    "), which brings more false alarms than promised: " + harm);
    double flat = 0;
    for (std::size_t i = 0; i < plotted.count(); ++i)
        flat += plotted.size(i) > 1 && plotted.sd(i) == 0 ? 1 : 0;
    if (fitted.watched != watch::mean && fitted.spread.sides != sidedness::upper &&
        flat >= 2 + flat_share * static_cast<double>(plotted.count()))
        warn(text(flat) +
             " of the baseline's subgroups have no spread at all: the data are so coarse that the "
             "lower limit of the spread brings more false alarms than promised");
}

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
    control_chart fitted{{}, model.measured, model, record_of(how.goal)};
    fitted.set_charts(how.charts);
    fitted.spread.size = batches ? 1 : given.size;
    return fitted;
}

/// Designs the textbook limit for the plotted value's law, unless the limit is given.
inline void design_for_law(control_chart& fitted, const criterion& goal, const any_law& law) {
    const auto* textbook = std::get_if<known>(&goal);
    if (textbook == nullptr) return;
    const auto* continuous = std::get_if<continuous_law>(&law);
    const auto* discrete = std::get_if<discrete_law>(&law);
    const design_result found = continuous != nullptr ? design(fitted.chart, *textbook, *continuous)
                                : discrete != nullptr ? design(fitted.chart, *textbook, *discrete)
                                                      : design(fitted.chart, *textbook);
    fitted.chart = found.chart;
    fitted.design.nominal_arl = found.arl;
}

template <std::semiregular Kind>
struct kind_traits;

/// `Kind` is an alternative of `chart_kind`. A `shown` shift is a change as the readings show it.
template <class Kind>
concept complete_kind =
    requires(kind_traits<Kind> own, Kind kind, control_chart fitted, normal_shift shown) {
        { own.law(kind, fitted.model, shown) } -> std::same_as<any_law>;
        { own.view(kind, fitted, in_cpp) } -> std::same_as<kind_view>;
        { own.request_for(kind, fitted) } -> std::same_as<kind_request>;
        requires std::is_empty_v<Kind> || saved_under<Kind>.key != nullptr;
    };

template <std::semiregular Kind>
struct default_traits {
    /// The charts on the kind's own law; with further charts, on normal values.
    static run_length_distribution run_length(const Kind& kind, const control_chart& fitted,
                                              const normal_shift& shown) {
        if (!fitted.pair().is_single()) return ewmachart::run_length(fitted.pair(), shown);
        return std::visit([&](const auto& law) { return ewmachart::run_length(fitted.chart, law); },
                          kind_traits<Kind>::law(kind, fitted.model, shown));
    }

    /// Whether CARL is exact enough for a report to draw. If so, it computes the baseline's law
    /// now, if that is needed.
    static bool prepare_carl(control_chart& fitted, std::size_t) { return fitted.law.has_value(); }

    static carl_distribution carl(const Kind&, control_chart fitted, const normal_shift& shown) {
        if (!kind_traits<Kind>::prepare_carl(fitted, 0))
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

    /// The estimator to ask for. Most kinds have their own, and take only the model.
    static estimator estimator_for(const baseline_record& baseline) {
        return {.model = baseline.estimator.model};
    }

    static sharing shared(const Kind&) { return sharing::nothing; }
    static input_form input(const Kind&, const chart_model&) { return {}; }
};

/// The recipe with another kind, which brings its own estimates and has no `average` criterion.
inline recipe with_kind(recipe how, kind_request kind, variation model = variation::within) {
    how.kind = std::move(kind);
    how.options = {{.model = model},
                   how.options.size,
                   how.options.simulation,
                   how.options.mean,
                   how.options.sigma};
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

// CARL for the kinds whose estimation error has no formula: forecast errors, ranks and counts.
//
// Each posterior draw is reduced to the error that it leaves in the plotted value's mean and
// standard deviation, and the kind's own run length is solved for that error.

/// With 4096 draws, the standard error of a coverage is far less than the error of the reduction.
inline simulation carl_draws(const control_chart& fitted) {
    return {4096, fitted.baseline.value().seed};
}

/// One chart's ARL for each of the errors.
inline std::vector<double> arls_at(std::span<const estimation_error> errors, double lambda,
                                   const std::function<double(const estimation_error&)>& arl) {
    constexpr double tolerance = 0.05;  // of the log ARL, whose own spread is some ten times that
    constexpr std::size_t most_solves = 700;  // beyond these, the errors are solved one by one
    // The table's "limit" is the sigma ratio itself, and its "shift" is minus the mean's error.
    const auto log_arl = [&](double ratio, double shift) { return std::log(arl({-shift, ratio})); };
    return carl_table(log_arl, {lambda, 1}, {}, errors, false, tolerance, 1, most_solves).at(1, 0);
}

inline carl_distribution sampled_distribution(std::vector<double> arls,
                                              std::vector<estimation_error> errors, double limit) {
    return carl_distribution(std::make_shared<sampled_carl>(
        std::move(arls), limit, baseline_law(simulated_errors{std::move(errors)})));
}

}  // namespace ewmachart::detail
