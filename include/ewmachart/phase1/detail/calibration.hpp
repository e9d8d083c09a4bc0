// The simulations behind an estimator's constants, and its estimates from a real baseline.
#pragma once

#include <ewmachart/phase1/detail/biweight_limit.hpp>
#include <ewmachart/phase1/detail/engine.hpp>
#include <ewmachart/phase1/detail/screening_law.hpp>
#include <ewmachart/phase1/estimate.hpp>

namespace ewmachart::detail {

/// Simulates for a resolved estimator and its estimated shape; a long one is shortened first.
class calibration {
public:
    calibration(const estimator& choice, const baseline_shape& full, std::size_t threads)
        : choice_(choice),
          shape_(shortened(full)),
          k_(static_cast<double>(shape_.subgroups)),
          full_k_(static_cast<double>(full.subgroups)),
          threads_(threads) {
        if (uses_biweight(choice)) find_biweight(full);
        if (choice.location == location::screened)
            constants_.screening_limit =
                choice.screening.limit > 0 ? choice.screening.limit : screening_limit();
        if (choice.location == location::changepoint)
            constants_.changepoint_threshold = choice.changepoint.threshold > 0
                                                   ? choice.changepoint.threshold
                                                   : changepoint_threshold();
        if (choice.screen_values) constants_.value_limit = value_limit();
    }

    const estimator_constants& constants() const { return constants_; }

private:
    bool individuals() const { return shape_.observations() == shape_.subgroups; }

    simulation run(std::size_t wanted) const {
        return {.replications = affordable(wanted, shape_), .threads = threads_};
    }

    /// S / s is independent of the sample standard deviation s (Basu's theorem) and varies far less
    /// than S, so E[S] is taken as E[S / s] E[s]. Leaves the values of S, over their mean, in
    /// `spreads_`.
    simulated_value biweight_mean(std::size_t baselines) {
        const auto draws = joined(simulate_blocks(
            run(baselines), stream::biweight, [&](random_engine& engine, std::size_t count) {
                baseline_source source(shape_, engine);
                biweight raw;
                std::vector<std::pair<double, double>> block(count);
                for (auto& draw : block) {
                    const auto& data = source.next();
                    draw = {raw(data), individuals() ? overall(data).sd() : pooled_sd(data)};
                }
                return block;
            }));
        tally ratios;
        tally values;
        for (const auto& [robust, plain] : draws) {
            ratios.add(robust / plain);
            values.add(robust);
        }
        for (const auto& draw : draws) spreads_.push_back(draw.first / values.mean);
        const double s = c4(shape_.observations() - (individuals() ? 0 : shape_.subgroups - 1));
        return {ratios.mean * s, ratios.standard_error() * s};
    }

    /// E[S] differs from its limit by a multiple of 1 / length.
    void find_biweight(const baseline_shape& full) {
        const double share = share_of(shape_, full);
        // The simulation's error counts only by this share, so a long baseline needs fewer runs.
        constexpr double baselines = 20'000, least_share = 0.25;
        simulated_value mean =
            biweight_mean(static_cast<std::size_t>(baselines * max_of(share, least_share)));
        if (full_k_ > k_)
            mean = {biweight_limit(full) + share * (mean.value - biweight_limit(shape_)),
                    std::hypot(share * mean.standard_error, biweight_limit_error(full))};
        constants_.biweight = mean.value;
        constants_.biweight_error = mean.standard_error;
    }

    /// Adds the statistics of a number of baselines to a histogram.
    using scorer = std::function<void(random_engine&, std::size_t, statistic_histogram&)>;

    static statistic_histogram histogram_of(const simulation& runs, const scorer& score) {
        const auto blocks =
            simulate_blocks(runs, stream::threshold, [&](random_engine& random, std::size_t count) {
                statistic_histogram histogram;
                score(random, count, histogram);
                return histogram;
            });
        statistic_histogram all;
        for (const auto& block : blocks) all.add(block);
        return all;
    }

    /// The threshold that a clean baseline exceeds with `weight` times the false-alarm rate, on
    /// average.
    double threshold(const simulation& runs, double weight, const scorer& score) const {
        return histogram_of(runs, score)
            .exceeded_by(choice_.false_alarm_rate * weight *
                         static_cast<double>(runs.replications));
    }

    simulation with_points(std::size_t points) const {
        return {.replications = points / max_of<std::size_t>(shape_.subgroups, 25),
                .threads = threads_};
    }

    /// The biweight of subgroups is independent of their means, so the two are simulated apart.
    double screening_limit() const {
        if (individuals()) return individuals_screening_limit();
        const screening_law law(shape_, static_cast<double>(choice_.screening.lambda));
        const bool by_median = choice_.screening.start == location::median;
        // Pi / 2 - 1: the median's variance beyond the mean's.
        constexpr double median_excess = 0.57;
        // Only the difference between centring on the median and on the mean is simulated, so the
        // points that are needed grow with that offset, in the statistic's standard deviations.
        // Their number was chosen, over several seeds, to match the precision of 25 million points
        // simulated directly.
        const double offset =
            std::sqrt(median_excess / k_) / statistic_sd(choice_.screening.lambda);
        const simulation runs = with_points(
            static_cast<std::size_t>(25e6 * std::clamp(3 * std::pow(offset, 1.5), 0.08, 1.0)));
        // The limit is above the normal law's for a known sigma, but for the little that centring
        // takes.
        const double floor = 0.9 * normal_tail_inverse(choice_.false_alarm_rate / 2) *
                             std::sqrt(1 - 1 / static_cast<double>(k_)) *
                             *std::min_element(spreads_.begin(), spreads_.end());
        statistic_histogram points;
        if (by_median)
            points = histogram_of(runs, [&](random_engine& random, std::size_t count,
                                            statistic_histogram& histogram) {
                law.add_difference(random, count, floor, histogram);
            });
        const auto baselines = static_cast<double>(runs.replications);
        points.add_law([&](double x) { return baselines * law.beyond(x); });
        const double wanted = choice_.false_alarm_rate * k_ * baselines;
        const auto surplus = [&](double limit) {
            return std::log(wanted / max_of(points.mean_above(limit, spreads_), wanted / 1000));
        };
        return find_root("calibrate", surplus, {points.exceeded_by(wanted), 2}, 1e-7).x;
    }

    double individuals_screening_limit() const {
        // 50,000 lie beyond the limit at the usual rate of 1%.
        constexpr std::size_t points = 5'000'000;
        return threshold(
            with_points(points), k_,
            [this](random_engine& random, std::size_t count, statistic_histogram& histogram) {
                baseline_source source(shape_, random);
                estimator_constants unit_limit = constants_;
                unit_limit.screening_limit = 1;
                estimator_engine engine(choice_, unit_limit);
                while (count-- > 0) {
                    const auto& data = source.next();
                    engine.measure_spread(data);
                    engine.run_screening_chart(data, [&](const point& p) {
                        histogram.add(std::abs(2 * p.ewma - p.upper - p.lower), p.upper - p.lower);
                    });
                }
            });
    }

    double changepoint_threshold() const {
        const bool by_subgroup = choice_.changepoint.rate == changepoint_rate::subgroups;
        // The chance of a false change grows as log k; the share set aside levels off.
        const double weight = by_subgroup ? k_ : std::log(k_) / std::log(full_k_);
        // Each gives one statistic, and 1% or more exceed the limit.
        constexpr std::size_t baselines = 100'000;
        return threshold(
            run(baselines), weight,
            [&](random_engine& random, std::size_t count, statistic_histogram& histogram) {
                baseline_source source(shape_, random);
                changepoint_search search;
                while (count-- > 0) {
                    const auto found = search.best(source.next(), {0, shape_.subgroups});
                    const auto shorter_side =
                        static_cast<double>(min_of(found.at, shape_.subgroups - found.at));
                    histogram.add(found.statistic, 1, by_subgroup ? shorter_side : 1);
                }
            });
    }

    double value_limit() const {
        const std::size_t values = shape_.observations();
        // 30,000 points lie beyond the limit at a rate of 1%. Those of one baseline are correlated.
        constexpr std::size_t points = 3'000'000, fewest_baselines = 1000;
        return threshold(
            run(max_of(fewest_baselines, points / values)), static_cast<double>(values),
            [this](random_engine& random, std::size_t count, statistic_histogram& histogram) {
                baseline_source source(shape_, random);
                estimator_engine engine(choice_, constants_);
                while (count-- > 0) {
                    const auto& data = source.next();
                    const double sigma = engine.measure_spread(data);
                    const double centre = overall(data).mean;
                    for (const double value : data.values())
                        histogram.add(std::abs(value - centre), sigma);
                }
            });
    }

    estimator choice_;
    baseline_shape shape_;
    double k_;
    double full_k_;
    std::size_t threads_;
    estimator_constants constants_;
    std::vector<double> spreads_;
};

inline estimator_constants constants_for(const estimator& choice, const baseline_shape& shape,
                                         std::size_t threads) {
    if (!uses_biweight(choice) && !sets_data_aside(choice)) return {};
    return calibration(choice, shape, threads).constants();
}

inline void check_has_values(const char* function, const subgroups& data, const estimator& choice) {
    if (!data.has_values() && (uses_biweight(choice) || choice.scale == scale::range ||
                               choice.scale == scale::moving_range))
        fail(function,
             "screening, the biweight and the ranges need single values, but the baseline holds "
             "summaries: use the pooled, sbar or sd scale");
}

/// The estimates for the grand mean with a classical estimator of sigma.
inline estimate_result classical_estimate(const char* function, const subgroups& baseline,
                                          const estimator& choice) {
    const prepared_baseline prepared(baseline, choice.model);
    check_has_values(function, prepared.data, choice);
    const auto found = classical_engine(choice.scale)(prepared.data);
    if (const char* fault = fault_of_sigma(found.sigma)) fail(function, fault);
    return {found.mean, found.sigma, choice.scale};
}

/// The estimates for any estimator. It must have been through `resolved`.
inline estimate_result estimate_from(const char* function, const subgroups& baseline,
                                     const estimator& choice, const baseline_shape& seen,
                                     std::size_t threads) {
    const prepared_baseline prepared(baseline, choice.model);
    const auto& data = prepared.data;
    const auto& positions = prepared.positions;
    check_has_values(function, data, choice);

    estimate_result result{.scale = choice.scale};
    result.constants = constants_for(choice, seen, threads);
    estimator_engine engine(choice, result.constants);
    const auto found = engine(data);
    if (found.sigma == 0) fail(function, engine.failure());
    result.mean = found.mean;
    result.sigma = found.sigma;

    for (const auto& [i, cause] : engine.excluded())
        result.excluded.push_back({positions[i], cause});
    for (const auto& [i, place] : engine.outliers())
        result.excluded_values.push_back({positions[i], place});
    if (choice.location == location::screened)
        engine.run_screening_chart(data, [&](const point& p) {
            const std::size_t position = positions[static_cast<std::size_t>(p.index - 1)];
            result.screening_chart.push_back({position + 1, baseline.size(position), p.value,
                                              p.ewma, p.lower, p.upper, p.signal});
        });
    if (choice.location == location::changepoint) {
        for (const auto& part : engine.changepoints().stretches())
            if (part.first > 0) result.changepoints.push_back(positions[part.first]);
        std::vector<double> statistic(data.count());
        engine.changepoints().best(data, {0, data.count()}, statistic);
        result.changepoint_statistic.resize(baseline.count());
        for (std::size_t i = 0; i < data.count(); ++i)
            result.changepoint_statistic[positions[i]] = statistic[i];
    }
    return result;
}

}  // namespace ewmachart::detail
