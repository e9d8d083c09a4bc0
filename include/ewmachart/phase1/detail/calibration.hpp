// The simulations behind an estimator's constants.
#pragma once

#include <ewmachart/phase1/detail/baseline_source.hpp>
#include <ewmachart/phase1/detail/engine.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>
#include <ewmachart/phase1/estimator.hpp>

#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

namespace ewmachart::detail {

/// Weights by a positive statistic, in bins of x / (x + 4), which covers any range.
class statistic_histogram {
public:
    /// For the statistic x = distance / unit.
    void add(double distance, double unit, std::uint32_t weight = 1) {
        const auto bin = static_cast<int>(bins * distance / (distance + 4 * unit));
        weights_[min_of(bins - 1, static_cast<std::size_t>(bin))] += weight;
    }

    void add(const statistic_histogram& other) {
        for (std::size_t i = 0; i < bins; ++i) weights_[i] += other.weights_[i];
    }

    /// The statistic above which this much weight lies.
    double exceeded_by(double weight) const {
        std::size_t i = bins - 1;
        for (; i > 0 && weights_[i] < weight; --i) weight -= weights_[i];
        const double inside = min_of(1.0, weight / weights_[i]);
        const double share = max_of(static_cast<double>(i + 1) - inside, 1.0) / bins;
        return 4 * share / (1 - share);
    }

private:
    static constexpr std::size_t bins = 1024;
    std::vector<std::uint32_t> weights_ = std::vector<std::uint32_t>(bins);  // sums stay below 1e9
};

/// Simulates for a resolved estimator and its estimated shape; a long one is shortened first.
template <std::floating_point W>
class calibration {
public:
    calibration(const estimator& choice, const baseline_shape& full, std::size_t threads)
        : choice_(choice),
          shape_(shortened(full)),
          k_(static_cast<double>(shape_.subgroups)),
          full_k_(static_cast<double>(full.subgroups)),
          threads_(threads) {
        if (uses_biweight(choice)) find_biweight();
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
    simulated_value biweight_mean(const baseline_shape& shape, stream purpose) {
        const auto draws = joined(simulate_blocks(
            run(full_k_ > k_ ? 60'000 : 20'000), purpose,
            [&](random_engine& engine, std::size_t count) {
                baseline_source<W> source(shape, engine);
                biweight<W> raw;
                std::vector<std::pair<W, W>> block(count);
                for (auto& draw : block) {
                    const auto& data = source.next();
                    draw = {raw(data), individuals() ? overall(data).sd() : pooled_sd(data)};
                }
                return block;
            }));
        tally<W> ratios;
        tally<W> values;
        for (const auto& [robust, plain] : draws) {
            ratios.add(robust / plain);
            values.add(robust);
        }
        if (purpose == stream::biweight)
            for (const auto& draw : draws) spreads_.push_back(draw.first / values.mean);
        const W s = c4<W>(shape.observations() - (individuals() ? 0 : shape.subgroups - 1));
        return {ratios.mean * s, ratios.standard_error() * s};
    }

    void find_biweight() {
        simulated_value mean = biweight_mean(shape_, stream::biweight);
        if (full_k_ > k_)
            mean = extrapolated(mean, shape_, full_k_,
                                [this](const baseline_shape& of, stream purpose) {
                                    return biweight_mean(of, purpose);
                                });
        constants_.biweight = mean.value;
        constants_.biweight_error = mean.standard_error;
    }

    /// The threshold that a clean baseline exceeds with `weight` times the false-alarm rate, on
    /// average. `score` adds the statistics of a number of baselines to a histogram.
    double threshold(
        const simulation& runs, double weight,
        const std::function<void(random_engine&, std::size_t, statistic_histogram&)>& score) const {
        const auto blocks =
            simulate_blocks(runs, stream::threshold, [&](random_engine& random, std::size_t count) {
                statistic_histogram histogram;
                score(random, count, histogram);
                return histogram;
            });
        statistic_histogram all;
        for (const auto& block : blocks) all.add(block);
        return all.exceeded_by(choice_.false_alarm_rate * weight *
                               static_cast<double>(runs.replications));
    }

    /// The biweight of subgroups is independent of their means. So only means are drawn, and each
    /// set takes one of the biweights already simulated.
    double screening_limit() const {
        const std::size_t points = individuals() ? 5'000'000 : 25'000'000;
        const simulation runs{.replications = points / max_of<std::size_t>(shape_.subgroups, 25),
                              .threads = threads_};
        return threshold(
            runs, k_,
            [this](random_engine& random, std::size_t count, statistic_histogram& histogram) {
                const auto all = static_cast<W>(shape_.observations());
                std::vector<W> means(shape_.subgroups);
                std::vector<W> errors;
                for (std::size_t i = 0; i < means.size(); ++i)
                    errors.push_back(1 / std::sqrt(static_cast<W>(shape_.size_of(i))));
                std::vector<W> work;
                estimator_engine<W> engine(choice_, constants_);
                boost::random::normal_distribution<W> normal;
                while (count-- > 0) {
                    W centre = 0;
                    for (std::size_t i = 0; i < means.size(); ++i) {
                        means[i] = normal(random) * errors[i];
                        centre += means[i] * static_cast<W>(shape_.size_of(i));
                    }
                    centre = choice_.screening.start == location::median
                                 ? median_of<W>(work = means)
                                 : centre / all;
                    const W sigma =
                        individuals()
                            ? engine.measure_spread(basic_subgroups<W>(means, 1))
                            : spreads_[static_cast<std::size_t>(random() % spreads_.size())];
                    auto chart = screening_chart<W>(choice_.screening, 1,
                                                    {centre, sigma, shape_.size_of(0)});
                    for (std::size_t i = 0; i < means.size(); ++i) {
                        const auto p = chart.update(means[i], shape_.size_of(i));
                        histogram.add(std::abs(p.ewma - centre), p.upper - centre);
                    }
                }
            });
    }

    double changepoint_threshold() const {
        const bool by_subgroup = choice_.changepoint.rate == changepoint_rate::subgroups;
        // The chance of a false change grows as log k; the share set aside levels off.
        const double weight = by_subgroup ? k_ : std::log(k_) / std::log(full_k_);
        return threshold(
            run(100'000), weight,
            [&](random_engine& random, std::size_t count, statistic_histogram& histogram) {
                baseline_source<W> source(shape_, random);
                changepoint_search<W> search;
                while (count-- > 0) {
                    const auto found = search.best(source.next(), {0, shape_.subgroups});
                    const auto shorter_side =
                        static_cast<std::uint32_t>(min_of(found.at, shape_.subgroups - found.at));
                    histogram.add(found.statistic, 1, by_subgroup ? shorter_side : 1);
                }
            });
    }

    double value_limit() const {
        const std::size_t values = shape_.observations();
        return threshold(
            run(max_of<std::size_t>(1000, 3'000'000 / values)), static_cast<double>(values),
            [this](random_engine& random, std::size_t count, statistic_histogram& histogram) {
                baseline_source<W> source(shape_, random);
                estimator_engine<W> engine(choice_, constants_);
                while (count-- > 0) {
                    const auto& data = source.next();
                    const W sigma = engine.measure_spread(data);
                    const W centre = overall(data).mean;
                    for (const W value : data.values())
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
    std::vector<W> spreads_;
};

template <std::floating_point W = double>
estimator_constants constants_for(const estimator& choice, const baseline_shape& shape,
                                  std::size_t threads) {
    if (!uses_biweight(choice) && !sets_data_aside(choice)) return {};
    return calibration<W>(choice, shape, threads).constants();
}

EWMACHART_DETAIL_PRECOMPILED(estimator_constants constants_for<double>(const estimator&,
                                                                       const baseline_shape&,
                                                                       std::size_t));

}  // namespace ewmachart::detail
