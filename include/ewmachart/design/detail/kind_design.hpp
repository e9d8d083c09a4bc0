// What the designs share for serial, ranked, gauged and counted data.
#pragma once

#include <ewmachart/design/control_chart.hpp>
#include <ewmachart/design/detail/required_mean_limits.hpp>
#include <ewmachart/design/non_normal.hpp>
#include <ewmachart/design/recording.hpp>
#include <ewmachart/model/rank_law.hpp>

#include <functional>
#include <string>
#include <variant>
#include <vector>

namespace ewmachart::detail {

/// Checks the arguments of a fit before any time is spent on it. `kind` is for messages.
inline void check_kind(const char* kind, const chart& c, const criterion& goal,
                       const fit_options& options = {}) {
    const estimator& choice = options.estimator;
    check_form("fit", c);
    if (!std::holds_alternative<given_limit>(goal)) check_searchable("fit", c);
    if (const auto* sure = std::get_if<guaranteed>(&goal)) check("fit", *sure);
    if (std::holds_alternative<average>(goal))
        fail("fit", std::string("the criterion for ") + kind +
                        " must not be average: a few baselines would carry the mean ARL");
    if (choice.location != location::mean || choice.scale != scale::automatic ||
        choice.screen_values)
        fail("fit", std::string("a chart of ") + kind +
                        " has its own estimates, so the location, scale and screens must be left "
                        "at their defaults");
    if (options.mean || options.sigma)
        fail("fit", std::string("a chart of ") + kind +
                        " estimates all its parameters, so the mean and sigma must not be given");
}

/// The L beyond which no data can take the statistic, since scores are bounded.
inline double reach_of(const control_chart& whole, const rank_table& table) {
    const std::vector<double> scores = scores_of(table);
    const chart& c = whole.chart;
    const double up =
        c.sides != sidedness::lower ? scores.back() - whole.process.mean : infinity<double>;
    const double down =
        c.sides != sidedness::upper ? whole.process.mean - scores.front() : infinity<double>;
    return min_of(up, down) / (statistic_sd(c.lambda) * whole.process.standard_error());
}

inline void check_reach(const control_chart& whole, const rank_table& table) {
    const chart& c = whole.chart;
    // The ARL jumps to infinity there, and a search that needs that may stop just short of it.
    constexpr double search_error = 0.01;
    const double margin = whole.design.criterion == criterion_kind::given ? 0 : search_error;
    if (c.limit >= (1 - margin) * reach_of(whole, table))
        fail("fit", "the baseline is too short for ranks at lambda " + text(c.lambda) +
                        ": not even values beyond all its " + text(table.count) +
                        " could signal. Use a smaller lambda or a longer baseline");
}

/// What a chart is designed from. `ranks` is set if scores are plotted, and `lags` if they are of
/// forecast errors; a guarantee needs at least one.
struct kind_basis {
    const ranked* ranks;
    const fitted_lags* lags;
    simulation run;
};

/// Fills in a chart's limits.
using kind_designer = std::function<void(control_chart&, const criterion&, const kind_basis&)>;

/// Draws from the posterior, and notes the seed and the number of draws in the chart's baseline.
template <std::same_as<control_chart> Whole>
posterior_sample posterior_for(Whole& whole, double risk, const kind_basis& basis) {
    const auto& [ranks, lags, wanted] = basis;
    const simulation run =
        enough_even_draws(wanted, risk, lags == nullptr ? usual_draws : serial_draws);
    whole.baseline.value().seed = run.seed;
    whole.baseline->replications = run.replications;
    if (ranks == nullptr) return {draw_scores(*lags, whole.chart.lambda, run)};
    const double lambda =
        max_of(whole.chart.lambda, whole.watched == watch::mean ? 0 : whole.spread.lambda);
    return {draw_scores(ranks->table, lags, lags != nullptr ? whole.chart.lambda : lambda, run),
            ranks->of_means ? 1 : whole.process.size, ranks->table.count};
}

inline void set_guarantee(control_chart& whole, const guaranteed& goal,
                          const posterior_sample& posterior) {
    const required_limits required = required_mean_limits(whole.chart, goal, posterior);
    const design_result designed =
        guarantee_among(whole.chart, goal, required.needed, required.error, sampling::even);
    whole.chart = designed.chart;
    whole.design.limit_error = designed.limit_error;
    whole.design.criterion_error = designed.criterion_error;
}

/// The designer of a chart of the mean.
template <std::same_as<control_chart> Whole>
void design_kind(Whole& whole, const criterion& goal, const kind_basis& basis) {
    const ranked* ranks = basis.ranks;
    whole.design = record_of(goal);
    if (const auto* sure = std::get_if<guaranteed>(&goal)) {
        set_guarantee(whole, *sure, posterior_for(whole, sure->risk, basis));
    } else if (const auto* textbook = std::get_if<known>(&goal)) {
        const design_result designed =
            ranks != nullptr ? design(whole.chart, *textbook, plotted_law_of(*ranks, whole.process))
                             : design(whole.chart, *textbook);
        whole.chart = designed.chart;
        whole.design.nominal_arl = designed.arl;
    }
    check("fit", whole.chart);
    if (ranks != nullptr) check_reach(whole, ranks->table);
}

EWMACHART_DETAIL_PRECOMPILED(posterior_sample posterior_for(control_chart&, double,
                                                            const kind_basis&));
EWMACHART_DETAIL_PRECOMPILED(void design_kind(control_chart&, const criterion&, const kind_basis&));

}  // namespace ewmachart::detail
