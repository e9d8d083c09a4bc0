// A step gauge: it sorts units into groups, and each group has a score (Steiner, 1998).
#pragma once

#include <ewmachart/detail/check.hpp>

#include <algorithm>
#include <vector>

namespace ewmachart {

/// The groups' midpoints. An open group is taken to be as wide as its neighbour.
template <std::floating_point Real = double>
std::vector<Real> midpoint_scores(const std::vector<Real>& limits) {
    detail::require_gauge_limits("midpoint_scores", limits.data(), limits.size());
    detail::require(limits.size() >= 2, "midpoint_scores", "the number of gauge limits",
                    limits.size(),
                    "be at least 2: with one limit no group has a midpoint. Use unbiased scores");
    std::vector<Real> scores{limits[0] - (limits[1] - limits[0]) / 2};
    for (std::size_t j = 1; j < limits.size(); ++j)
        scores.push_back((limits[j - 1] + limits[j]) / 2);
    scores.push_back(limits.back() + (limits.back() - limits[limits.size() - 2]) / 2);
    return scores;
}

/// Limits that sort units into groups, and a score for each group.
template <std::floating_point Real>
class basic_gauge {
public:
    /// With midpoint scores.
    explicit basic_gauge(const std::vector<Real>& limits)
        : basic_gauge(limits, midpoint_scores(limits)) {}

    /// With a score a group, none below the one before it.
    basic_gauge(std::vector<Real> limits, std::vector<Real> scores)
        : limits_(std::move(limits)), scores_(std::move(scores)) {
        detail::require_gauge_limits("gauge", limits_.data(), limits_.size());
        detail::require(scores_.size() == limits_.size() + 1, "gauge", "the number of scores",
                        scores_.size(), "be one more than the number of limits");
        for (std::size_t j = 0; j < scores_.size(); ++j) {
            detail::require_finite("gauge", "score", scores_[j]);
            detail::require(j == 0 || scores_[j] >= scores_[j - 1], "gauge", "score", scores_[j],
                            "not be below the one before it: scores keep the groups' order");
        }
        detail::require(scores_.back() > scores_.front(), "gauge", "the last score", scores_.back(),
                        "be above the first");
    }

    /// The limits between the groups, as they were given.
    const std::vector<Real>& limits() const { return limits_; }

    /// A score for each group, in order.
    const std::vector<Real>& scores() const { return scores_; }

    /// The number of groups.
    std::size_t groups() const { return scores_.size(); }

    /// The group of a unit with this value, counted from 0. A value on a limit is in the lower
    /// group.
    std::size_t group_of(Real value) const {
        detail::require_finite("gauge::group_of", "value", value);
        return static_cast<std::size_t>(std::lower_bound(limits_.begin(), limits_.end(), value) -
                                        limits_.begin());
    }

    /// The score of a unit with this value.
    Real score_of(Real value) const { return scores_[group_of(value)]; }

    /// The mean score of a sample with these counts per group: the value to chart.
    Real mean_score(const std::vector<std::size_t>& counts) const {
        detail::require(counts.size() == groups(), "gauge::mean_score", "the number of counts",
                        counts.size(), "equal the number of groups");
        detail::wide_t<Real> sum = 0;
        detail::wide_t<Real> units = 0;
        for (std::size_t j = 0; j < groups(); ++j) {
            detail::require(counts[j] <= std::size_t{1} << 30U, "gauge::mean_score", "count",
                            static_cast<std::ptrdiff_t>(counts[j]), "be between 0 and 2^30");
            sum += static_cast<detail::wide_t<Real>>(counts[j]) * (scores_[j] - scores_[0]);
            units += static_cast<detail::wide_t<Real>>(counts[j]);
        }
        detail::require(units > 0, "gauge::mean_score", "the sum of the counts", units,
                        "be positive");
        return static_cast<Real>(scores_[0] + sum / units);
    }

private:
    std::vector<Real> limits_;
    std::vector<Real> scores_;
};

/// `basic_gauge` for doubles.
using gauge = basic_gauge<double>;

}  // namespace ewmachart
