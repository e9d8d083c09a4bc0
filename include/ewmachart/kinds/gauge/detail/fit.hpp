// The posterior of the normal process behind a gauge's baseline, and the limit and the CARL of its
// chart.
#pragma once

#include <ewmachart/design/detail/even_draws.hpp>
#include <ewmachart/kinds/detail/traits.hpp>
#include <ewmachart/kinds/gauge/detail/groups.hpp>
#include <ewmachart/kinds/gauge/scores.hpp>

namespace ewmachart::detail {

/// A gauge's limits and scores, standardised by the estimates of the chart that was fitted to it.
struct fitted_gauge {
    /// The edges are in estimated sigmas from the estimated mean, and include the open ends.
    std::vector<double> edges;
    std::vector<double> scores;  ///< in the chart's own sigma, from its centre
    std::size_t size;

    fitted_gauge(const gauged& kind, const process& measured, const process& plotted)
        : edges{-infinity<double>}, size(measured.size) {
        for (const double limit : kind.limits)
            edges.push_back((limit - measured.mean) / measured.sigma);
        edges.push_back(infinity<double>);
        for (const double score : kind.scores)
            scores.push_back((score - plotted.mean) / plotted.sigma);
    }

    /// The law of one unit's score. `change` is measured from the process that this estimation
    /// error implies.
    outcome_list law(const estimation_error& error, const normal_shift& change = {}) const {
        const double mean = (change.mean - error.mean) / std::sqrt(static_cast<double>(size));
        outcome_list outcomes;
        outcomes.reserve(scores.size());
        // Keeps every score, so that all draws have one shape.
        constexpr double least_chance = 1e-30;
        // Each edge's smaller tail is found once, and serves the groups on both sides of it.
        double low = edges[0], low_tail = 0;
        for (std::size_t j = 0; j < scores.size(); ++j) {
            const double high = (edges[j + 1] * error.sigma_ratio - mean) / change.sd_ratio;
            const double tail = normal_tail(std::abs(high));
            const double chance =
                low < 0 && high >= 0 ? 1 - tail - low_tail : std::abs(tail - low_tail);
            outcomes.push_back({scores[j], max_of(chance, least_chance)});
            low = high;
            low_tail = tail;
        }
        return outcomes;
    }
};

/// Draws from the posterior of `units` whose counts are those expected, with a prior that is flat
/// in the mean and in log sigma. A grid along the likelihood's own axes is sampled evenly: a row,
/// and then a place in it. Each draw's error of the mean is multiplied by `widening`.
inline baseline_law gauge_posterior(const fitted_gauge& g, double units, double widening,
                                    const simulation& run) {
    constexpr double precision = 1e4;  // counts are whole, so they are scaled up
    constexpr int reach = 36;          // cells from the centre
    constexpr double cell = 1.0 / 6;   // in standard deviations
    const std::vector<double> limits(g.edges.begin() + 1, g.edges.end() - 1);
    std::vector<std::size_t> expected;
    for (const auto& group : g.law({}))
        expected.push_back(static_cast<std::size_t>(group.probability * units * precision));
    const grouped_likelihood peak(limits, expected, 0, 1);
    const double aa = peak.curvature[0] / precision;
    const double slope = -peak.curvature[1] / peak.curvature[0];
    const double b_sd = 1 / std::sqrt(peak.curvature[2] / precision - slope * slope * aa);
    if (!(b_sd < 0.5))
        fail("fit",
             "the gauge's counts say too little about sigma for a guarantee. Collect more units, "
             "or use gauge limits that spread them over three groups");
    // A limit t lies at the normal score b t - a.
    const auto at = [&](double x, double y) {
        const double b = 1 + y * cell * b_sd;
        const double a = x * cell / std::sqrt(aa) + slope * (b - 1);
        return estimation_error{-a * std::sqrt(static_cast<double>(g.size)), b};
    };
    const auto weight_of = [&](const estimation_error& error) {
        // A sigma ten times the estimate has no weight, and the grid may reach beyond infinity.
        constexpr double least_precision = 0.1;
        if (error.sigma_ratio <= least_precision) return 0.0;
        const outcome_list law = g.law(error);
        double value = -peak.value;
        for (std::size_t j = 0; j < law.size(); ++j)
            value += static_cast<double>(expected[j]) * std::log(law[j].probability);
        return std::exp(value / precision) / (error.sigma_ratio * error.sigma_ratio);
    };
    std::vector<std::vector<double>> rows;  // the cumulative weights of each one's cells
    std::vector<double> of_rows{0};
    for (int y = -reach; y <= reach; ++y) {
        std::vector<double>& row = rows.emplace_back(1, 0.0);
        for (int x = -reach; x <= reach; ++x) row.push_back(row.back() + weight_of(at(x, y)));
        of_rows.push_back(of_rows.back() + row.back());
    }
    // The cell in which a normal score's share of the weight is reached, and the place on the axis.
    const auto place_of = [](const std::vector<double>& cumulative, double z) {
        const double weight = normal_tail(-z) * cumulative.back();
        const auto above = std::lower_bound(cumulative.begin(), cumulative.end(), weight);
        const auto i = above - 1 - cumulative.begin();
        return std::pair{
            static_cast<std::size_t>(i),
            static_cast<double>(i) - reach - 0.5 + (weight - above[-1]) / (*above - above[-1])};
    };
    const auto draw = [&](std::span<double> z, random_engine&) {
        const auto [row, y] = place_of(of_rows, z[0]);
        estimation_error error = at(place_of(rows[row], z[1]).second, y);
        error.mean *= widening;
        return error;
    };
    return baseline_law(simulated_errors{even_normals(run, 2).map(draw), 0, run.threads});
}

/// The process that a scored kind's limits are drawn for, with samples of `size` units of the law
/// `unit`.
inline process plotted_process(const gauged& kind, const continuous_law& unit, std::size_t size) {
    if (kind.centre == gauge_centre::measured)
        return {unit.in_control_mean(), unit.in_control_sd(), size};
    return score_process(gauge(kind.limits, kind.scores), unit, size);
}

inline fitted_gauge gauge_of(const control_chart& fitted) {
    const auto* kind = std::get_if<gauged>(&fitted.model.kind);
    if (kind == nullptr || !fitted.baseline || !fitted.model.distribution.empty())
        fail("carl",
             "the chart must be for a step gauge, fitted to a baseline from a normal process");
    return {*kind, fitted.model.measured, fitted.process};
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

inline baseline_law gauge_law(const control_chart& fitted, const simulation& wanted) {
    // More than a design needs, since CARL's tails use them too.
    constexpr std::size_t draws = 8192;
    const fitted_gauge g = gauge_of(fitted);
    return gauge_posterior(
        g, static_cast<double>(shape_of(fitted.baseline.value(), g.size).observations()),
        skew_allowance(g, fitted.chart, fitted.design.arl0),
        enough_even_draws(wanted, fitted.design.risk, draws));
}

/// Designs a gauge's chart. `measured` has the estimates, and the size to design for.
inline control_chart gauge_chart(const gauged& kind, const process& measured,
                                 const baseline_record& baseline, const recipe& how) {
    const chart& c = how.charts.mean;
    const continuous_law unit = normal_law(measured.mean, measured.sigma);
    const gauged scored_kind = scored(kind, unit);
    control_chart fitted{c,
                         plotted_process(scored_kind, unit, measured.size),
                         {measured, scored_kind},
                         record_of(how.goal),
                         baseline};
    fitted.baseline->maximum_likelihood = true;
    if (std::holds_alternative<known>(how.goal))
        design_for_law(fitted, how.goal, law_of(fitted.model));
    if (const auto* sure = std::get_if<guaranteed>(&how.goal)) {
        const simulation& run = how.options.simulation;
        const fitted_gauge g = gauge_of(fitted);
        const auto draws = fitted.law.emplace(gauge_law(fitted, run)).draws();
        posterior_sample posterior{{}, g.size, shape_of(baseline, g.size).observations(), true};
        for (const auto& error : draws) {
            outcome_list law = g.law(error);
            posterior.draws.push_back({value_moments::of(law), 1, std::move(law)});
        }
        set_guarantee(fitted, as_pair(c), *sure, run, posterior);
        const double width =
            fitted.chart.limit * statistic_sd(c.lambda) / std::sqrt(static_cast<double>(g.size));
        if ((c.sides == sidedness::lower || g.scores.back() <= width) &&
            (c.sides == sidedness::upper || -g.scores.front() <= width))
            fail("fit",
                 "the guaranteed limits would lie beyond the gauge's extreme scores, so nothing "
                 "could signal. Use a smaller "
                 "lambda, larger samples or a longer baseline");
    }
    check("fit", fitted.chart);
    return fitted;
}

inline std::shared_ptr<const carl_method> gauge_carls(const control_chart& fitted,
                                                      const baseline_law& law,
                                                      const normal_shift& change) {
    const fitted_gauge g = gauge_of(fitted);
    const auto r = checked_recursion("carl", fitted.chart);
    const double root = std::sqrt(static_cast<double>(g.size));
    // The table's "limit" is the sigma ratio itself, and its "shift" is minus the mean's error.
    const auto log_carl = [&](double ratio, double shift) {
        const outcome_list single = g.law({-shift, ratio}, change);
        const auto [mean, sd] = moments_of(single);
        outcome_list plotted = mean_of_gauged(single, g.size, r.weight);
        set_moments(plotted, mean * root, sd);
        constexpr rough_lattice lattice{20, 128};  // these ARLs are results, so it is the finest
        return std::log(lattice.arl(r, plotted));
    };
    constexpr double tolerance = 0.03;  // of the log ARL, which jumps by about as much
    // If about a second's solves give no interpolant, fewer draws are solved one by one.
    constexpr std::size_t affordable_solves = 700, fewer_draws = 2048;
    const auto table_of = [&](std::span<const estimation_error> draws, std::size_t most_solves) {
        return carl_table(log_carl, {r.weight, 1}, {}, draws, false, tolerance, 1, most_solves);
    };
    auto table = table_of(law.draws(), affordable_solves);
    if (!table.is_interpolated())
        table =
            table_of(law.draws().first(min_of<std::size_t>(law.draws().size(), fewer_draws)), 0);
    return std::make_shared<sampled_carl>(table.at(1, simulated_part(law).threads),
                                          fitted.chart.limit, law);
}

inline control_chart fit_kind(const subgroups& data, const gauged& asked, const recipe& how) {
    if (asked.scoring != gauge_scoring::given && !asked.scores.empty())
        fail("fit", "scores were given, so the scoring must be gauge_scoring::given");
    std::vector<double> numbers(asked.limits.size() + 1);
    std::iota(numbers.begin(), numbers.end(), 0.0);
    std::vector<std::size_t> counts(numbers.size());
    subgroups sizes;
    for_each_sample(data, gauge_scores(gauge(asked.limits, numbers), asked.input),
                    [&](const sample& subgroup) {
                        for (std::size_t j = 0; j < counts.size(); ++j)
                            counts[j] += subgroup.counts[j];
                        sizes.add_summary(0, 0, subgroup.plotted().size);
                    });
    process measured = estimate_grouped(asked.limits, counts);
    measured.size = how.options.size > 0 ? how.options.size : sizes.shape().size;
    return gauge_chart(asked, measured, record_of(sizes.shape(), data.count()), how);
}

inline control_chart design_kind(const gauged& asked, const recipe& how,
                                 const given_process& given) {
    control_chart fitted = outline(how, given);
    if (given.subgroups > 0) {
        const baseline_shape shape{given.subgroups, given.size};
        check("design", shape);
        return gauge_chart(asked, fitted.model.measured, record_of(shape, shape.subgroups), how);
    }
    const continuous_law unit = reading_law(fitted.model);
    const gauged kind = scored(asked, unit);
    fitted.model.kind = kind;
    fitted.process = plotted_process(kind, unit, given.size);
    design_for_law(fitted, how.goal, law_of(fitted.model));
    return fitted;
}

}  // namespace ewmachart::detail
