// Measurement error (Maravelakis, Panaretos and Psarakis, 2004), and the step that averages
// repeated readings.
#pragma once

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/chart/step.hpp>

namespace ewmachart {

/// A reading is intercept + slope x + error, and the error's variance is
/// error_variance + variance_slope mean. A unit's value is the mean of `repeats` readings.
struct instrument {
    double intercept = 0;       ///< A, in the readings' units
    double slope = 1;           ///< B; it must not be 0
    double error_variance = 0;  ///< C, in the square of the readings' units
    /// D, by which the error's variance grows with the process's mean.
    double variance_slope = 0;
    std::size_t repeats = 1;  ///< readings of each unit, which are averaged
    /// Whether the error's variance moves with a shifted mean. The paper keeps it in control.
    bool variance_follows_mean = false;

    /// Compares every member.
    friend bool operator==(const instrument&, const instrument&) = default;
};

}  // namespace ewmachart

namespace ewmachart::detail {

inline void check(const char* function, const instrument& device) {
    require_finite(function, "intercept", device.intercept);
    require(device.slope != 0 && is_finite(device.slope), function, "slope", device.slope,
            "be finite and not zero: readings would say nothing about the process");
    require_not_negative(function, "error_variance", device.error_variance);
    require_finite(function, "variance_slope", device.variance_slope);
    require_size(function, "repeats", device.repeats, 1);
}

/// The standard deviation of the error in a unit's value, when the true mean is `level`.
inline double unit_error(const instrument& device, double level) {
    const double variance = device.error_variance + device.variance_slope * level;
    require_not_negative("instrument", "error_variance + variance_slope * mean", variance);
    return std::sqrt(variance / static_cast<double>(device.repeats));
}

}  // namespace ewmachart::detail

namespace ewmachart {

/// The process as the instrument shows it, in the readings' units: the one to draw limits for.
/// @param truth the process itself
/// @param device the instrument that reads it
inline process measured_process(const process& truth, const instrument& device) {
    detail::check("measured_process", truth);
    detail::check("measured_process", device);
    const process shown{
        device.intercept + device.slope * truth.mean,
        std::hypot(device.slope * truth.sigma, detail::unit_error(device, truth.mean)), truth.size,
        std::abs(device.slope) * truth.between_sigma};
    detail::check("measured_process", shown);
    return shown;
}

/// The process behind one that is `shown` by the instrument, such as one fitted to a baseline of
/// readings. It is the inverse of `measured_process`.
/// @throws std::domain_error if the instrument's error alone explains all of the variance.
inline process true_process(const process& shown, const instrument& device) {
    detail::check("true_process", shown);
    detail::check("true_process", device);
    const double mean = (shown.mean - device.intercept) / device.slope;
    const double error = detail::unit_error(device, mean);
    const double within = (shown.sigma - error) * (shown.sigma + error);
    const double size = static_cast<double>(shown.size);
    const double between =
        shown.between_sigma * shown.between_sigma + (within < 0 ? within / size : 0);
    if (!(within > 0 || between > 0))
        detail::fail("true_process",
                     "the instrument's error (sd " + detail::text(error) +
                         " a unit) is no less than all the variation measured (sd " +
                         detail::text(shown.standard_error() * std::sqrt(size)) +
                         "), which leaves none for the process");
    const double gain = std::abs(device.slope);
    return {mean, within > 0 ? std::sqrt(within) / gain : 0, shown.size, std::sqrt(between) / gain};
}

/// A change of the true process, in its own standard errors, as the chart of readings sees it.
inline normal_shift measured_shift(const process& truth, const instrument& device,
                                   const normal_shift& change) {
    detail::check("measured_shift", change);
    const double unit = measured_process(truth, device).standard_error();
    const double true_unit = truth.standard_error();
    const double level = truth.mean + (device.variance_follows_mean ? change.mean * true_unit : 0);
    const double error =
        detail::unit_error(device, level) / std::sqrt(static_cast<double>(truth.size));
    const bool same_spread = change.sd_ratio == 1 && level == truth.mean;
    return {device.slope * change.mean * true_unit / unit,
            same_spread ? 1 : std::hypot(device.slope * change.sd_ratio * true_unit, error) / unit};
}

/// Replaces each `repeats` consecutive readings by their mean: one unit's value.
struct repeated_readings {
    std::size_t repeats = 1;  ///< at least 1

    /// Only an unfinished sample may stop in the middle of a unit. A summary is of units already.
    void operator()(sample& subgroup) const {
        detail::require_size("repeated_readings", "repeats", repeats, 1);
        if (subgroup.summary) return;
        auto& values = subgroup.values;
        if (!subgroup.counts.empty())
            detail::fail("repeated_readings",
                         "counted values have no order, so they form no units");
        if (values.size() % repeats != 0 && !subgroup.unfinished)
            detail::reject("repeated_readings", "the number of readings", values.size(),
                           "be a whole number of units of " + detail::text(repeats));
        std::size_t units = 0;
        for (std::size_t first = 0; first < values.size(); first += repeats) {
            const plotted_value unit = detail::mean_present(
                &values[first], detail::min_of(repeats, values.size() - first));
            if (unit.size > 0) values[units++] = unit.mean;
        }
        values.resize(units);
    }
};

}  // namespace ewmachart
