// The charts that can run beside the EWMA of the mean, as values.
#pragma once

#include <ewmachart/chart/chart.hpp>

#include <optional>
#include <vector>

namespace ewmachart {

/// An EWMA of s^2 / sigma^2 that starts at 1, and if it is one-sided is held there. Its limits are
/// 1 +- L sqrt(lambda / (2 - lambda)) sqrt(2 / df), on df = size - 1 degrees of freedom.
struct spread_chart {
    double lambda = 0.2;  ///< the weight of the newest variance, in (0, 1]
    double limit = 3;     ///< L; of the upper limit, if there are two
    /// With 1, the chart plots each mean's squared deviation from the centre, on one degree of
    /// freedom. `fit` fills it in.
    std::size_t size = 1;
    sidedness sides = sidedness::upper;  ///< which limits there are
    double lower_limit = 0;  ///< the lower L of a two-sided chart; 0: the same as the upper

    /// Compares every member.
    friend bool operator==(const spread_chart&, const spread_chart&) = default;
};

/// Which charts may signal.
enum class watch {
    mean,    ///< the EWMA of the mean
    spread,  ///< the EWMA of the variance
    both,    ///< either of them
};

/// A limit on single plotted values beside the EWMA of the mean, on the same sides. It catches a
/// spike or a very large shift at once.
struct shewhart_chart {
    double limit = 0;  ///< K, in standard errors. A design keeps it, unless it is 0.
    /// Of the false alarms, if K is designed. For known parameters and an ARL of 370 the default
    /// gives about the customary K of 3.5.
    double share = 0.2;

    /// Compares every member.
    friend bool operator==(const shewhart_chart&, const shewhart_chart&) = default;
};

/// Charts of the same subgroups. A signal from any of them ends a run.
struct chart_pair {
    chart mean{};                 ///< the EWMA of the mean
    spread_chart spread{};        ///< the EWMA of the variance
    watch watched = watch::both;  ///< which of those two may signal
    double spread_share = 0.5;    ///< of the false alarms, in a design
    /// A design keeps a limit that is given, and leaves the other what false alarms remain.
    bool mean_given = false;
    bool spread_given = false;                 ///< a design keeps the spread's limits
    std::optional<shewhart_chart> shewhart{};  ///< needs the mean to be watched

    /// Whether the EWMA of the mean is the only chart that is watched.
    bool is_single() const { return watched == watch::mean && !shewhart; }

    /// The charts of the plotted value itself that are watched. A Shewhart chart is one with
    /// lambda 1.
    std::vector<chart> mean_charts() const {
        std::vector<chart> all(watched == watch::spread ? 0 : 1, mean);
        if (shewhart) all.push_back({.lambda = 1, .limit = shewhart->limit, .sides = mean.sides});
        return all;
    }

    /// Whether every limit is given, so that there is nothing to design.
    bool is_given() const {
        return (mean_given || watched == watch::spread) &&
               (spread_given || watched == watch::mean) && (!shewhart || shewhart->limit > 0);
    }
};

/// The EWMA of the mean with a Shewhart limit of K beside it, or with one that is to be designed.
inline chart_pair with_shewhart(const chart& mean = {}, double limit = 0) {
    return {.mean = mean, .watched = watch::mean, .shewhart = shewhart_chart{limit}};
}

/// A `spread_chart` or a `chart_pair`.
template <class Form>
concept spread_form = std::same_as<Form, spread_chart> || std::same_as<Form, chart_pair>;

}  // namespace ewmachart

namespace ewmachart::detail {

inline double spread_df(const spread_chart& c) {
    return static_cast<double>(max_of<std::size_t>(c.size, 2) - 1);
}

/// The statistic's long-run standard deviation in control: the unit of L.
inline double spread_unit(const spread_chart& c) {
    return statistic_sd(c.lambda) * std::sqrt(2 / spread_df(c));
}

inline double lower_factor(const spread_chart& c) {
    return c.sides == sidedness::two && c.lower_limit > 0 ? c.lower_limit : c.limit;
}

/// Checks all but the limits.
inline void check_form(const char* function, const spread_chart& c) {
    require(c.lambda > 0 && c.lambda <= 1, function, "the spread chart's lambda", c.lambda,
            "be in (0, 1]");
    require(c.size >= 1 && c.size <= 1'000'000, function, "the spread chart's size",
            static_cast<std::ptrdiff_t>(c.size), "be between 1 and 1e6");
}

inline void check(const char* function, const spread_chart& c) {
    check_form(function, c);
    require_positive(function, "the spread chart's limit", c.limit);
    require_not_negative(function, "the spread chart's lower_limit", c.lower_limit);
    if (c.sides != sidedness::upper && !(lower_factor(c) * spread_unit(c) < 1))
        reject(function, "the spread chart's lower L", lower_factor(c),
               "be below " + text(static_cast<float>(1 / spread_unit(c))) +
                   ", or the limit is below zero, where no variance can go");
}

inline chart_pair as_pair(const chart& c) {
    return {.mean = c, .watched = watch::mean};
}

inline chart_pair as_pair(const spread_chart& c) {
    return {{c.lambda}, c, watch::spread};
}

inline chart_pair as_pair(const chart_pair& c) {
    return c;
}

/// With `designs`, a K of 0 is one that is still to be found.
inline void check_shewhart(const char* function, const chart_pair& c, bool designs) {
    if (!c.shewhart) return;
    if (c.watched == watch::spread)
        fail(function,
             "a Shewhart limit goes beside the EWMA of the mean, so the mean must be watched");
    if (!designs || c.shewhart->limit != 0)
        require_positive(function, "the Shewhart limit", c.shewhart->limit);
    require_probability(function, "the Shewhart limit's share", c.shewhart->share);
}

}  // namespace ewmachart::detail
