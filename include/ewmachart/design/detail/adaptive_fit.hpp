// The stages of a fit of the chart that assumes least.
#pragma once

#include <ewmachart/design/detail/spread_fit.hpp>
#include <ewmachart/phase1/detail/adaptation_search.hpp>

#include <optional>
#include <stdexcept>
#include <vector>

namespace ewmachart::detail {

/// The ranked forecast of a baseline under one adaptation.
struct adapted_forecast {
    adaptation form;
    subgroups series;
    forecast_fit fit;

    adapted_forecast(const subgroups& data, const adaptation& trial, sidedness sides)
        : form(trial),
          series(prepared_series(data, form)),
          fit(forecast_fit::of(series, 0, true, sides)) {}

    /// Nothing if the series cannot be forecast.
    static std::optional<adapted_forecast> tried(const subgroups& data, const adaptation& trial,
                                                 sidedness sides) {
        try {
            return adapted_forecast(data, trial, sides);
        } catch (const std::domain_error&) {
            return std::nullopt;
        }
    }

    std::size_t order() const { return fit.lags.series.coefficients.size(); }

    /// Schwarz's criterion.
    double cost() const {
        const auto n = static_cast<double>(series.shape().subgroups);
        return 2 * n * std::log(fit.lags.series.error_sigma) +
               std::log(n) * static_cast<double>(order());
    }
};

/// Adds a transform, and then a wandering level, where each helps.
inline adapted_forecast best_forecast(const subgroups& data, const adaptation& plain,
                                      sidedness sides) {
    adapted_forecast best(data, plain, sides);
    const std::vector<double> readings =
        means_present(prepared_series(data, {plain.held, plain.jitter}));

    // A transform must lower the chi-square by this much, or it would only add noise.
    constexpr double clear_gain = 2;
    const double to_beat =
        dependence_on_level(readings, best.fit.own.scores_present()) - clear_gain;
    if (to_beat > 0)
        if (auto other = adapted_forecast::tried(data, with_transform(plain, readings), sides);
            other && dependence_on_level(readings, other->fit.own.scores_present()) < to_beat)
            best = std::move(*other);
    if (plain.level_share > 0) return best;

    // A longer autoregression may be standing in for the level, so it has to compete with it.
    constexpr std::size_t short_order = 2;
    if (const auto wandering =
            with_wander(best.form, means_present(best.series), min_of(best.order(), short_order)))
        if (auto other = adapted_forecast::tried(data, *wandering, sides);
            other && (best.order() <= short_order || other->cost() < best.cost()))
            best = std::move(*other);
    return best;
}

/// Sets the local sigma, so that the baseline's plotted values have the `sigma` that the limits are
/// drawn for, and returns them as they were before that scaling.
inline std::vector<double> add_local_sigma(adaptation& form, const std::vector<double>& scores,
                                           double sigma, double lambda) {
    // Half of the variance is local: more adds too much noise where there are no bursts. An EWMA
    // with less memory suffers less from bursts, and one with none does not suffer at all.
    constexpr double most_weight = 0.5, weight_at_full_memory = 0.8;
    const double weight = min_of(most_weight, weight_at_full_memory * (1 - lambda) * (1 - lambda));
    form.recent_weight = weight;
    recent_variance recent;
    std::vector<double> plotted;
    double gain = 0;
    for (const double score : scores) {
        plotted.push_back(score / recent.sigma(form));
        gain += std::pow(plotted.back() / sigma, 2) / static_cast<double>(scores.size());
        recent.add(score);
    }

    // Without memory the limit lies between two scores, which must then stay where they are.
    gain = std::pow(gain, weight / most_weight);
    form.steady_variance = gain;
    form.recent_weight *= gain;
    return plotted;
}

/// The factor for the mean's limit, from the tails of the baseline's own EWMA and from the bursts
/// in its scores. Neither needs a model. The constants were chosen by simulation, as the least that
/// kept the guarantee on the tuning processes of the coverage study.
inline double mean_widening(const std::vector<double>& scores, const std::vector<double>& plotted,
                            double lambda) {
    // The tail ratio is noisy, so it is believed only as the EWMA's independent values add up.
    constexpr double half_believed = 60, full_power = 2;
    // The same holds for the bursts, whose estimate is less noisy.
    constexpr double per_autocorrelation = 1.5, bursts_half_believed = 50;
    const auto count = static_cast<double>(scores.size());
    const double independent = lambda * count;
    const double tails = ewma_tail_ratio(plotted, lambda);
    const double bursts = weighted_autocorrelation(squares_of(scores), recent_variance::lambda);
    return std::pow(max_of(tails, 1.0), full_power * independent / (independent + half_believed)) *
           (1 + per_autocorrelation * max_of(bursts, 0.0) * count / (count + bursts_half_believed));
}

/// The factor for the spread's limits. Bursts add to the variance of its EWMA, and also to the
/// error in the baseline's variance, so the factor is more than the ratio of standard deviations.
inline double spread_widening(const std::vector<double>& scores, double lambda) {
    constexpr double power = 0.75;
    // A calm baseline hides its bursts, and no local sigma protects this chart, so the estimate is
    // raised by its standard error.
    const double error = std::sqrt(lambda / (2 - lambda) / static_cast<double>(scores.size()));
    const double bursts = max_of(weighted_autocorrelation(squares_of(scores), lambda) + error, 0.0);
    return std::pow(1 + 2 * (1 - lambda) / lambda * bursts, power);
}

/// Multiplies the limits by the kind's factors, but keeps them where scores can still reach them.
/// A chart of the spread beside that of the mean may be left blind, since range limits watch it
/// too.
inline void widen(control_chart& whole, adaptive& kind) {
    constexpr double within_reach = 0.85;
    constexpr double slight = 1.25;  // a factor: less is within the guarantee's own margin
    bool cut = false;
    const auto apply = [&](double& limit, double& factor, double reach) {
        const double most = max_of(within_reach * reach / limit, 1.0);
        cut = cut || factor > slight * most;
        limit *= factor = min_of(factor, most);
    };
    if (whole.watched != watch::spread)
        apply(whole.chart.limit, kind.widening, reach_of(whole, kind.errors));
    spread_chart& spread = whole.spread;
    if (whole.watched != watch::mean && spread.sides != sidedness::upper) {
        // A lower limit moves on a logarithmic scale, so that it stays above zero.
        const double level = std::pow(spread_range::of(spread).low, kind.spread_widening);
        (spread.sides == sidedness::two ? spread.lower_limit : spread.limit) =
            (1 - level) / spread_unit(spread);
    }
    if (whole.watched != watch::mean && spread.sides != sidedness::lower)
        apply(
            spread.limit, kind.spread_widening,
            whole.watched == watch::both ? infinity<double> : spread_reach_of(whole, kind.errors));
    if (cut)
        whole.warnings.push_back(
            {concern::unsteady_variance,
             "the baseline has bursts or runs so strong that limits wide enough for them could "
             "never be reached, so false alarms may come sooner than promised"});
}

/// What the step remembers at the end of the baseline.
inline std::vector<double> memory_after(const subgroups& data, const adaptive& kind) {
    adaptive_step step(kind.form, kind.series, kind.errors);
    pass_through(data, step, [](const sample&) {});
    return step.memory();
}

/// `plain` says whether readings are held, and whether the level is followed wherever it goes.
template <std::same_as<chart_pair> Pair>
control_chart fit_adaptive(const subgroups& data, const adaptation& plain, const Pair& c,
                           const criterion& goal, const fit_options& options) {
    const adapted_forecast best = best_forecast(data, plain, c.mean.sides);
    const std::vector<double> scores = best.fit.own.scores_present();
    const std::vector<double> readings = means_present(data);
    adaptive kind{
        best.form, best.fit.lags.series, best.fit.own.table(), {}, table_of(readings).median};

    tally<double> all;
    for (const double reading : readings) all.add(reading);
    const baseline_shape shape = data.shape();
    const ranked ranks{kind.errors, true};
    control_chart whole{
        c.mean,
        plotted_process(ranks, shape.size),
        {shape.size > 1 ? process{all.mean, 0, shape.size, all.sd()} : process{all.mean, all.sd()}},
        {},
        record_of(shape, data.count())};
    const std::vector<double> plotted =
        add_local_sigma(kind.form, scores, whole.process.standard_error(), c.mean.lambda);
    kind.memory = memory_after(data, kind);
    whole.baseline->estimator.scale = scale::sd;
    whole.baseline->lag1_correlation = lag1_correlation(data);
    spread_designer_for(c, true)(whole, goal, {&ranks, &best.fit.lags, options.simulation});

    for (const auto& warning :
         concerns_about(best.fit.own.errors, variation::within, c.mean, assumed_law::any))
        if (warning.kind == concern::step_change && !plain.held)
            whole.warnings.push_back({warning.kind, "in its forecast errors, " + warning.message});
    if (!std::holds_alternative<given_limit>(goal)) {
        if (!c.mean_given) kind.widening = mean_widening(scores, plotted, c.mean.lambda);
        if (!c.spread_given && c.watched != watch::mean)
            kind.spread_widening = spread_widening(scores, c.spread.lambda);
        widen(whole, kind);
    }
    for (const auto& warning : {too_short(kind.series, scores.size()), uneven_sizes(shape)})
        if (warning) whole.warnings.push_back(*warning);
    whole.model.kind = std::move(kind);
    return whole;
}

}  // namespace ewmachart::detail
