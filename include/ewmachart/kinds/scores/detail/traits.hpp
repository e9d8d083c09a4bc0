// A pipeline's run lengths and CARL, and its remedies. They take the scores as independent, and
// leave out the local sigma.
#pragma once

#include <ewmachart/kinds/detail/traits.hpp>
#include <ewmachart/kinds/scores/detail/posterior.hpp>
#include <ewmachart/kinds/scores/detail/words.hpp>

namespace ewmachart::detail {

// The moves of a pair of charts whose single values have a discrete law, as rank scores do. A
// subgroup's mean and variance are then dependent, so they are followed together.

/// What a subgroup gives the two charts.
struct joint_outcome {
    double mean;      ///< in standard errors
    double variance;  ///< s^2 / sigma^2; for one value, its square
    double probability;
};

using joint_law = std::vector<joint_outcome>;

/// The joint law for subgroups of standardised values. These are added one at a time, and the
/// subgroups so far that fall in one cell of a grid are merged at their average.
inline joint_law joint_law_of(const outcome_list& values, std::size_t size) {
    constexpr double cells = 6;  // per standard deviation of the mean, and of s
    constexpr double negligible = 1e-12;
    joint_law law;
    for (const auto& [value, probability] : values)
        law.push_back({value, size == 1 ? value * value : 0, probability});
    for (double n = 2; n <= static_cast<double>(min_of(size, nearly_normal_size)); ++n) {
        std::map<std::pair<long, long>, joint_outcome> sums;
        for (const joint_outcome& before : law)
            for (const auto& [value, probability] : values) {
                const double last = before.mean / std::sqrt(n - 1);
                const double mean = ((n - 1) * last + value) / std::sqrt(n);
                const double variance =
                    before.variance * (n - 2) / (n - 1) + (value - last) * (value - last) / n;
                const double chance = before.probability * probability;
                joint_outcome& sum = sums[{std::lround(cells * mean),
                                           std::lround(cells * std::sqrt(2 * (n - 1) * variance))}];
                sum = {sum.mean + chance * mean, sum.variance + chance * variance,
                       sum.probability + chance};
            }
        law.clear();
        for (const auto& [cell, sum] : sums)
            if (const double chance = sum.probability; chance > negligible)
                law.push_back({sum.mean / chance, sum.variance / chance, chance});
    }
    if (size == 1) return law;
    // Merging loses a little of each part's variance, so both are given their exact moments.
    const auto stretch = [&](double joint_outcome::* part, std::pair<double, double> exact) {
        outcome_list marginal;
        for (const joint_outcome& one : law) marginal.push_back({one.*part, one.probability});
        const auto [centre, sd] = moments_of(marginal);
        for (joint_outcome& one : law)
            one.*part = exact.first + (sd > 0 ? (one.*part - centre) * exact.second / sd : 0);
    };
    const value_moments single = value_moments::of(values);
    stretch(&joint_outcome::mean, {single.mean * std::sqrt(static_cast<double>(size)), single.sd});
    stretch(&joint_outcome::variance, single.of_variance(size));
    return law;
}

/// On the grid of a pair of normal individuals.
struct score_moves : individual_moves {
    joint_law outcomes;

    void use(const joint_law& other) { outcomes = other; }

    template <std::invocable<double, double, double> Visit>
    double from(double z, double log_v, double limit, Visit visit) const {
        const double kept = (1 - lambda) * std::exp(log_v);
        double signal = 0;
        for (const auto& [mean, variance, probability] : outcomes) {
            const double next = level.carry * z + level.weight * level.sign * mean;
            const double v = kept + lambda * variance;
            double stays =
                share_inside(1 - (level.held ? next : std::abs(next)) / limit, level.carry);
            if (range.sides != sidedness::upper)
                stays *= share_inside((v - range.low) / (1 - range.low), 1 - lambda);
            if (range.sides != sidedness::lower)
                stays *= share_inside((range.high - v) / (range.high - 1), 1 - lambda);
            signal += probability * (1 - stays);
            if (stays > 0) visit(next, std::log(max_of(v, range.low)), probability * stays);
        }
        return signal;
    }

    /// A node stands for the states around it, so an outcome that ends near a limit signals only in
    /// part. `room` is how far inside it ends, as a share of the limit's distance from the centre.
    static double share_inside(double room, double carry) {
        // About the nodes' spacing. Against simulation, twice this biases the ARL by 3% to 5%, and
        // none leaves errors of 10%.
        constexpr double blur = 0.05;
        return std::clamp(0.5 + room / (blur * carry + 1e-12), 0.0, 1.0);
    }
};

using score_pair_walker = chain_walker<plane_builder<score_moves>>;

/// Its ARL is refused if a finer grid does not confirm it.
struct score_pair_solver final : changing_solver<score_pair_walker, joint_law> {
    using changing_solver::changing_solver;

    double arl() const override {
        constexpr double most_error = 0.05;
        const double found = changing_solver::arl();
        if (!(found >= 1 && found < 1e9 && std::abs(length_at(2) / found - 1) < most_error))
            fail("run_length",
                 "signals are too rare, or the scores too coarse, for the joint ARL of charts of "
                 "ranks to be resolved. Ask for that of one chart");
        return found;
    }

    double error() const override { return std::abs(length_at(2) - length_at(1)); }
};

/// The run length of a chart of the spread, or a pair. `values` has the law of one value at each
/// point in turn, and the last holds on.
inline run_length_distribution score_run_length(chart_pair c,
                                                const std::vector<discrete_law>& values) {
    if (c.watched == watch::spread) c.mean = {.lambda = 1, .limit = 1e6};  // which never signals
    const auto joint = [&](const outcome_list& outcomes) {
        return joint_law_of(standardised(outcomes, values.at(0)), c.spread.size);
    };
    std::vector<joint_law> laws;
    for (const discrete_law& one : values) laws.push_back(joint(one.outcomes()));
    const auto start = [c, in_control = joint(values.at(0).in_control_outcomes())](
                           const recursion& r, index fineness) {
        // Single values have few outcomes, and so need more nodes and can afford them.
        const index more = c.spread.size == 1 ? 2 : 0;
        return std::make_unique<score_pair_walker>(
            r, score_moves{{c, r, {}, fineness + more}, in_control});
    };
    return run_length_distribution(
        std::make_shared<score_pair_solver>(recursion_of(c.mean), laws, start));
}

/// The law as a chart sees it whose estimates have this error.
inline normal_shift misjudged(const normal_shift& law, const estimation_error& error) {
    return {(law.mean - error.mean) / error.sigma_ratio, law.sd_ratio / error.sigma_ratio};
}

inline discrete_law misjudged(const discrete_law& law, const estimation_error& error) {
    return law.centred_on(law.centre() + error.mean * law.standard_error(),
                          error.sigma_ratio * law.standard_error());
}

template <std::copyable Law>
changing_law<Law> misjudged(changing_law<Law> law, const estimation_error& error) {
    for (Law& one : law.laws) one = misjudged(one, error);
    return law;
}

inline double spread_arl(const spread_chart& c, const normal_shift& values) {
    return 1 + spread_excess(c, spread_range::of(c), values, largest_resolved_excess);
}

inline double spread_arl(const spread_chart& c, const discrete_law& values) {
    return rough_spread_arl(c, spread_range::of(c),
                            standard_variance(standardised(values.outcomes(), values), c));
}

/// CARL for forecast errors or scores. `draws` and `values` are of a single value's law, `means` is
/// the law of a subgroup's mean, and `nominal` is the ARL if the estimates are right. With several
/// charts, the ARL moves from that as it would if their rates of signals added.
template <std::copyable Means, std::copyable Values>
carl_distribution plotted_carl(const control_chart& fitted, const std::vector<score_draw>& draws,
                               const Means& means, const Values& values, double nominal) {
    const chart_pair charts = fitted.pair();
    std::vector<double> rates(draws.size());
    double nominal_rate = 0;
    std::vector<estimation_error> errors;
    // Correlation that a wrong forecast leaves adds to the variance of an EWMA of the mean only.
    const auto add = [&](double lambda, double size, bool correlated, auto arl) {
        errors.clear();
        for (const score_draw& draw : draws) {
            const double sd = draw.sd * (correlated ? draw.spread : 1);
            errors.push_back({-draw.mean * std::sqrt(size) / sd, 1 / sd});
        }
        const std::vector<double> arls = arls_at(errors, lambda, arl);
        for (std::size_t i = 0; i < rates.size(); ++i) rates[i] += 1 / arls[i];
        nominal_rate += 1 / arl(estimation_error{});
    };
    if (charts.watched != watch::mean)
        add(charts.spread.lambda, 1, false, [&](const estimation_error& error) {
            return spread_arl(charts.spread, misjudged(values, error));
        });
    const auto size = static_cast<double>(fitted.process.sigma > 0 ? fitted.process.size : 1);
    for (const chart& one : charts.mean_charts())
        add(one.lambda, size, one.lambda < 1, [&](const estimation_error& error) {
            return mean(run_length(one, misjudged(means, error)));
        });
    const double scale = nominal_rate > 0 ? nominal * nominal_rate : 1;
    for (double& rate : rates) rate = max_of(scale / rate, 1.0);
    return sampled_distribution(std::move(rates), std::move(errors), fitted.chart.limit);
}

/// The change that the forecast errors show at each point after a step in the process, in their own
/// standard deviations. The first error holds all of the step, and later forecasts follow it.
inline changing_law<normal_shift> error_shifts(const score_pipeline& kind, const chart_model& model,
                                               const normal_shift& shown) {
    check("run_length", shown);
    const autoregression& series = kind.series.value();
    const adaptation form = kind.form.value_or(adaptation{});
    const double step =
        form.transformed(kind.median + shown.mean * model.measured.standard_error()) -
        form.transformed(kind.median);
    changing_law<normal_shift> law;
    for (const double share : shown.mean == 0 ? std::vector{1.0} : step_response_of(form, series))
        law.laws.push_back({share * step / series.error_sigma, shown.sd_ratio});
    return law;
}

/// The distribution of one score at each point after the change, for a pipeline that ranks.
inline changing_law<discrete_law> single_scores(const score_pipeline& kind,
                                                const chart_model& model,
                                                const normal_shift& shown) {
    check("run_length", shown);
    const double unit = kind.series ? kind.series->error_sigma : model.measured.standard_error();
    changing_law<discrete_law> law;
    for (const normal_shift& shift :
         kind.series ? error_shifts(kind, model, shown).laws : std::vector{shown})
        law.laws.push_back(score_law(kind.ranks.value(), 1, shift.mean * unit, shift.sd_ratio));
    return law;
}

/// The distribution of a subgroup's mean score, for a pipeline that only ranks.
inline discrete_law mean_score(const score_pipeline& kind, const chart_model& model,
                               const normal_shift& shown) {
    check("run_length", shown);
    return score_law(kind.ranks.value(), kind.of_means ? 1 : model.measured.size,
                     shown.mean * model.measured.standard_error(), shown.sd_ratio);
}

template <>
struct kind_traits<score_pipeline> : default_traits<score_pipeline> {
    static kind_request request_for(const score_pipeline& kind, const control_chart& fitted) {
        if (kind.form) return automatic_like(fitted);
        if (kind.series) return serial{fitted.source.order, kind.ranks.has_value()};
        return any_distribution{};
    }

    static any_law law(const score_pipeline& kind, const chart_model& model,
                       const normal_shift& shown) {
        if (!kind.ranks) return error_shifts(kind, model, shown);
        if (kind.series) return single_scores(kind, model, shown);
        return mean_score(kind, model, shown);
    }

    static run_length_distribution run_length(const score_pipeline& kind,
                                              const control_chart& fitted,
                                              const normal_shift& shown) {
        const chart_pair charts = fitted.pair();
        if (charts.is_single()) return default_traits::run_length(kind, fitted, shown);
        if (!kind.ranks)
            return joint_run_length(charts, error_shifts(kind, fitted.model, shown).laws);
        check_solvable("run_length", charts);
        const std::vector<discrete_law> values = single_scores(kind, fitted.model, shown).laws;
        // The lattice is more exact than the grid, but serves only the spread alone, under one law.
        return charts.watched == watch::spread && values.size() == 1
                   ? spread_run_length(charts.spread, values[0])
                   : score_run_length(charts, values);
    }

    /// The baseline is taken to be a typical one of its length, with the order known, and the
    /// widening to make up exactly for the dependence that is left.
    static carl_distribution carl(const score_pipeline& kind, control_chart fitted,
                                  const normal_shift& shown) {
        fitted.chart.limit /= kind.widening;
        fitted.spread.limit /= kind.spread_widening;
        std::optional<fitted_lags> lags;
        if (kind.series)
            lags = typical_fit(*kind.series, kind.form ? kind.ranks.value().count
                                                       : fitted.baseline.value().subgroups);
        if (lags && kind.ranks) lags->scores.emplace();
        const std::vector<score_draw> draws = draw_scores(kind.ranks, lags ? &*lags : nullptr,
                                                          fitted.chart.lambda, carl_draws(fitted));
        const double nominal = mean(run_length(kind, fitted, shown));
        if (!kind.ranks) {
            const changing_law<normal_shift> errors = error_shifts(kind, fitted.model, shown);
            return plotted_carl(fitted, draws, errors, errors.laws.back(), nominal);
        }
        const changing_law<discrete_law> scores = single_scores(kind, fitted.model, shown);
        return kind.series ? plotted_carl(fitted, draws, scores, scores.laws.back(), nominal)
                           : plotted_carl(fitted, draws, mean_score(kind, fitted.model, shown),
                                          scores.laws.back(), nominal);
    }

    /// For ranks alone and without ties, the limit depends only on the baseline's shape.
    static sharing shared(const score_pipeline& kind) {
        return kind.series || has_ties(kind.ranks.value()) ? sharing::nothing : sharing::limits;
    }

    static kind_view view(const score_pipeline& kind, const control_chart& fitted,
                          wording /*words*/) {
        return pipeline_view(kind, fitted);
    }
};

inline std::vector<recipe> remedies_for(const serial& asked, concern cause, const recipe& how,
                                        const control_chart& /*fitted*/) {
    const alternatives all{with_kind(how, serial{2 * asked.order, asked.ranked}),
                           with_kind(how, serial{asked.order, true}), how, how, how};
    return all.against(cause, false);
}

inline std::vector<recipe> remedies_for(any_distribution /*asked*/, concern cause,
                                        const recipe& how, const control_chart& fitted) {
    const bool grouped = fitted.model.measured.size > 1;
    const alternatives all{with_kind(how, serial{.ranked = true}), how,
                           grouped ? with_batches(how) : how, how, how};
    return all.against(cause, grouped && !has_batches(fitted));
}

}  // namespace ewmachart::detail
