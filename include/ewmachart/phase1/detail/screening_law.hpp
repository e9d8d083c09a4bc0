// How far the points of a screening chart of subgroups lie from its centre, when sigma is known.
//
// About the grand mean each point is exactly normal. Only the little that centring on the median
// changes is simulated, which takes far fewer baselines.
#pragma once

#include <ewmachart/detail/normal.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>

namespace ewmachart::detail {

class statistic_histogram {
public:
    /// For the statistic x = distance / unit.
    void add(double distance, double unit, double weight = 1) {
        weights_[bin_of(place_of(distance, unit))] += weight;
    }

    void add(const statistic_histogram& other) {
        for (std::size_t i = 0; i < bins; ++i) weights_[i] += other.weights_[i];
    }

    /// Adds a law, given by its weight above each x.
    template <std::invocable<double> Above>
    void add_law(Above above) {
        double beyond = 0;
        for (std::size_t i = bins; i-- > 0;) {
            const double here = above(statistic_at(static_cast<double>(i)));
            weights_[i] += here - beyond;
            beyond = here;
        }
    }

    /// The statistic above which this much weight lies.
    double exceeded_by(double weight) const {
        std::size_t i = bins - 1;
        for (; i > 0 && weights_[i] < weight; --i) weight -= weights_[i];
        const double inside = min_of(1.0, weight / weights_[i]);
        return statistic_at(max_of(static_cast<double>(i + 1) - inside, 1.0));
    }

    /// The weight above x times a unit, on average over the units.
    double mean_above(double x, const std::vector<double>& units) const {
        std::vector<double> above(bins + 1);
        for (std::size_t i = bins; i-- > 0;) above[i] = above[i + 1] + weights_[i];
        double sum = 0;
        for (const double unit : units) {
            const double place = place_of(x * unit, 1);
            const std::size_t bin = bin_of(place);
            sum += above[bin] - (place - static_cast<double>(bin)) * weights_[bin];
        }
        return sum / static_cast<double>(units.size());
    }

private:
    static constexpr std::size_t bins = 1024;

    static double place_of(double distance, double unit) {
        return bins * distance / (distance + 4 * unit);
    }
    static std::size_t bin_of(double place) {
        return min_of(bins - 1, static_cast<std::size_t>(static_cast<int>(place)));
    }
    static double statistic_at(double place) { return 4 * (place / bins) / (1 - place / bins); }

    std::vector<double> weights_ = std::vector<double>(bins);
};

class screening_law {
public:
    screening_law(const baseline_shape& shape, double lambda) : lambda_(lambda) {
        const auto all = static_cast<double>(shape.observations());
        double variance = 0;
        double memory = 0;
        for (std::size_t i = 0; i < shape.subgroups; ++i) {
            const auto size = static_cast<double>(shape.size_of(i));
            variance = (1 - lambda) * (1 - lambda) * variance + lambda * lambda / size;
            memory += lambda * (1 - memory);
            points_.push_back({1 / std::sqrt(size), size / all, std::sqrt(variance), memory,
                               std::sqrt(1 - memory * memory / (all * variance))});
        }
    }

    /// The expected number of a baseline's points that lie more than x from the grand mean, in the
    /// statistic's standard deviations.
    double beyond(double x) const {
        double sum = 0;
        for (const point& p : points_) sum += 2 * normal_tail(x / p.shrinkage);
        return sum;
    }

    /// Adds the points of simulated baselines about their median, and takes away those about their
    /// grand mean. Points below `floor` both ways are left out.
    void add_difference(random_engine& random, std::size_t count, double floor,
                        statistic_histogram& histogram) const {
        std::vector<double> means(points_.size());
        std::vector<double> work(points_.size());
        // The median nearly always lies this close to the mean. If not, the search is only slower.
        const double leeway = 2 * points_[0].error / std::sqrt(static_cast<double>(points_.size()));
        while (count-- > 0) {
            fill_normal(std::span(means), random);
            double centre = 0;
            for (std::size_t i = 0; i < means.size(); ++i)
                centre += (means[i] *= points_[i].error) * points_[i].share;
            const double offset =
                median_between(means, centre - leeway, centre + leeway, work.data()) - centre;
            double ewma = 0;
            for (std::size_t i = 0; i < means.size(); ++i) {
                ewma = next_ewma(lambda_, ewma, means[i] - centre);
                const double about_median = std::abs(ewma - points_[i].memory * offset);
                if (max_of(about_median, std::abs(ewma)) < floor * points_[i].sd) continue;
                histogram.add(about_median, points_[i].sd);
                histogram.add(std::abs(ewma), points_[i].sd, -1);
            }
        }
    }

private:
    struct point {
        double error;      // the standard error of the subgroup's mean
        double share;      // the subgroup's weight in the grand mean
        double sd;         // the statistic's standard deviation, as the chart assumes it
        double memory;     // the total weight of the subgroups so far in the statistic
        double shrinkage;  // the factor by which centring on the grand mean shrinks `sd`
    };

    double lambda_;
    std::vector<point> points_;
};

}  // namespace ewmachart::detail
