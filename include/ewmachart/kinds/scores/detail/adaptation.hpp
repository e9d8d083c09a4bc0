// Finds from a baseline how to prepare its readings for the forecast, and how to rescale the scores
// and widen the limits afterwards.
#pragma once

#include <ewmachart/design/fit.hpp>
#include <ewmachart/kinds/scores/detail/design.hpp>
#include <ewmachart/kinds/scores/detail/forecast_fit.hpp>

namespace ewmachart::detail {

/// The series that is forecast. Held readings leave no gap in it.
inline subgroups prepared_series(const subgroups& data, const adaptation& form) {
    reading_filter filter{form};
    subgroups series;
    for (std::size_t t = 0; t < data.count(); ++t) {
        if (data.break_before(t) > 0) series.add_break(data.break_before(t));
        if (data.size(t) == 0) {
            series.add_summary(0, 0, 0);
        } else if (const auto value = filter(data.mean(t))) {
            const double slope =
                form.width > 0 ? 1 / std::hypot(data.mean(t) - form.pivot, form.width) : 1;
            series.add_summary(*value, data.size(t) > 1 ? slope * data.sd(t) : 0, data.size(t));
        }
    }
    return series;
}

/// Whether readings repeat because they were held, and not because they are coarse. Coarse readings
/// also often return to the value before the last, and held ones seldom do.
inline bool are_held(std::vector<double> readings) {
    constexpr double fewest_repeats = 0.05, times_the_returns = 4;
    const auto count = static_cast<double>(readings.size());
    readings.erase(std::unique(readings.begin(), readings.end()), readings.end());
    const auto fresh = static_cast<double>(readings.size());
    double returns = 0;
    for (std::size_t t = 2; t < readings.size(); ++t)
        returns += readings[t] == readings[t - 2] ? 1 : 0;
    return 1 - fresh / count > max_of(fewest_repeats, times_the_returns * returns / fresh);
}

/// The width over which readings are jittered: their resolution, or more if one value is so common
/// that its ties would outweigh that. It is 0 if few readings are equal.
inline double jitter_for(std::vector<double> readings) {
    constexpr double most_distinct = 0.8;
    constexpr double harmless = 0.1;  // mean deviations: so narrow a tie holds under 4% of readings
    constexpr double rounding = 1e-9;  // of the range: the means of equal readings differ by less
    std::sort(readings.begin(), readings.end());
    const auto count = static_cast<double>(readings.size());
    const double median = readings[readings.size() / 2];
    std::vector<double> gaps;
    double equal = 1;
    double commonest = 1;
    double deviation = 0;
    for (std::size_t i = 1; i < readings.size(); ++i) {
        const double gap = readings[i] - readings[i - 1];
        const bool differs = gap > rounding * (readings.back() - readings.front());
        if (differs) gaps.push_back(gap);
        commonest = max_of(commonest, equal = differs ? 1 : equal + 1);
        deviation += std::abs(readings[i] - median) / count;
    }
    if (gaps.empty() || static_cast<double>(gaps.size()) > most_distinct * count) return 0;
    const double width = max_of(median_of(gaps), 2 * deviation * commonest / count);
    return width > harmless * deviation ? width : 0;
}

/// The transform whose normal probability plot is the straightest. Two parameters leave far less
/// noise in the tails, where false alarms arise, than normal scores of the readings would.
inline adaptation with_transform(adaptation form, std::vector<double> readings) {
    constexpr std::size_t slices = 60;
    std::sort(readings.begin(), readings.end());
    const double median = readings[readings.size() / 2];
    std::array<double, slices - 1> quantiles{};
    std::array<double, slices - 1> scores{};
    double unit = 0;
    for (std::size_t j = 1; j < slices; ++j) {
        quantiles[j - 1] = readings[readings.size() * j / slices];
        scores[j - 1] = slice_edge(static_cast<double>(j), slices - 1);
        unit += std::abs(quantiles[j - 1] - median) / slices;
    }
    if (!(unit > 0)) return form;

    // The search is over the skew and the log weight of the tails, in which it has one valley.
    constexpr double most_skew = 8, least_tail = -4, most_tail = 3;
    constexpr int skew_bits = 12, tail_bits = 8;
    const auto crookedness = [&](double skew, double log_tail) {
        const double tail = std::exp(log_tail);
        form.pivot = median - unit * skew / (skew * skew + tail * tail);
        form.width = unit * tail / (skew * skew + tail * tail);
        tally values;
        double products = 0;
        for (std::size_t j = 0; j < scores.size(); ++j) {
            const double value = form.transformed(quantiles[j]);
            values.add(value);
            products += value * scores[j];
        }
        return -products / std::sqrt(values.squares);
    };
    const auto least_at = [&](double log_tail) {
        const auto at = [&](double skew) { return crookedness(skew, log_tail); };
        return at(find_minimum("fit", at, -most_skew, most_skew, skew_bits));
    };
    least_at(find_minimum("fit", least_at, least_tail, most_tail, tail_bits));
    return form;
}

/// The adaptation with a level that wanders, if a slow EWMA of the `series` forecasts it better
/// than its last `lags` values do alone.
inline std::optional<adaptation> with_wander(adaptation form, const std::vector<double>& series,
                                             std::size_t lags) {
    // A chi-square that 1% of independent series reach, since the share is biased downwards.
    double best = 4;
    // For that bias, and since too small a share brings false alarms, only this much of the
    // estimated remainder is left in the series.
    constexpr double remainder_kept = 0.6;
    const std::vector<double> values = in_own_units(series);
    std::vector<double> row(lags + 2);
    for (const double lambda : {0.03, 0.06, 0.12}) {
        const regression found = regression::of(row.size(), [&](const auto& visit) {
            row[lags] = 0;
            for (std::size_t t = lags; t < values.size(); ++t) {
                std::copy_n(&values[t - lags], lags, row.begin());
                row.back() = values[t];
                visit(row.data());
                row[lags] += lambda * (row[0] - row[lags]);
            }
        });
        const std::vector<double> slopes = found.coefficients(lags + 1);
        const double gain = static_cast<double>(found.rows) *
                            std::log(found.unexplained(lags) / found.unexplained(lags + 1));
        double lasting = 1;
        for (std::size_t j = 0; j < lags; ++j) lasting -= slopes[j];
        if (!(gain > best && slopes[lags] > 0 && lasting > 0)) continue;
        best = gain;
        form.level_lambda = lambda;
        form.level_share = 1 - remainder_kept * max_of(1 - slopes[lags] / lasting, 0.0);
    }
    form.level_centre = mean_present(series.data(), series.size(), nullptr).mean;
    return form.level_share > 0 ? std::optional(form) : std::nullopt;
}

/// The adaptation for a baseline with no level that it returns to: all of the EWMA that forecasts
/// it best is taken away (Montgomery and Mastrangelo, 1991).
inline adaptation without_level(adaptation form, const subgroups& data) {
    form.level_share = 1;
    adaptation best = form;
    double least = infinity<double>;
    for (const double lambda : {0.06, 0.12, 0.25, 0.5, 1.0}) {
        form.level_lambda = lambda;
        tally left;
        for (const double value : means_present(prepared_series(data, form))) left.add(value);
        if (!(left.squares < least)) continue;
        least = left.squares;
        best = form;
    }
    return best;
}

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
inline adapted_forecast best_adapted(const subgroups& data, const adaptation& plain,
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

/// The best forecast that starts from this `form`, which is replaced by the one that it uses.
inline forecast_fit best_forecast(const subgroups& data, adaptation& form, sidedness sides) {
    adapted_forecast best = best_adapted(data, form, sides);
    form = best.form;
    return std::move(best.fit);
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
inline void widen(control_chart& fitted, score_pipeline& kind) {
    constexpr double within_reach = 0.85;
    constexpr double slight = 1.25;  // a factor: less is within the guarantee's own margin
    bool cut = false;
    const auto apply = [&](double& limit, double& factor, double reach) {
        const double most = max_of(within_reach * reach / limit, 1.0);
        cut = cut || factor > slight * most;
        limit *= factor = min_of(factor, most);
    };
    if (fitted.watched != watch::spread)
        apply(fitted.chart.limit, kind.widening, reach_of(fitted, kind.ranks.value()));
    spread_chart& spread = fitted.spread;
    if (fitted.watched != watch::mean && spread.sides != sidedness::upper) {
        // A lower limit moves on a logarithmic scale, so that it stays above zero.
        const double level = std::pow(spread_range::of(spread).low, kind.spread_widening);
        (spread.sides == sidedness::two ? spread.lower_limit : spread.limit) =
            (1 - level) / spread_unit(spread);
    }
    if (fitted.watched != watch::mean && spread.sides != sidedness::lower)
        apply(spread.limit, kind.spread_widening,
              fitted.watched == watch::both ? infinity<double>
                                            : spread_reach_of(fitted, kind.ranks.value()));
    if (cut)
        fitted.warnings.push_back(
            {concern::unsteady_variance,
             "the baseline has bursts or runs so strong that limits wide enough for them could "
             "never be reached, so false alarms may come sooner than promised"});
}

/// The last stage of a chart that has its limits. It adds the local sigma, and widens the limits
/// for the dependence that is left in the baseline's `scores`.
inline void add_rescaling(control_chart& fitted, score_pipeline& kind,
                          const std::vector<double>& scores, const subgroups& data,
                          const recipe& how) {
    const chart_pair& c = how.charts;
    const std::vector<double> plotted =
        add_local_sigma(kind.form.value(), scores, fitted.process.standard_error(), c.mean.lambda);
    kind.memory.clear();
    pipeline_step step(kind);
    pass_through(data, step, [](const sample&) {});
    kind.memory = step.memory();
    if (std::holds_alternative<given_limit>(how.goal)) return;
    if (!c.mean_given) kind.widening = mean_widening(scores, plotted, c.mean.lambda);
    if (!c.spread_given && c.watched != watch::mean)
        kind.spread_widening = spread_widening(scores, c.spread.lambda);
    widen(fitted, kind);
}

}  // namespace ewmachart::detail
