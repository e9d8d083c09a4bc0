// The stages of a fit that watches the spread.
#pragma once

#include <ewmachart/design/detail/serial_fit.hpp>
#include <ewmachart/design/detail/spread_rates.hpp>

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace ewmachart::detail {

inline void set_design(control_chart& whole, const spread_design<chart_pair>& found) {
    whole.set_charts(found.chart);
    whole.design.limit_error = found.limit_error;
    whole.design.criterion_error = found.criterion_error;
    whole.spread_figures.limit_error = found.spread_limit_error;
}

/// Adds each limit of the spread, with its rates of false alarms. `normal` is the textbook design,
/// whose limits also say how the false alarms are shared between them.
inline void add_spread_limits(std::vector<shared_limit>& parts, spread_design<chart_pair>& found,
                              const spread_chart& normal, double risk,
                              const posterior_sample& posterior) {
    spread_chart& c = found.chart.spread;
    const spread_range range = spread_range::of(normal);
    const double own_risk = c.sides == sidedness::two ? risk / 2 : risk;
    if (c.sides == sidedness::two) c.lower_limit = lower_factor(c);
    for (const sidedness side : {sidedness::upper, sidedness::lower}) {
        if (c.sides != side && c.sides != sidedness::two) continue;
        const spread_side one{c, side};
        const double level = side == sidedness::upper ? range.high : range.low;
        const bool second = c.sides != side && side == sidedness::lower;
        double& limit = second ? c.lower_limit : c.limit;
        const auto store = [&limit, &found, one, second](double width, double error) {
            limit = one.limit_at(one.level_at(width));
            if (!second)
                found.spread_limit_error = error * one.level_at(width) / spread_unit(one.form);
        };
        const spread_rates rates(one, level, own_risk, posterior);
        const bool given = found.chart.spread_given;
        const double width =
            given ? one.sign() * std::log1p(one.sign() * limit * spread_unit(c)) : rates.guess();
        parts.push_back({rates, store, rates.arl(), width, rates.slope(), own_risk, given});
    }
}

/// The limit of a chart of the mean, which is allotted the ARL that its `normal` design has by
/// itself. Near the value that a draw requires, its rate of false alarms is exponential in L.
inline shared_limit mean_limit_beside(const chart& normal, double risk,
                                      const posterior_sample& posterior,
                                      std::optional<double> given,
                                      std::function<void(double, double)> store) {
    const double arl = 1 + normal_excess<double>(normal, {});
    required_limits required;
    if (posterior.draws.size() > 1) {
        required = required_mean_limits(normal, {arl, risk}, posterior);
    } else {
        outcome_list<double> law = mean_of_scores(posterior.draws[0].shape, posterior.size, 1);
        set_moments(law, 0, 1);
        required.needed = {
            limit_for_law(normal, arl, law, guess_limit(normal.lambda, arl - 1), posterior.count)};
    }
    constexpr double step = 0.01;  // of a forward difference in L
    const double slope =
        std::log(normal_excess<double>(with_limit(normal, normal.limit + step), {}) / (arl - 1)) /
        step;
    const auto rates_at = [required, slope](double limit) {
        draw_rates rates{required.needed, required.error * limit * slope};
        for (double& rate : rates.multiples)
            rate = std::exp(min_of(slope * (rate - limit), hopeless));
        return rates;
    };
    return {rates_at,
            std::move(store),
            arl,
            given.value_or(exceeded_with(risk, required.needed).value),
            slope,
            risk,
            given.has_value()};
}

/// Designs several charts of forecast errors or scores, from posterior draws. How much their
/// signals overlap is taken from normal theory.
inline spread_design<chart_pair> design_among(const chart_pair& c, const guaranteed& goal,
                                              const posterior_sample& posterior) {
    chart_pair free{.mean = c.mean,
                    .spread = c.spread,
                    .watched = c.watched,
                    .spread_share = c.spread_share,
                    .shewhart = c.shewhart};
    if (free.shewhart) free.shewhart->limit = 0;
    const chart_pair normal = design_spread(free, known{goal.bound()}, nullptr).chart;
    spread_design<chart_pair> found{c, goal.bound()};
    std::vector<shared_limit> parts;
    if (c.watched != watch::mean)
        add_spread_limits(parts, found, normal.spread, goal.risk, posterior);
    if (c.shewhart) {
        // Correlation that is left in the errors widens the law of the EWMA, but not of one value.
        posterior_sample single = posterior;
        for (score_draw& draw : single.draws) draw.spread = 1;
        parts.push_back(mean_limit_beside(
            normal.mean_charts().back(), goal.risk, single,
            c.shewhart->limit > 0 ? std::optional(c.shewhart->limit) : std::nullopt,
            [&limit = found.chart.shewhart->limit](double width, double /*error*/) {
                limit = width;
            }));
    }
    if (c.watched != watch::spread)
        parts.push_back(mean_limit_beside(normal.mean, goal.risk, posterior,
                                          c.mean_given ? std::optional(c.mean.limit) : std::nullopt,
                                          [&found](double width, double error) {
                                              found.chart.mean.limit = width;
                                              found.limit_error = error;
                                          }));
    found.criterion_error = share_guarantee(parts, posterior.draws.size(), goal.risk, c);
    return found;
}

/// The upper limit beyond which no data can take the spread's statistic, since scores are bounded.
inline double spread_reach_of(const control_chart& whole, const rank_table& table) {
    const std::vector<double> scores = scores_of(table);
    const auto n = static_cast<double>(whole.spread.size);
    const double reach =
        n > 1 ? (scores.back() - scores.front()) / 2 * std::sqrt(n / (n - 1)) / whole.process.sigma
              : max_of(scores.back() - whole.process.mean, whole.process.mean - scores.front()) /
                    whole.process.standard_error();
    return (reach * reach - 1) / spread_unit(whole.spread);
}

inline void check_spread_reach(const control_chart& whole, const rank_table& table) {
    if (whole.spread.sides != sidedness::lower &&
        whole.spread.limit >= spread_reach_of(whole, table))
        fail("fit", "the baseline is too short for the spread of ranks at lambda " +
                        text(whole.spread.lambda) + ": not even values beyond all its " +
                        text(table.count) +
                        " could signal. Use a smaller lambda or a longer baseline");
}

inline void refuse_shewhart_of_ranks(const chart_pair& c) {
    if (c.shewhart)
        fail("fit",
             "ranks can have no Shewhart limit: every value beyond the baseline's range has "
             "the same score, so a spike cannot be told from a value that is merely the "
             "highest so far");
}

/// With `spread_may_be_blind`, a limit that no scores could reach is no reason to refuse a pair.
template <std::same_as<chart_pair> Pair>
kind_designer spread_designer_for(const Pair& form, bool spread_may_be_blind = false) {
    return [form, spread_may_be_blind](control_chart& whole, const criterion& goal,
                                       const kind_basis& basis) {
        chart_pair c = form;
        c.spread.size = basis.ranks != nullptr && !basis.ranks->of_means ? whole.process.size : 1;
        check_designable("fit", c, goal);
        if (basis.ranks != nullptr) refuse_shewhart_of_ranks(c);
        whole.set_charts(c);
        if (c.is_single()) return design_kind(whole, goal, basis);
        whole.design = record_of(goal);
        if (const auto* sure = std::get_if<guaranteed>(&goal)) {
            set_design(whole, design_among(c, *sure, posterior_for(whole, sure->risk, basis)));
        } else if (basis.ranks != nullptr && std::holds_alternative<known>(goal)) {
            score_draw only{{}, 1, moved_scores(basis.ranks->table)};
            set_moments(only.shape, 0, 1);
            static_cast<value_moments&>(only) = value_moments::of(only.shape);
            set_design(whole, design_among(c, {whole.design.arl0},
                                           {{only}, c.spread.size, basis.ranks->table.count}));
        } else {
            set_design(whole, design_spread(c, goal, nullptr));
        }
        if (c.watched != watch::mean) check("fit", whole.spread);
        if (basis.ranks == nullptr) return;
        if (!spread_may_be_blind || c.watched != watch::both)
            check_spread_reach(whole, basis.ranks->table);
        if (c.watched == watch::both) check_reach(whole, basis.ranks->table);
    };
}

/// Heavy tails that a chart of the mean would bear can triple the false alarms of the spread, or of
/// a Shewhart limit. `plotted` has the values whose spread is charted.
inline void add_spread_concerns(control_chart& whole, const subgroups& plotted,
                                const std::string& place) {
    const auto is_shape = [](const baseline_warning& w) { return w.kind == concern::non_normal; };
    const std::string harm =
        whole.watched == watch::mean
            ? "a Shewhart limit is far more sensitive to that than the EWMA"
            : "a chart of the spread is far more sensitive to that than one of the mean";
    auto& warnings = whole.warnings;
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
    if (whole.watched != watch::mean && whole.spread.sides != sidedness::upper &&
        flat >= 2 + flat_share * static_cast<double>(plotted.count()))
        warn(text(flat) +
             " of the baseline's subgroups have no spread at all: the data are so coarse that the "
             "lower limit of the spread brings more false alarms than promised");
}

template <std::same_as<chart_pair> Pair>
control_chart fit_spread(const subgroups& data, normal /*kind*/, Pair c, const criterion& goal,
                         const fit_options& options) {
    check_designable("fit", c, goal);
    control_chart whole = control_chart_of(fit_subgroups<estimators::all>(
        data, with_limit(c.mean, 3), criterion(given_limit{}), options));
    baseline_record& baseline = *whole.baseline;
    c.spread.size = options.estimator.model == variation::batch ||
                            options.estimator.scale == scale::moving_means
                        ? 1
                        : whole.process.size;
    if (std::holds_alternative<guaranteed>(goal) || std::holds_alternative<average>(goal)) {
        whole.law = law_with<double>(
                        estimated_shape(shape_of(baseline, whole.process.size), baseline.estimator),
                        baseline.estimator, baseline.constants, options.simulation, risk_of(goal))
                        .given(baseline.mean_given, baseline.sigma_given);
        baseline.replications = whole.law->draws().size();
    }
    whole.design = record_of(goal);
    set_design(whole, design_spread(c, goal, whole.law ? &*whole.law : nullptr));
    subgroups kept;
    copy_kept(data, baseline.excluded, baseline.excluded_values, excluded_rows::dropped, kept);
    if (!c.is_single())
        add_spread_concerns(whole, prepared_baseline<double>(kept, options.estimator.model).data,
                            "");
    return whole;
}

template <std::same_as<chart_pair> Pair>
control_chart fit_spread(const subgroups& data, serial kind, Pair c, const criterion& goal,
                         const fit_options& options) {
    control_chart whole = fit_kind(data, kind, c.mean, goal, options, spread_designer_for(c));
    if (!kind.ranked && !c.is_single())
        add_spread_concerns(whole, forecast_errors_in(data, whole), "in its forecast errors, ");
    return whole;
}

template <std::same_as<chart_pair> Pair>
control_chart fit_spread(const subgroups& data, any_distribution kind, Pair c,
                         const criterion& goal, const fit_options& options) {
    return fit_kind(data, kind, c.mean, goal, options, spread_designer_for(c));
}

EWMACHART_DETAIL_PRECOMPILED(kind_designer spread_designer_for(const chart_pair&, bool));
EWMACHART_DETAIL_PRECOMPILED(control_chart fit_spread(const subgroups&, normal, chart_pair,
                                                      const criterion&, const fit_options&));

}  // namespace ewmachart::detail
