// What the automatic chart does before and after it ranks its forecast errors.
#pragma once

#include <algorithm>
#include <cmath>

namespace ewmachart {

/// Found by `fit` from the baseline. The defaults change nothing.
struct adaptation {
    /// Whether a reading that equals the last one is passed over, as one that was merely held.
    bool held = false;
    /// Coarse readings are jittered evenly over this width, by a fixed sequence. A slight forecast
    /// would otherwise decide the ranks of all equal readings, and make their scores depend on it.
    double jitter = 0;
    /// Readings are transformed to asinh((x - pivot) / width), which is a logarithm far from the
    /// pivot and linear near it.
    double pivot = 0;
    double width = 0;  ///< 0 for no transform
    /// An EWMA of the transformed readings, with this lambda, follows a level that wanders.
    double level_lambda = 0;
    double level_share = 0;   ///< of that EWMA's offset, which is taken from each reading
    double level_centre = 0;  ///< from which the offset is measured
    /// Each score is divided by a local sigma, whose square is this constant plus a multiple of the
    /// amount by which the recent scores' variance exceeds 1.
    double steady_variance = 1;
    double recent_weight = 0;  ///< that multiple

    /// A reading on the scale on which it is forecast.
    double transformed(double reading) const {
        constexpr double largest = 1e300;
        return width > 0 ? std::asinh(std::clamp((reading - pivot) / width, -largest, largest))
                         : reading;
    }
};

}  // namespace ewmachart
