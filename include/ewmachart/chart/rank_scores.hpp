// The step for data of any distribution.
#pragma once

#include <ewmachart/chart/detail/gap_scores.hpp>
#include <ewmachart/chart/rank_table.hpp>
#include <ewmachart/chart/sample.hpp>

#include <algorithm>
#include <vector>

namespace ewmachart {

/// Replaces each value by the normal score of its place among the baseline's.
class rank_scores {
public:
    /// With `of_means` the table is of subgroup means, and a subgroup's mean is ranked as one
    /// value.
    explicit rank_scores(const rank_table& table, bool of_means = false)
        : values_(table.values), scores_(detail::scores_of(table)), of_means_(of_means) {}

    /// The score of one value.
    double score_of(double value) const {
        detail::require_finite("rank_scores", "value", value);
        const auto place = static_cast<std::size_t>(
            std::lower_bound(values_.begin(), values_.end(), value) - values_.begin());
        return scores_[2 * place + (place < values_.size() && values_[place] == value ? 1 : 0)];
    }

    /// Replaces the subgroup's values, or its mean, by their scores.
    void operator()(sample& subgroup) const {
        if (of_means_ || subgroup.summary) {
            const auto [mean, size] = subgroup.plotted();
            if (!of_means_ && size > 1)
                detail::fail("rank_scores",
                             "ranks need a subgroup's values, not their mean, unless the chart is "
                             "for batch means");
            return subgroup.summarise(score_of(mean), size);
        }
        for (double& value : subgroup.values)
            if (!detail::is_nan(value)) value = score_of(value);
    }

private:
    std::vector<double> values_;
    std::vector<double> scores_;
    bool of_means_;
};

}  // namespace ewmachart
