// Measures of the dependence that is left in a baseline's plotted values.
#pragma once

#include <ewmachart/detail/special.hpp>
#include <ewmachart/phase1/subgroups.hpp>
#include <ewmachart/phase1/warning.hpp>

#include <optional>
#include <vector>

namespace ewmachart::detail {

/// The means of the subgroups that are not empty.
inline std::vector<double> means_present(const subgroups& data) {
    std::vector<double> means;
    for (std::size_t t = 0; t < data.count(); ++t)
        if (data.size(t) > 0) means.push_back(data.mean(t));
    return means;
}

/// The values about their mean, over their root mean square. All are 0 if they are equal.
inline std::vector<double> in_own_units(std::vector<double> values) {
    tally<double> all;
    for (const double value : values) all.add(value);
    const double scale = all.squares > 0 ? std::sqrt(all.count / all.squares) : 0;
    for (double& value : values) value = (value - all.mean) * scale;
    return values;
}

inline std::vector<double> squares_of(std::vector<double> values) {
    for (double& value : values) value *= value;
    return values;
}

/// The mean of a series' autocorrelations, weighted as an EWMA with this lambda weighs its lags.
/// The EWMA's variance is 1 + 2 (1 - lambda) / lambda times this, over that for independent values.
inline double weighted_autocorrelation(const std::vector<double>& series, double lambda) {
    double smoothed = 0;
    double products = 1;  // centring lowers the sum by this much
    for (const double value : in_own_units(series)) {
        products += value * smoothed;
        smoothed += lambda * (value - smoothed);
    }
    return products / static_cast<double>(series.size());
}

/// The standard deviation of the normal law whose tails are as heavy as those of the series' EWMA,
/// over that for independent values. It matches their moment generating functions at two standard
/// deviations: further out, the estimate would rest on a few points.
inline double ewma_tail_ratio(const std::vector<double>& series, double lambda) {
    constexpr double at = 2;
    const double scale = at / std::sqrt(lambda / (2 - lambda));
    double smoothed = 0;
    double sum = 0;
    for (const double value : in_own_units(series))
        sum += std::cosh(scale * (smoothed += lambda * (value - smoothed)));
    return std::sqrt(2 * std::log(sum / static_cast<double>(series.size()))) / at;
}

inline constexpr double leftover_rate = 0.002;

inline constexpr std::size_t fewest_for_dependence = 50;  // fewer values show none of these faults

/// Standardised, and held within three sigmas, so that two wild values do not pass for a burst.
inline std::vector<double> winsorised(const std::vector<double>& plotted) {
    constexpr double widest = 3;
    std::vector<double> values = in_own_units(plotted);
    for (double& value : values) value = std::clamp(value, -widest, widest);
    return values;
}

/// Tests plotted values for bursts of variance and for slow wander, each at this level.
inline std::optional<baseline_warning> leftover_dependence(const std::vector<double>& plotted,
                                                           double rate = leftover_rate) {
    if (plotted.size() < fewest_for_dependence) return std::nullopt;
    const std::vector<double> values = winsorised(plotted);
    const auto n = static_cast<double>(values.size());
    const double normal_quantile = normal_tail_inverse(rate);
    // Each statistic is skewed in a short series. `skew` is the simulated correction for that.
    const auto exceeds = [&](const std::vector<double>& series, double lambda, double skew) {
        return weighted_autocorrelation(series, lambda) >
               (normal_quantile + skew / std::sqrt(n)) * std::sqrt(lambda / (2 - lambda) / n);
    };
    const std::string harm = ", which brings more false alarms than promised";
    constexpr double burst_lambda = 0.25, wander_lambda = 0.05;
    constexpr double burst_skew = 10, wander_skew = 5;
    if (exceeds(squares_of(values), burst_lambda, burst_skew))
        return {{concern::unsteady_variance, "the baseline's variance comes in bursts" + harm}};
    if (exceeds(values, wander_lambda, wander_skew))
        return {{concern::slow_variation, "the baseline's level wanders slowly" + harm}};
    return std::nullopt;
}

}  // namespace ewmachart::detail
