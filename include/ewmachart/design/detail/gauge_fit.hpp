// The limit and the CARL of a step gauge's chart, for a normal process.
#pragma once

#include <ewmachart/design/detail/kind_design.hpp>
#include <ewmachart/model/gauge.hpp>

#include <memory>
#include <span>
#include <variant>

namespace ewmachart::detail {

inline fitted_gauge gauge_of(const control_chart& whole) {
    const auto* kind = std::get_if<gauged>(&whole.model.kind);
    if (kind == nullptr || !whole.baseline || !whole.model.distribution.empty())
        fail("gauge_carl",
             "the chart must be for a step gauge, fitted to a baseline from a normal process");
    return {*kind, whole.model.measured, whole.process};
}

/// The factor by which the draws' errors of the mean are widened. Scores with light tails are
/// skewed away from the limit that a draw's mean approaches, which makes the draw seem safe. A
/// process that is centred on the gauge has no such skew, and its two-sided chart would cover as
/// little as 0.84. The factor cancels the skew's term in the Cornish-Fisher expansion of the limit.
inline double skew_allowance(const fitted_gauge& g, const chart& c, double arl) {
    if (c.sides != sidedness::two) return 1;
    const double lightness = max_of(3 - value_moments::of(g.law({})).kurtosis, 0.0);
    // The weights' sum of cubes over their sum of squares.
    const double weights = c.lambda * (2 - c.lambda) / (3 - c.lambda * (3 - c.lambda));
    const double z = normal_tail_inverse(0.5 / arl);
    return 1 + weights * max_of(z * z - 1, 0.0) / 6 * lightness / static_cast<double>(g.size);
}

template <std::same_as<control_chart> Whole>
baseline_law gauge_law(const Whole& whole, const simulation& wanted) {
    // More than a design needs, since CARL's tails use them too.
    constexpr std::size_t draws = 8192;
    const fitted_gauge g = gauge_of(whole);
    return gauge_posterior(
        g, static_cast<double>(shape_of(whole.baseline.value(), g.size).observations()),
        skew_allowance(g, whole.chart, whole.design.arl0),
        enough_even_draws(wanted, whole.design.risk, draws));
}

/// Designs a gauge's chart. `measured` has the estimates, and the size to design for.
template <std::same_as<gauged> Kind>
control_chart gauge_chart(const Kind& kind, const process& measured,
                          const baseline_record& baseline, const chart& c, const criterion& goal,
                          const simulation& run) {
    check_kind("a step gauge", c, goal);
    const continuous_law unit = normal_law(measured.mean, measured.sigma);
    const gauged scored_kind = scored(kind, unit);
    control_chart whole{c,
                        plotted_process(scored_kind, unit, measured.size),
                        {measured, scored_kind},
                        record_of(goal),
                        baseline};
    whole.baseline->maximum_likelihood = true;
    if (const auto* textbook = std::get_if<known>(&goal)) {
        const auto designed =
            design(c, *textbook, plotted_law_of(scored_kind, unit, measured.size));
        whole.chart = designed.chart;
        whole.design.nominal_arl = designed.arl;
    } else if (const auto* sure = std::get_if<guaranteed>(&goal)) {
        const fitted_gauge g = gauge_of(whole);
        const auto draws = whole.law.emplace(gauge_law(whole, run)).draws();
        posterior_sample posterior{{}, g.size, shape_of(baseline, g.size).observations(), true};
        for (const auto& error : draws) {
            outcome_list<double> law = g.law(error);
            posterior.draws.push_back({value_moments::of(law), 1, std::move(law)});
        }
        set_guarantee(whole, *sure, posterior);
        whole.baseline->seed = run.seed;
        whole.baseline->replications = draws.size();
        const double width =
            whole.chart.limit * statistic_sd(c.lambda) / std::sqrt(static_cast<double>(g.size));
        if ((c.sides == sidedness::lower || g.scores.back() <= width) &&
            (c.sides == sidedness::upper || -g.scores.front() <= width))
            fail("fit",
                 "the guaranteed limits would lie beyond the gauge's extreme scores, so nothing "
                 "could signal. Use a smaller "
                 "lambda, larger samples or a longer baseline");
    }
    check("fit", whole.chart);
    return whole;
}

template <std::same_as<control_chart> Whole>
std::shared_ptr<const carl_method<double>> gauge_carls(const Whole& whole, const baseline_law& law,
                                                       const normal_shift& change) {
    const fitted_gauge g = gauge_of(whole);
    const auto r = checked_recursion("gauge_carl", whole.chart);
    const double root = std::sqrt(static_cast<double>(g.size));
    // The table's "limit" is the sigma ratio itself, and its "shift" is minus the mean's error.
    const auto log_carl = [&](double ratio, double shift) {
        const outcome_list<double> single = g.law({-shift, ratio}, change);
        const auto [mean, sd] = moments_of(single);
        outcome_list<double> plotted = mean_of_gauged(single, g.size, r.weight);
        set_moments(plotted, mean * root, sd);
        constexpr rough_lattice lattice{20, 128};  // these ARLs are results, so it is the finest
        return std::log(lattice.arl(r, plotted));
    };
    constexpr double tolerance = 0.03;  // of the log ARL, which jumps by about as much
    // If about a second's solves give no interpolant, fewer draws are solved one by one.
    constexpr std::size_t affordable_solves = 700, fewer_draws = 2048;
    const auto table_of = [&](std::span<const estimation_error> draws, std::size_t most_solves) {
        return carl_table<double>(log_carl, {r.weight, 1}, {}, draws, false, tolerance, 1,
                                  most_solves);
    };
    auto table = table_of(law.draws(), affordable_solves);
    if (!table.is_interpolated())
        table =
            table_of(law.draws().first(min_of<std::size_t>(law.draws().size(), fewer_draws)), 0);
    return std::make_shared<sampled_carl<double>>(table.at(1, simulated_part(law).threads),
                                                  whole.chart.limit, law);
}

EWMACHART_DETAIL_PRECOMPILED(baseline_law gauge_law(const control_chart&, const simulation&));
EWMACHART_DETAIL_PRECOMPILED(control_chart gauge_chart(const gauged&, const process&,
                                                       const baseline_record&, const chart&,
                                                       const criterion&, const simulation&));
EWMACHART_DETAIL_PRECOMPILED(std::shared_ptr<const carl_method<double>> gauge_carls(
    const control_chart&, const baseline_law&, const normal_shift&));

}  // namespace ewmachart::detail
