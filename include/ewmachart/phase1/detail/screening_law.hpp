// How far the points of a screening chart of subgroups lie from its centre, when sigma is known.
//
// About the grand mean each point is exactly normal. Only the little that centring on the median
// changes is simulated, which takes far fewer baselines.
#pragma once

#include <ewmachart/detail/normal.hpp>
#include <ewmachart/phase1/detail/baseline_source.hpp>
#include <ewmachart/phase1/detail/statistic_histogram.hpp>

#include <span>
#include <vector>

namespace ewmachart::detail {

template <std::floating_point W>
class screening_law {
public:
    screening_law(const baseline_shape& shape, W lambda) : lambda_(lambda) {
        const auto all = static_cast<W>(shape.observations());
        W variance = 0;
        W memory = 0;
        for (std::size_t i = 0; i < shape.subgroups; ++i) {
            const auto size = static_cast<W>(shape.size_of(i));
            variance = (1 - lambda) * (1 - lambda) * variance + lambda * lambda / size;
            memory += lambda * (1 - memory);
            points_.push_back({1 / std::sqrt(size), size / all, std::sqrt(variance), memory,
                               std::sqrt(1 - memory * memory / (all * variance))});
        }
    }

    /// The expected number of a baseline's points that lie more than x from the grand mean, in the
    /// statistic's standard deviations.
    W beyond(W x) const {
        W sum = 0;
        for (const point& p : points_) sum += 2 * normal_tail(x / p.shrinkage);
        return sum;
    }

    /// Adds the points of simulated baselines about their median, and takes away those about their
    /// grand mean. Points below `floor` both ways are left out.
    void add_difference(random_engine& random, std::size_t count, W floor,
                        statistic_histogram& histogram) const {
        std::vector<W> means(points_.size());
        std::vector<W> work(points_.size());
        // The median nearly always lies this close to the mean. If not, the search is only slower.
        const W leeway = 2 * points_[0].error / std::sqrt(static_cast<W>(points_.size()));
        while (count-- > 0) {
            fill_normal(std::span(means), random);
            W centre = 0;
            for (std::size_t i = 0; i < means.size(); ++i)
                centre += (means[i] *= points_[i].error) * points_[i].share;
            const W offset =
                median_between<W>(means, centre - leeway, centre + leeway, work.data()) - centre;
            W ewma = 0;
            for (std::size_t i = 0; i < means.size(); ++i) {
                ewma = next_ewma(lambda_, ewma, means[i] - centre);
                const W about_median = std::abs(ewma - points_[i].memory * offset);
                if (max_of(about_median, std::abs(ewma)) < floor * points_[i].sd) continue;
                histogram.add(about_median, points_[i].sd);
                histogram.add(std::abs(ewma), points_[i].sd, -1);
            }
        }
    }

private:
    struct point {
        W error;      // the standard error of the subgroup's mean
        W share;      // the subgroup's weight in the grand mean
        W sd;         // the statistic's standard deviation, as the chart assumes it
        W memory;     // the total weight of the subgroups so far in the statistic
        W shrinkage;  // the factor by which centring on the grand mean shrinks `sd`
    };

    W lambda_;
    std::vector<point> points_;
};

}  // namespace ewmachart::detail
