// Measurement error (Maravelakis, Panaretos and Psarakis, 2004).
#pragma once

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/detail/check.hpp>
#include <ewmachart/model/detail/checks.hpp>
#include <ewmachart/model/detail/instrument_error.hpp>
#include <ewmachart/model/normal_shift.hpp>

namespace ewmachart {

/// A reading is intercept + slope x + error, and the error's variance is
/// error_variance + variance_slope mean. A unit's value is the mean of `repeats` readings.
template <std::floating_point Real>
struct basic_instrument {
    Real intercept = 0;       ///< A, in the readings' units
    Real slope = 1;           ///< B; it must not be 0
    Real error_variance = 0;  ///< C, in the square of the readings' units
    /// D, by which the error's variance grows with the process's mean.
    Real variance_slope = 0;
    std::size_t repeats = 1;  ///< readings of each unit, which are averaged
    /// Whether the error's variance moves with a shifted mean. The paper keeps it in control.
    bool variance_follows_mean = false;

    /// Compares every member.
    friend bool operator==(const basic_instrument&, const basic_instrument&) = default;
};

/// `basic_instrument` for doubles.
using instrument = basic_instrument<double>;

/// The process as the instrument shows it, in the readings' units: the one to draw limits for.
/// @param truth the process itself
/// @param device the instrument that reads it
template <std::floating_point Real>
basic_process<Real> measured_process(const basic_process<Real>& truth,
                                     const basic_instrument<Real>& device) {
    detail::check("measured_process", truth);
    detail::check("measured_process", device);
    const basic_process<Real> shown{
        device.intercept + device.slope * truth.mean,
        std::hypot(device.slope * truth.sigma, detail::unit_error(device, truth.mean)), truth.size,
        std::abs(device.slope) * truth.between_sigma};
    detail::check("measured_process", shown);
    return shown;
}

/// The process behind one that is `shown` by the instrument, such as one fitted to a baseline of
/// readings. It is the inverse of `measured_process`.
/// @throws std::domain_error if the instrument's error alone explains all of the variance.
template <std::floating_point Real>
basic_process<Real> true_process(const basic_process<Real>& shown,
                                 const basic_instrument<Real>& device) {
    detail::check("true_process", shown);
    detail::check("true_process", device);
    const Real mean = (shown.mean - device.intercept) / device.slope;
    const Real error = detail::unit_error(device, mean);
    const Real within = (shown.sigma - error) * (shown.sigma + error);
    const Real size = static_cast<Real>(shown.size);
    const Real between =
        shown.between_sigma * shown.between_sigma + (within < 0 ? within / size : 0);
    if (!(within > 0 || between > 0))
        detail::fail("true_process",
                     "the instrument's error (sd " + detail::text(error) +
                         " a unit) is no less than all the variation measured (sd " +
                         detail::text(shown.standard_error() * std::sqrt(size)) +
                         "), which leaves none for the process");
    const Real gain = std::abs(device.slope);
    return {mean, within > 0 ? std::sqrt(within) / gain : 0, shown.size, std::sqrt(between) / gain};
}

/// A change of the true process, in its own standard errors, as the chart of readings sees it.
template <std::floating_point Real>
basic_normal_shift<Real> measured_shift(const basic_process<Real>& truth,
                                        const basic_instrument<Real>& device,
                                        const basic_normal_shift<Real>& change) {
    detail::check("measured_shift", change);
    const Real unit = measured_process(truth, device).standard_error();
    const Real true_unit = truth.standard_error();
    const Real level = truth.mean + (device.variance_follows_mean ? change.mean * true_unit : 0);
    const Real error = detail::unit_error(device, level) / std::sqrt(static_cast<Real>(truth.size));
    const bool same_spread = change.sd_ratio == 1 && level == truth.mean;
    return {device.slope * change.mean * true_unit / unit,
            same_spread ? 1 : std::hypot(device.slope * change.sd_ratio * true_unit, error) / unit};
}

}  // namespace ewmachart
