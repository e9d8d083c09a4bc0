// A step gauge: it sorts units into groups, and each group has a score (Steiner, 1998).
#pragma once

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/model/detail/convolution.hpp>
#include <ewmachart/model/discrete_law.hpp>
#include <ewmachart/model/scores.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

namespace ewmachart {

template <std::floating_point Real>
class basic_gauge {
public:
    /// With midpoint scores.
    explicit basic_gauge(const std::vector<Real>& limits)
        : basic_gauge(limits, midpoint_scores(limits)) {}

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

    const std::vector<Real>& limits() const { return limits_; }
    const std::vector<Real>& scores() const { return scores_; }
    std::size_t groups() const { return scores_.size(); }

    /// Counted from 0. A value on a limit is in the lower group.
    std::size_t group_of(Real value) const {
        detail::require_finite("gauge::group_of", "value", value);
        return static_cast<std::size_t>(std::lower_bound(limits_.begin(), limits_.end(), value) -
                                        limits_.begin());
    }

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
using gauge = basic_gauge<double>;

namespace detail {

template <std::floating_point Real>
outcome_list<wide_t<Real>> score_outcomes(const basic_gauge<Real>& g, const unit_law<Real>& unit,
                                          wide_t<Real> origin = 0) {
    const auto chances = group_probabilities(g.limits(), unit);
    outcome_list<wide_t<Real>> outcomes;
    for (std::size_t j = 0; j < g.groups(); ++j)
        outcomes.push_back({g.scores()[j] - origin, chances[j]});
    return outcomes;
}

}  // namespace detail

/// The in-control mean and standard deviation of a unit's score: the process to draw limits for.
template <std::floating_point Real>
basic_process<Real> score_process(const basic_gauge<Real>& g, const detail::unit_law<Real>& unit,
                                  std::size_t size) {
    const auto [mean, sd] = detail::moments_of(detail::score_outcomes(g, unit.shifted({})));
    if (!(sd > 1e-6 * (g.scores().back() - g.scores().front())))
        detail::fail("gauge",
                     "in control, virtually every unit gets the same score: are the gauge "
                     "limits in the process's units?");
    const basic_process<Real> scores{static_cast<Real>(mean), static_cast<Real>(sd), size};
    detail::check("score_process", scores);
    return scores;
}

template <std::floating_point Real>
struct basic_score_bias {
    Real mean = 0;      ///< E[score] less the process's mean
    Real variance = 0;  ///< Var(score) less the process's variance
};
using score_bias = basic_score_bias<double>;

/// How far the scores' mean and variance are from those of the units' law, shifted or not.
template <std::floating_point Real>
basic_score_bias<Real> bias_of(const basic_gauge<Real>& g, const detail::unit_law<Real>& unit) {
    const auto [mean, sd] =
        detail::moments_of(detail::score_outcomes(g, unit, unit.in_control_mean()));
    const Real true_sd = unit.in_control_sd() * unit.shift().sd_ratio;
    return {static_cast<Real>(mean - unit.in_control_sd() * unit.shift().mean),
            static_cast<Real>((sd - true_sd) * (sd + true_sd))};
}

/// The law of the mean score of `size` units, with limits from the scores' own in-control moments.
/// `change.mean` is in standard errors of the true subgroup mean, as for any other law.
template <std::floating_point Real>
basic_discrete_law<Real> mean_score_law(
    const basic_gauge<Real>& g, const detail::unit_law<Real>& unit, std::size_t size,
    const basic_normal_shift<std::type_identity_t<Real>>& change = {}) {
    detail::require(size >= 1 && size <= 1000, "mean_score_law", "size", size,
                    "be between 1 and 1000");
    const Real origin = score_process(g, unit, size).mean;
    const auto outcomes_at = [&](const basic_normal_shift<Real>& shift) {
        const Real per_unit = shift.mean / std::sqrt(static_cast<Real>(size));
        const auto single =
            detail::score_outcomes(g, unit.shifted({per_unit, shift.sd_ratio}), origin);
        detail::outcome_list<Real> outcomes;
        for (const auto& [value, probability] : detail::law_of_mean(single, size))
            outcomes.push_back({static_cast<Real>(origin + value), static_cast<Real>(probability)});
        return outcomes;
    };
    const auto in_control = outcomes_at({});
    const bool unchanged = change.mean == 0 && change.sd_ratio == 1;
    return {in_control, unchanged ? in_control : outcomes_at(change)};
}

}  // namespace ewmachart
