// The law of a rank score, and the limits of a pipeline's charts.
#pragma once

#include <ewmachart/kinds/detail/traits.hpp>
#include <ewmachart/kinds/scores/detail/posterior.hpp>

namespace ewmachart::detail {

/// The L beyond which no data can take the statistic, since scores are bounded.
inline double reach_of(const control_chart& fitted, const rank_table& table) {
    const auto shared = scores_of(table);
    const std::vector<double>& scores = *shared;
    const chart& c = fitted.chart;
    const double up =
        c.sides != sidedness::lower ? scores.back() - fitted.process.mean : infinity<double>;
    const double down =
        c.sides != sidedness::upper ? fitted.process.mean - scores.front() : infinity<double>;
    return min_of(up, down) / (statistic_sd(c.lambda) * fitted.process.standard_error());
}

/// The same for the upper limit of the spread.
inline double spread_reach_of(const control_chart& fitted, const rank_table& table) {
    const auto shared = scores_of(table);
    const std::vector<double>& scores = *shared;
    const process& p = fitted.process;
    const auto n = static_cast<double>(fitted.spread.size);
    const double reach =
        n > 1 ? (scores.back() - scores.front()) / 2 * std::sqrt(n / (n - 1)) / p.sigma
              : max_of(scores.back() - p.mean, p.mean - scores.front()) / p.standard_error();
    return (reach * reach - 1) / spread_unit(fitted.spread);
}

/// Refuses limits that no scores could reach. With `spread_may_be_blind`, that is allowed of a
/// chart of the spread beside that of the mean.
inline void check_reach(const control_chart& fitted, const rank_table& table,
                        bool spread_may_be_blind) {
    const auto refuse = [&](const std::string& charted, double lambda) {
        fail("fit", "the baseline is too short for " + charted + " at lambda " + text(lambda) +
                        ": not even values beyond all its " + text(table.count) +
                        " could signal. Use a smaller lambda or a longer baseline");
    };
    const spread_chart& spread = fitted.spread;
    if (fitted.watched != watch::mean && !(spread_may_be_blind && fitted.watched == watch::both) &&
        spread.sides != sidedness::lower && spread.limit >= spread_reach_of(fitted, table))
        refuse("the spread of ranks", spread.lambda);
    // The ARL jumps to infinity at the reach, and a search that needs that may stop just short of
    // it.
    constexpr double search_error = 0.01;
    const double margin = fitted.design.criterion == criterion_kind::given ? 0 : search_error;
    if (fitted.watched != watch::spread &&
        fitted.chart.limit >= (1 - margin) * reach_of(fitted, table))
        refuse("ranks", fitted.chart.lambda);
}

/// The textbook limits for scores, whose distribution is taken to be exactly the baseline's.
inline spread_design<chart_pair> textbook_for_ranks(chart_pair c, const known& goal,
                                                    const rank_table& table) {
    if (c.is_single()) {
        const design_result found = design(c.mean, goal, score_law(table, c.spread.size));
        c.mean = found.chart;
        return {c, found.arl};
    }
    score_draw only{{}, 1, moved_scores(table)};
    set_moments(only.shape, 0, 1);
    static_cast<value_moments&>(only) = value_moments::of(only.shape);
    return guarantee_under(c, {goal.arl}, {{only}, c.spread.size, table.count});
}

/// Fills in the limits of a chart whose process and baseline are in place. `lags` is the fit behind
/// the pipeline's forecast, or null.
inline void design_scores(control_chart& fitted, const score_pipeline& kind,
                          const fitted_lags* lags, const recipe& how,
                          bool spread_may_be_blind = false) {
    chart_pair c = how.charts;
    c.spread.size = kind.of_means ? 1 : fitted.process.size;
    check_designable("fit", c, how.goal);
    fitted.set_charts(c);
    fitted.design = record_of(how.goal);
    const auto* textbook = std::get_if<known>(&how.goal);
    if (const auto* sure = std::get_if<guaranteed>(&how.goal)) {
        const simulation run = enough_even_draws(how.options.simulation, sure->risk,
                                                 lags != nullptr ? serial_draws : usual_draws);
        const double lambda = lags != nullptr || c.watched == watch::mean
                                  ? c.mean.lambda
                                  : max_of(c.mean.lambda, c.spread.lambda);
        set_guarantee(fitted, c, *sure, run,
                      {draw_scores(kind.ranks, lags, lambda, run), c.spread.size,
                       kind.ranks ? kind.ranks->count : 0});
    } else {
        const spread_design<chart_pair> found = textbook != nullptr && kind.ranks
                                                    ? textbook_for_ranks(c, *textbook, *kind.ranks)
                                                    : design_spread(c, how.goal, nullptr);
        set_design(fitted, found);
        if (textbook != nullptr && c.is_single()) fitted.design.nominal_arl = found.arl;
    }
    if (c.watched != watch::mean) check("fit", fitted.spread);
    if (kind.ranks) check_reach(fitted, *kind.ranks, spread_may_be_blind);
}

}  // namespace ewmachart::detail
