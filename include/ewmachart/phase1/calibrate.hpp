// An estimator's constants, simulated for the user's own baseline shape.
#pragma once

#include <ewmachart/phase1/detail/baseline_source.hpp>
#include <ewmachart/phase1/detail/engine.hpp>
#include <ewmachart/phase1/estimator.hpp>
#include <ewmachart/phase1/simulation.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace ewmachart {
namespace detail {

/// The shape as the estimators see it: a batch is one value.
inline baseline_shape estimated_shape(const baseline_shape& shape, const estimator& choice) {
    return choice.model == variation::batch ? baseline_shape{shape.subgroups, 1} : shape;
}

/// Checks that the estimator suits the shape, and settles an automatic scale.
inline estimator resolved(const char* function, estimator choice, const baseline_shape& shape) {
    check(function, choice);
    check(function, shape);
    const bool batches = choice.model == variation::batch;
    const bool individuals = batches || shape.observations() == shape.subgroups;
    if (choice.scale == scale::automatic) {
        if (uses_biweight(choice))
            choice.scale = scale::biweight;
        else if (batches)
            choice.scale = scale::sd;
        else
            choice.scale = individuals ? scale::moving_range : scale::pooled;
    }
    const bool within = choice.scale != scale::sd && choice.scale != scale::moving_range &&
                        choice.scale != scale::biweight;
    if (within && individuals)
        fail(function, std::string("the pooled, range and sbar scales measure spread within "
                                   "subgroups, and so do not apply to ") +
                           (batches ? "batch means" : "subgroups of size 1") +
                           ": use the moving range, sd or the biweight");
    require(!sets_data_aside(choice) || shape.subgroups >= 4, function, "subgroups",
            shape.subgroups, "be at least 4 for screening or a changepoint search");
    return choice;
}

/// S / s is independent of the sample standard deviation s (Basu's theorem) and varies far less
/// than S, so E[S] is taken as E[S / s] E[s].
template <std::floating_point W>
estimated biweight_mean(const baseline_shape& shape, const simulation& run, stream purpose) {
    const bool individuals = shape.observations() == shape.subgroups;
    const auto blocks =
        simulate_blocks(run, purpose, [&](random_engine& engine, std::size_t count) {
            baseline_source<W> source(shape, engine);
            biweight<W> raw;
            tally<W> ratios;
            while (count-- > 0) {
                const auto& data = source.next();
                ratios.add(raw(data) / (individuals ? overall(data).sd() : pooled_sd(data)));
            }
            return ratios;
        });
    tally<W> ratios;
    for (const auto& block : blocks) ratios.add(block);
    const W s = c4<W>(shape.observations() - (individuals ? 0 : shape.subgroups - 1));
    return {ratios.mean * s, ratios.standard_error() * s};
}

/// Weights by a positive statistic, in bins of x / (x + 4), which covers any range.
class statistic_histogram {
public:
    void add(double x, std::uint64_t weight = 1) {
        weights_[std::min(bins - 1, static_cast<std::size_t>(bins * (1 - 4 / (x + 4))))] += weight;
    }

    void add(const statistic_histogram& other) {
        for (std::size_t i = 0; i < bins; ++i) weights_[i] += other.weights_[i];
    }

    /// The statistic above which this much weight lies.
    double exceeded_by(double weight) const {
        std::size_t i = bins - 1;
        for (; i > 0 && static_cast<double>(weights_[i]) < weight; --i)
            weight -= static_cast<double>(weights_[i]);
        const double inside = std::min(1.0, weight / static_cast<double>(weights_[i]));
        const double share = std::max(static_cast<double>(i + 1) - inside, 1.0) / bins;
        return 4 * share / (1 - share);
    }

private:
    static constexpr std::size_t bins = 1024;
    std::vector<std::uint64_t> weights_ = std::vector<std::uint64_t>(bins);
};

/// The threshold that a `weight` a clean baseline exceeds, on average. `score` adds a baseline's
/// statistics to the histogram.
template <
    std::floating_point W,
    std::invocable<estimator_engine<W>&, const basic_subgroups<W>&, statistic_histogram&> Score>
double simulated_threshold(const estimator_engine<W>& prototype, const baseline_shape& shape,
                           const simulation& run, double weight, const Score& score) {
    const auto blocks =
        simulate_blocks(run, stream::threshold, [&](random_engine& random, std::size_t count) {
            baseline_source<W> source(shape, random);
            auto engine = prototype;
            statistic_histogram histogram;
            while (count-- > 0) score(engine, source.next(), histogram);
            return histogram;
        });
    statistic_histogram all;
    for (const auto& block : blocks) all.add(block);
    return all.exceeded_by(weight * static_cast<double>(run.replications));
}

/// For a resolved estimator and its estimated shape.
template <std::floating_point W = double>
estimator_constants constants_for(const estimator& choice, const baseline_shape& full,
                                  std::size_t threads) {
    estimator_constants constants;
    if (!uses_biweight(choice) && !sets_data_aside(choice)) return constants;
    const baseline_shape shape = shortened(full);
    const auto k = static_cast<double>(shape.subgroups);
    const auto all_k = static_cast<double>(full.subgroups);
    const auto run = [&](std::size_t wanted) {
        return simulation{.replications = affordable(wanted, shape), .threads = threads};
    };

    if (uses_biweight(choice)) {
        const auto measure = [&](const baseline_shape& of, stream purpose) {
            return biweight_mean<W>(of, run(all_k > k ? 60'000 : 12'000), purpose);
        };
        const estimated own = measure(shape, stream::biweight);
        const estimated mean = all_k > k ? extrapolated(own, shape, all_k, measure) : own;
        constants.biweight = mean.value;
        constants.biweight_error = mean.standard_error;
    }

    using engine_type = estimator_engine<W>;
    using data_type = basic_subgroups<W>;
    if (choice.location == location::screened) {
        constants.screening_limit = choice.screening.limit > 0 ? choice.screening.limit : 1;
        if (choice.screening.limit == 0)
            constants.screening_limit = simulated_threshold(
                engine_type(choice, constants), shape, run(3'000'000 / shape.subgroups),
                choice.false_alarm_rate * k,
                [](engine_type& engine, const data_type& data, statistic_histogram& histogram) {
                    engine.measure_spread(data);
                    engine.run_screening_chart(data, [&](const basic_point<W>& p) {
                        histogram.add(std::abs(2 * p.ewma - p.upper - p.lower) /
                                      (p.upper - p.lower));
                    });
                });
    }

    if (choice.location == location::changepoint) {
        const bool by_subgroup = choice.changepoint.rate == changepoint_rate::subgroups;
        // The chance of a false change grows as log k; the share set aside levels off.
        const double weight = by_subgroup ? k : std::log(k) / std::log(all_k);
        constants.changepoint_threshold = choice.changepoint.threshold;
        if (choice.changepoint.threshold == 0)
            constants.changepoint_threshold = simulated_threshold(
                engine_type(choice, constants), shape, run(100'000),
                choice.false_alarm_rate * weight,
                [&](engine_type& engine, const data_type& data, statistic_histogram& histogram) {
                    const auto found = engine.changepoints().best(data, {0, data.count()});
                    histogram.add(found.statistic,
                                  by_subgroup ? std::min(found.at, data.count() - found.at) : 1);
                });
    }

    if (choice.screen_values)
        constants.value_limit = simulated_threshold(
            engine_type(choice, constants), shape,
            run(std::max<std::size_t>(1000, 3'000'000 / shape.observations())),
            choice.false_alarm_rate * static_cast<double>(shape.observations()),
            [](engine_type& engine, const data_type& data, statistic_histogram& histogram) {
                const W sigma = engine.measure_spread(data);
                const W centre = overall(data).mean;
                for (const W value : data.values()) histogram.add(std::abs(value - centre) / sigma);
            });
    return constants;
}

}  // namespace detail

/// The scale that an estimator uses on a baseline of this shape: never `scale::automatic`.
inline scale scale_for(const baseline_shape& shape, const estimator& choice) {
    return detail::resolved("scale_for", choice, shape).scale;
}

/// The constants that `estimate` uses for a baseline of this shape: the same on every run.
template <std::same_as<estimator> Estimator = estimator>
estimator_constants calibrate(const baseline_shape& shape, const Estimator& choice) {
    return detail::constants_for(detail::resolved("calibrate", choice, shape),
                                 detail::estimated_shape(shape, choice), 0);
}

}  // namespace ewmachart
