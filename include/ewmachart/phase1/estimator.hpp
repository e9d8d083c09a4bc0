// The choice of Phase I estimators and of their simulations, and what the estimators and the checks
// of a baseline report.
#pragma once

#include <ewmachart/phase1/subgroups.hpp>

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>

#include <functional>

namespace ewmachart {

/// Results depend on the seed and the replications, never on the threads.
struct simulation {
    std::size_t replications = 0;  ///< 0: the function's own default
    /// The same seed gives the same results, on any number of threads.
    std::uint64_t seed = 1;
    std::size_t threads = 0;  ///< 0: one a core
    /// Called with the share done, by one thread at a time.
    std::function<void(double)> progress{};
};

/// The same numbers with every standard library.
using random_engine = boost::random::mt19937_64;

/// A simulated figure.
struct simulated_value {
    double value = 0;           ///< the estimate
    double standard_error = 0;  ///< its Monte Carlo standard error
};

/// How the mean is estimated.
enum class location {
    mean,         ///< the grand mean
    median,       ///< of the subgroup means
    changepoint,  ///< the mean of the longer side of a significant change
    screened,     ///< the mean of the subgroups that pass a Phase I EWMA chart
};

/// How sigma is estimated.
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
    /// The mean moving range of consecutive subgroup means, each range scaled for its two sizes:
    /// for means that come with no s.
    moving_means,
};

/// Where the variation of a stable process lies.
enum class variation {
    within,  ///< all variation is between single values
    batch,   ///< subgroups share a random effect: estimators see each as one value, its mean
};

/// For `location::screened`.
struct screening_rule {
    double lambda = 0.6;                ///< the weight of the Phase I chart
    location start = location::median;  ///< the Phase I chart's centre: median or mean
    double limit = 0;                   ///< 0: computed from `estimator::false_alarm_rate`
};

// GCC's -Wshadow takes the scoped name below for the type `subgroups`.
#if defined(__GNUC__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wshadow"
#endif
/// What the false-alarm rate of the changepoint test is a share of.
enum class changepoint_rate {
    subgroups,  ///< clean subgroups set aside, as in the paper's tables
    baselines,  ///< clean baselines in which a change is found
};
#if defined(__GNUC__)
#pragma GCC diagnostic pop
#endif

/// For `location::changepoint`.
struct changepoint_rule {
    /// What `estimator::false_alarm_rate` is a share of.
    changepoint_rate rate = changepoint_rate::subgroups;
    bool recursive = false;  ///< search each side again, and keep all stretches at the main level
    double threshold = 0;    ///< 0: computed from `estimator::false_alarm_rate`
};

/// All the choices that turn a baseline into a mean and a sigma.
struct estimator {
    ewmachart::location location = location::mean;  ///< how the mean is estimated
    ewmachart::scale scale = scale::automatic;      ///< how sigma is estimated
    variation model = variation::within;            ///< whether subgroups share a random effect
    bool screen_values = false;      ///< also set aside single values far from the mean
    double false_alarm_rate = 0.01;  ///< the share of clean data that each screen sets aside
    screening_rule screening{};      ///< for `location::screened`
    changepoint_rule changepoint{};  ///< for `location::changepoint`
};

/// Simulated for a baseline's own shape, from a fixed seed. Those not needed are 0.
struct estimator_constants {
    double biweight = 0;               ///< E[S] / sigma
    double screening_limit = 0;        ///< the L of the Phase I chart
    double changepoint_threshold = 0;  ///< of the standardised likelihood ratio
    double value_limit = 0;            ///< in sigmas
    double biweight_error = 0;         ///< the standard error of `biweight`
};

/// Why a subgroup was set aside.
enum class exclusion_cause {
    above_limit,          ///< above the upper limit of the Phase I chart
    below_limit,          ///< below its lower limit
    other_level,          ///< on the other side of a changepoint
    all_values_outlying,  ///< each of its values was screened out
    chosen,               ///< the user left it out
};

/// A subgroup that was set aside. Positions count from 0, empty subgroups included.
struct exclusion {
    std::size_t subgroup = 0;                              ///< its position
    exclusion_cause cause = exclusion_cause::above_limit;  ///< why it was set aside
};

/// A single value that was set aside.
struct value_position {
    std::size_t subgroup = 0;  ///< the position of its subgroup, from 0
    std::size_t place = 0;     ///< its position in that subgroup, from 0
};

/// The result of `estimate`.
struct estimate_result {
    double mean = 0;   ///< in the readings' units
    double sigma = 0;  ///< of one value; of one batch mean under `variation::batch`
    ewmachart::scale scale = scale::automatic;  ///< the one that was used
    estimator_constants constants{};            ///< those that the estimator used
    std::vector<exclusion> excluded{};          ///< the subgroups that were set aside
    /// The single values that were set aside.
    std::vector<value_position> excluded_values{};
    /// The Phase I chart, a point a subgroup that is not empty; `index` is its position plus one.
    std::vector<point> screening_chart{};
    /// The standardised likelihood ratio of a change after each subgroup; 0 where not tested.
    std::vector<double> changepoint_statistic{};
    std::vector<std::size_t> changepoints{};  ///< the first subgroup of each new stretch
};

/// A user's own estimator: a copyable callable from subgroups to anything with `mean` and `sigma`,
/// such as a `process`. It must follow shifts and rescalings of the data. Each thread calls its own
/// copy, and empty subgroups are left out. A sigma of 0 means "no chart from this
/// one".
template <class Estimator>
concept custom_estimator =
    std::copy_constructible<Estimator> && requires(Estimator& estimate, const subgroups& data) {
        { estimate(data).mean } -> std::convertible_to<double>;
        { estimate(data).sigma } -> std::convertible_to<double>;
    };

/// A `custom_estimator` as a value.
using own_estimator = std::function<process(const subgroups&)>;

}  // namespace ewmachart

namespace ewmachart::detail {

template <custom_estimator Estimator>
own_estimator as_own(Estimator estimate) {
    return [estimate](const subgroups& data) mutable {
        const auto found = estimate(data);
        return process{found.mean, found.sigma};
    };
}

}  // namespace ewmachart::detail

namespace ewmachart {

/// What a warning is about.
enum class concern {
    outlying_subgroup,           ///< one subgroup's mean lies far from the others
    outlying_value,              ///< one value lies far from the rest of its subgroup
    step_change,                 ///< the mean changes within the baseline
    autocorrelation,             ///< consecutive means are positively correlated
    between_subgroup_variation,  ///< means vary more than the values within subgroups explain
    unequal_batches,             ///< means of different sizes are charted as if alike
    non_normal,                  ///< skewed or heavy-tailed
    short_baseline,              ///< the guarantee was measured to fall short at this length
    wandering,                   ///< a chart of forecast errors will miss slow drifts
    other,                       ///< no check of the baseline: a note about the design
    unsteady_variance,           ///< the variance comes in bursts, or changes with the level
    slow_variation,   ///< the level wanders, too slowly for the lag-1 correlation to show it
    blind,            ///< the chart would miss a step as large as its baseline's range
    short_for_cycle,  ///< the baseline shows a cycle, but holds too few to allow for it
};

/// Whether a concern puts the guarantee in doubt.
constexpr bool casts_doubt(concern kind) {
    return kind != concern::unequal_batches && kind != concern::wandering &&
           kind != concern::other && kind != concern::blind && kind != concern::short_for_cycle;
}

/// A concern, and a sentence about it for people.
struct baseline_warning {
    concern kind = concern::outlying_subgroup;  ///< what it is about
    std::string message{};                      ///< a sentence in lower case, with no full stop
};

}  // namespace ewmachart
