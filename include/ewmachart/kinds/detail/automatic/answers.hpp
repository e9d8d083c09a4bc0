// The chart that assumes least. Its run lengths take its scores as independent, and leave out the
// local sigma.
#pragma once

#include <ewmachart/design/fit_automatic.hpp>
#include <ewmachart/kinds/detail/automatic/keys.hpp>
#include <ewmachart/kinds/detail/serial/answers.hpp>

#include <string>
#include <vector>

namespace ewmachart::detail {

/// The recipe with the papers' chart in place of the default, if a setting needs that.
inline recipe with_implied_kind(recipe how, bool has_data = true) {
    const auto* kind = std::get_if<automatic>(&how.kind);
    const estimator& e = how.options.estimator;
    const chart_pair& c = how.charts;
    if (kind != nullptr && *kind == automatic{} &&
        (!has_data || e.location != location::mean ||
         (e.scale != scale::automatic && e.scale != scale::moving_means) || e.screen_values ||
         e.model == variation::batch || how.options.mean || how.options.sigma || c.mean_given ||
         c.spread_given || c.shewhart || std::holds_alternative<given_limit>(how.goal) ||
         std::holds_alternative<average>(how.goal)))
        how.kind = normal{};
    return how;
}

/// The recipe for a baseline of this `length`, if the chart is to learn. Range limits that learn
/// need no model, and with a long history they come to see small changes too. They are therefore
/// given more of the false alarms as the baseline grows.
inline recipe with_learning_ranges(recipe how, std::size_t length) {
    // From this length on, the ranges are widened little more than threefold.
    constexpr double full_length = 300, full_share = 0.8;
    const double share = full_share * min_of(static_cast<double>(length) / full_length, 1.0);
    if (auto* kind = std::get_if<automatic>(&how.kind);
        kind != nullptr && how.refits.learn && kind->range_share > 0)
        kind->range_share = max_of(kind->range_share, share);
    return how;
}

/// The recipe without the charts that the default adds to that of the level.
inline recipe level_only(recipe how) {
    if (auto* kind = std::get_if<automatic>(&how.kind)) *kind = {.spread = false, .range_share = 0};
    return how;
}

template <>
struct answers<adaptive> : usual_answers<adaptive, automatic> {
    static request request_for(const adaptive&) { return {}; }
    static std::vector<remedy> settings(const request&) { return {{setting::automatic}}; }

    /// A shift is one of the transformed readings, which moves their median by the amount given.
    static changing_law<discrete_law> scores_after(const adaptive& kind, const chart_model& model,
                                                   const normal_shift& shown) {
        check("run_length", shown);
        const double sigma = kind.series.error_sigma;
        const double step =
            kind.form.transformed(kind.median + shown.mean * model.measured.standard_error()) -
            kind.form.transformed(kind.median);
        changing_law<discrete_law> law;
        for (const double share :
             shown.mean == 0 ? std::vector{1.0} : step_response_of(kind.form, kind.series))
            law.laws.push_back(plotted_law_of(ranked{kind.errors, true}, {0, sigma},
                                              {share * step / sigma, shown.sd_ratio}));
        return law;
    }

    static any_law law(const adaptive& kind, const chart_model& model, const normal_shift& shown) {
        return scores_after(kind, model, shown);
    }

    static run_length_distribution run_length(const adaptive& kind, const control_chart& fitted,
                                              const normal_shift& shown) {
        if (fitted.pair().is_single()) return usual_answers::run_length(kind, fitted, shown);
        return score_spread_length(fitted, scores_after(kind, fitted.model, shown).laws);
    }

    /// The widening is taken to make up exactly for the dependence that is left.
    static carl_distribution carl(const adaptive& kind, control_chart fitted,
                                  const normal_shift& shown) {
        fitted.chart.limit /= kind.widening;
        fitted.spread.limit /= kind.spread_widening;
        fitted_lags lags = typical_fit(kind.series, kind.errors.count);
        lags.scores.emplace();
        const auto law = scores_after(kind, fitted.model, shown);
        return plotted_carl(
            fitted, draw_scores(kind.errors, &lags, fitted.chart.lambda, carl_draws(fitted)), law,
            law.laws.back(), mean(run_length(kind, fitted, shown)));
    }

    static control_chart design(const request&, const recipe&, const given_process&) {
        fail("design", "the automatic chart is found from data, so it needs a baseline: see fit");
    }

    static std::string description(const adaptive& kind, const control_chart& fitted) {
        const adaptation& form = kind.form;
        std::string text = "It allows for autocorrelation (by an autoregression of order " +
                           std::to_string(kind.series.coefficients.size()) + "), ";
        if (form.level_share > 0) text += "a level that wanders (by following it), ";
        if (form.width > 0) text += "a variance that changes with the level (by a transform), ";
        if (form.jitter > 0)
            text += "coarse readings (by jittering them over " + numeral(form.jitter, 2) + "), ";
        if (form.held) text += "held readings (by passing over repeats), ";
        if (kind.series.size > 1) text += "variation between subgroups (by charting their means), ";
        text += "any shape of law (by ranks) and bursts of variance (by a local sigma).";
        constexpr double worth_telling = 1.005;
        if (const double most = max_of(kind.widening, kind.spread_widening); most > worth_telling)
            text += " For the dependence that is left, a limit is " +
                    numeral(std::round(100 * (most - 1))) + "% wider.";
        return text + " Wander that is slower than the baseline's " +
               count_of(fitted.baseline ? fitted.baseline->subgroups : kind.errors.count,
                        kind.series.size > 1 ? "subgroup" : "value") +
               " cannot be seen in it, and may raise a signal.";
    }

    static kind_view view(const adaptive& kind, const control_chart& fitted, wording) {
        return {.values = {{"model", "auto"},
                           {"distribution", "any"},
                           {"location", "autoregression"},
                           {"scale", "ranks"},
                           {"median", kind.median},
                           {"order", kind.series.coefficients.size()},
                           {"lasting_share", step_response_of(kind.form, kind.series).back()},
                           {"widening", kind.widening}},
                .quantity = "Score of the forecast error",
                .point_name = "score",
                .reading_centre = kind.median,
                .method = "mean and s; the chart ranks forecast errors",
                .assumption = "a process that goes on as it did there.",
                .spread_of = "scores",
                .symmetric = false,
                .joint_delays = false,
                .distribution_free = true,
                .models_correlation = true,
                .sections = {{"Automatic", description(kind, fitted)}}};
    }
};

}  // namespace ewmachart::detail
