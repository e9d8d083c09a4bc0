// A step gauge sorts units into groups, and its chart plots their mean score (Steiner, 1998).
#pragma once

#include <ewmachart/chart/raw_monitor.hpp>
#include <ewmachart/kinds/words.hpp>

namespace ewmachart {

/// The groups' midpoints. An open group is taken to be as wide as its neighbour.
inline std::vector<double> midpoint_scores(const std::vector<double>& limits) {
    detail::require_gauge_limits("midpoint_scores", limits.data(), limits.size());
    detail::require(limits.size() >= 2, "midpoint_scores", "the number of gauge limits",
                    limits.size(),
                    "be at least 2: with one limit no group has a midpoint. Use unbiased scores");
    std::vector<double> scores{limits[0] - (limits[1] - limits[0]) / 2};
    for (std::size_t j = 1; j < limits.size(); ++j)
        scores.push_back((limits[j - 1] + limits[j]) / 2);
    scores.push_back(limits.back() + (limits.back() - limits[limits.size() - 2]) / 2);
    return scores;
}

/// Limits that sort units into groups, and a score for each group.
class gauge {
public:
    /// With midpoint scores.
    explicit gauge(const std::vector<double>& limits) : gauge(limits, midpoint_scores(limits)) {}

    /// With a score a group, none below the one before it.
    gauge(std::vector<double> limits, std::vector<double> scores)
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
    const std::vector<double>& limits() const { return limits_; }

    /// A score for each group, in order.
    const std::vector<double>& scores() const { return scores_; }

    /// The number of groups.
    std::size_t groups() const { return scores_.size(); }

    /// The group of a unit with this value, counted from 0. A value on a limit is in the lower
    /// group.
    std::size_t group_of(double value) const {
        detail::require_finite("gauge::group_of", "value", value);
        return static_cast<std::size_t>(std::lower_bound(limits_.begin(), limits_.end(), value) -
                                        limits_.begin());
    }

    /// The score of a unit with this value.
    double score_of(double value) const { return scores_[group_of(value)]; }

    /// The mean score of a sample with these counts per group: the value to chart.
    double mean_score(const std::vector<std::size_t>& counts) const {
        detail::require(counts.size() == groups(), "gauge::mean_score", "the number of counts",
                        counts.size(), "equal the number of groups");
        double sum = 0;
        double units = 0;
        for (std::size_t j = 0; j < groups(); ++j) {
            detail::require(counts[j] <= std::size_t{1} << 30U, "gauge::mean_score", "count",
                            static_cast<std::ptrdiff_t>(counts[j]), "be between 0 and 2^30");
            sum += static_cast<double>(counts[j]) * (scores_[j] - scores_[0]);
            units += static_cast<double>(counts[j]);
        }
        detail::require(units > 0, "gauge::mean_score", "the sum of the counts", units,
                        "be positive");
        return scores_[0] + sum / units;
    }

private:
    std::vector<double> limits_;
    std::vector<double> scores_;
};

/// What is read from a gauge.
enum class gauge_input {
    values,  ///< a measurement a unit, to be sorted into the groups
    groups,  ///< a group's number a unit, from 1
    counts,  ///< the units in each group in turn; several such rows add up
};

/// Replaces what was read by the groups' scores, each with its count of units.
class gauge_scores {
public:
    /// For this gauge, read in this way.
    explicit gauge_scores(gauge sorter, gauge_input input = gauge_input::values)
        : gauge_(std::move(sorter)), input_(input) {}

    /// Replaces what was read by the scores and their counts.
    /// @throws std::invalid_argument for a group or a count that is not a whole number in range.
    void operator()(sample& subgroup) const {
        const std::size_t groups = gauge_.groups();
        if (subgroup.summary || !subgroup.counts.empty())
            detail::fail("gauge_scores", "a gauge needs the units themselves, not their mean");
        if (input_ == gauge_input::counts && subgroup.values.size() % groups != 0)
            detail::reject("gauge_scores", "the number of counts", subgroup.values.size(),
                           "be a multiple of the number of groups, " + detail::text(groups));
        subgroup.counts.assign(groups, 0);
        for (std::size_t i = 0; i < subgroup.values.size(); ++i) {
            const double value = subgroup.values[i];
            if (detail::is_nan(value)) continue;
            if (input_ == gauge_input::values)
                ++subgroup.counts[gauge_.group_of(value)];
            else if (input_ == gauge_input::groups)
                ++subgroup.counts[whole("group", value, 1, static_cast<double>(groups)) - 1];
            else
                subgroup.counts[i % groups] += whole("count", value, 0, 1e9);
        }
        subgroup.values = gauge_.scores();
    }

private:
    static std::size_t whole(const char* argument, double value, double least, double most) {
        if (!(value >= least && value <= most && value == std::floor(value)))
            detail::reject(
                "gauge_scores", argument, value,
                "be a whole number from " + detail::text(least) + " to " + detail::text(most));
        return static_cast<std::size_t>(value);
    }

    gauge gauge_;
    gauge_input input_;
};

/// Where a gauge's scores come from: a function in scores.hpp, or the user.
enum class gauge_scoring {
    midpoint,     ///< by `midpoint_scores`
    unbiased,     ///< by `unbiased_scores`
    conditional,  ///< by `conditional_scores`
    given,        ///< from the user
};

/// Whose mean and standard deviation a gauge chart's limits are drawn from: the scores' own, or
/// the measured process's.
enum class gauge_centre {
    scores,    ///< those of the scores
    measured,  ///< those of the process behind them
};

/// Asks `fit` for a chart of units that are sorted by a step gauge. It estimates a normal process
/// by maximum likelihood from the groups' counts, scores the gauge, and designs the limit. The
/// guarantee allows for the errors of the estimates, and `known` takes them to be exact. The fit is
/// refused if the counts do not determine the mean and sigma, or if the limits could never be
/// reached.
struct gauged {
    /// Between the groups, strictly increasing, in the readings' units.
    std::vector<double> limits{};
    gauge_scoring scoring = gauge_scoring::midpoint;  ///< where the scores come from
    std::vector<double> scores{};  ///< given; or else filled in by `fit` or `scored`
    double score_shift = 0.5;      ///< in sigmas, for unbiased scores
    /// Whose mean and sigma set the chart's limits.
    gauge_centre centre = gauge_centre::scores;
    gauge_input input = gauge_input::values;  ///< what the numbers in a subgroup are
};

}  // namespace ewmachart

namespace ewmachart::detail {

template <>
inline constexpr const char* word_list<gauge_input> = "values groups counts";
template <>
inline constexpr const char* word_list<gauge_centre> = "scores process";
template <>
inline constexpr const char* word_list<gauge_scoring> = "midpoint unbiased conditional given";

inline std::vector<remedy> settings_of(const gauged& /*asked*/) {
    return {{"gauge"}};
}

inline void add_parts(const gauged& kind, const chart& /*c*/, std::vector<any_step>& steps,
                      monitor_parts& /*parts*/) {
    steps.emplace_back(gauge_scores(gauge(kind.limits, kind.scores), kind.input));
}

template <>
inline constexpr saved_place saved_under<gauged>{"gauge", true};

EWMACHART_DETAIL_RECORD(gauged, limits, scores, scoring, centre, input);
}  // namespace ewmachart::detail
