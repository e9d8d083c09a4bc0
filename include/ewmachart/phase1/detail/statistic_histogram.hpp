// Weights by a positive statistic, in bins of x / (x + 4), which covers any range.
#pragma once

#include <ewmachart/detail/numbers.hpp>

#include <vector>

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
    template <std::floating_point W>
    double mean_above(double x, const std::vector<W>& units) const {
        std::vector<double> above(bins + 1);
        for (std::size_t i = bins; i-- > 0;) above[i] = above[i + 1] + weights_[i];
        double sum = 0;
        for (const W unit : units) {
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

}  // namespace ewmachart::detail
