// The choice of Phase I estimators, and what they report.
#pragma once

#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/detail/check.hpp>

#include <concepts>
#include <cstddef>
#include <vector>

namespace ewmachart {

enum class location {
    mean,         ///< the grand mean
    median,       ///< of the subgroup means
    changepoint,  ///< the mean of the longer side of a significant change
    screened,     ///< the mean of the subgroups that pass a Phase I EWMA chart
};

enum class scale {
    /// The biweight with screening; else sd for batches, the moving range for individuals, and
    /// pooled for subgroups.
    automatic,
    pooled,           ///< the root of the pooled variance within subgroups
    pooled_unbiased,  ///< that, over c4
    range,            ///< the mean of range / d2
    sbar,             ///< the mean of s / c4
    biweight,         ///< Tatum's, which resists outliers
    moving_range,     ///< the mean moving range of consecutive values, over d2
    sd,               ///< s / c4 of all values as one sample
};

enum class variation {
    within,  ///< all variation is between single values
    batch,   ///< subgroups share a random effect: estimators see each as one value, its mean
};

/// For `location::screened`.
struct screening_rule {
    double lambda = 0.6;
    location start = location::median;  ///< the Phase I chart's centre: median or mean
    double limit = 0;                   ///< 0: computed from `estimator::false_alarm_rate`
};

/// What the false-alarm rate of the changepoint test is a share of.
enum class changepoint_rate {
    subgroups,  ///< clean subgroups set aside, as in the paper's tables
    baselines,  ///< clean baselines in which a change is found
};

/// For `location::changepoint`.
struct changepoint_rule {
    changepoint_rate rate = changepoint_rate::subgroups;
    bool recursive = false;  ///< search each side again, and keep all stretches at the main level
    double threshold = 0;    ///< 0: computed from `estimator::false_alarm_rate`
};

struct estimator {
    ewmachart::location location = location::mean;
    ewmachart::scale scale = scale::automatic;
    variation model = variation::within;
    bool screen_values = false;      ///< also set aside single values far from the mean
    double false_alarm_rate = 0.01;  ///< the share of clean data that each screen sets aside
    screening_rule screening{};
    changepoint_rule changepoint{};
};

/// Simulated for a baseline's own shape, from a fixed seed. Those not needed are 0.
struct estimator_constants {
    double biweight = 0;  ///< E[S] / sigma
    double screening_limit = 0;
    double changepoint_threshold = 0;
    double value_limit = 0;     ///< in sigmas
    double biweight_error = 0;  ///< the standard error of `biweight`
};

enum class exclusion_cause { above_limit, below_limit, other_level, all_values_outlying };

/// A subgroup that was set aside. Positions count from 0, empty subgroups included.
struct exclusion {
    std::size_t subgroup = 0;
    exclusion_cause cause = exclusion_cause::above_limit;
};

/// A single value that was set aside.
struct value_position {
    std::size_t subgroup = 0;
    std::size_t place = 0;
};

template <std::floating_point Real>
struct basic_estimate_result {
    Real mean = 0;
    Real sigma = 0;  ///< of one value; of one batch mean under `variation::batch`
    ewmachart::scale scale = scale::automatic;  ///< the one that was used
    estimator_constants constants{};
    std::vector<exclusion> excluded{};
    std::vector<value_position> excluded_values{};
    /// The Phase I chart, a point a subgroup that is not empty; `index` is its position plus one.
    std::vector<basic_point<Real>> screening_chart{};
    /// The standardised likelihood ratio of a change after each subgroup; 0 where not tested.
    std::vector<Real> changepoint_statistic{};
    std::vector<std::size_t> changepoints{};  ///< the first subgroup of each new stretch
};
using estimate_result = basic_estimate_result<double>;

namespace detail {

inline void check(const char* function, const estimator& e) {
    require(e.false_alarm_rate >= 1e-3 && e.false_alarm_rate <= 0.2, function, "false_alarm_rate",
            e.false_alarm_rate, "be between 0.001 and 0.2");
    require(e.screening.lambda > 0 && e.screening.lambda <= 1, function, "screening lambda",
            e.screening.lambda, "be in (0, 1]");
    require_not_negative(function, "screening limit", e.screening.limit);
    require_not_negative(function, "changepoint threshold", e.changepoint.threshold);
    require(e.screening.start == location::mean || e.screening.start == location::median, function,
            "screening start", static_cast<int>(e.screening.start), "be the mean or the median");
}

}  // namespace detail
}  // namespace ewmachart
