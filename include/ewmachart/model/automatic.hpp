// The kind of chart that assumes least.
#pragma once

#include <ewmachart/chart/detail/adaptive_step.hpp>
#include <ewmachart/chart/raw_monitor.hpp>

#include <vector>

namespace ewmachart {

/// Asks `fit` for the chart that assumes least, for data about which nothing is known.
struct automatic {};

/// That kind, fitted. It plots the normal scores of ranked forecast errors.
struct adaptive {
    adaptation form{};             ///< what is done before the forecast, and after the ranking
    autoregression series{};       ///< of the readings once they are prepared
    rank_table errors{};           ///< of the baseline's forecast errors
    std::vector<double> memory{};  ///< of the step, at the end of the baseline
    double median = 0;             ///< of the baseline's readings, or of its subgroups' means
    /// The mean's limit was multiplied by this, for the dependence left in the baseline's scores.
    double widening = 1;
    double spread_widening = 1;  ///< the same for the spread's limit
};

namespace detail {

/// The share of a step in the transformed readings that the errors hold at each point after it.
inline std::vector<double> step_response_of(const adaptive& kind) {
    const adaptation& form = kind.form;
    const std::vector<double>& coefficients = kind.series.coefficients;
    // The level has covered 95% of its way after 3 / lambda points, and is then taken as there.
    constexpr double time_constants = 3, longest = 100;
    const auto settling = static_cast<std::size_t>(
        form.level_share > 0 ? min_of(time_constants / form.level_lambda, longest) : 0);
    std::vector<double> prepared(settling + coefficients.size() + 1, 1 - form.level_share);
    for (std::size_t t = 0; t < settling; ++t)
        prepared[t] += form.level_share * std::pow(1 - form.level_lambda, static_cast<double>(t));
    std::vector<double> response = prepared;
    for (std::size_t t = 0; t < response.size(); ++t)
        for (std::size_t j = 0; j < min_of(t, coefficients.size()); ++j)
            response[t] -= coefficients[j] * prepared[t - 1 - j];
    return response;
}

}  // namespace detail

/// Appends the kind's step.
inline void add_steps(const adaptive& kind, std::vector<any_step>& steps) {
    steps.emplace_back(detail::adaptive_step(kind.form, kind.series, kind.errors, kind.memory));
}

/// A step in the process fades in the scores, so its level is that of the readings.
inline void add_parts(const adaptive& kind, monitor_parts& parts) {
    parts.level_of_readings = true;
    parts.step_response = detail::step_response_of(kind);
}

}  // namespace ewmachart
