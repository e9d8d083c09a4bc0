// Limits in the readings' own units, for changes that are too large for ranks to show.
#pragma once

#include <ewmachart/detail/numbers.hpp>

#include <algorithm>
#include <vector>

namespace ewmachart {

/// What a `range_band` watches in each subgroup.
enum class range_of {
    readings,  ///< each single reading
    means,     ///< the subgroup's mean
    widths,  ///< the distance between its lowest and highest readings, against an upper limit only
    moves,   ///< the distance of its mean from the one before, against an upper limit only
};

/// The extremes that an EWMA reached in the baseline.
struct range_band {
    range_of what = range_of::means;  ///< what the EWMA is of
    double lambda = 1;                ///< its weight; 1 for the values themselves
    double low = 0;                   ///< its smallest value
    double high = 0;                  ///< its largest value
    double fewest = 0;                ///< it is watched once its range is from this many subgroups

    /// Whether it watches the spread, and not the level.
    bool is_spread() const { return what == range_of::widths || what == range_of::moves; }
};

/// A signal comes from any statistic that leaves its baseline range, once that is widened.
struct range_limits {
    std::vector<range_band> bands{};  ///< those of single values first
    double centre = 0;          ///< the baseline's mean, at which each EWMA of the means starts
    double subgroups = 0;       ///< in the baseline
    double arl = 3700;          ///< between false alarms from these limits alone
    double learned_arl = 3700;  ///< the same, for the part of a range that has been learned since

    /// The factor by which the ranges are widened, once they have `learned` from this many further
    /// subgroups.
    double widening(double learned = 0) const {
        // In nine baselines of ten, the chance of a new extreme is below ln(10) / n. If the tails
        // are no heavier than those of Student's t on 3 degrees of freedom, widening the range
        // divides that chance by the cube of the factor.
        constexpr double log_ten = 2.3;
        // Several statistics share the false alarms, and even light tails pass a closer limit too
        // often.
        constexpr double least = 1.2;
        return detail::max_of(std::cbrt(log_ten / (subgroups / arl + learned / learned_arl)),
                              least);
    }

    /// The lower and upper limits of a band, which is widened about its middle by that factor.
    std::pair<double, double> limits_of(const range_band& band, double factor) const {
        // An average of distances is far steadier than an extreme value.
        if (band.is_spread()) return {0, band.high * std::sqrt(factor)};
        // A short baseline shows little of a long tail. From a factor of 2 to one of 3, the longer
        // side therefore comes to be widened about the centre instead. The single readings of
        // subgroups are more numerous, and need only half of that.
        const double half = (band.high - band.low) / 2;
        const double weight = band.what == range_of::readings ? 0.5 : 1;
        const double skew = weight * std::clamp(factor - 2, 0.0, 1.0) * (band.low + half - centre);
        return {band.low - (factor - 1) * (half - detail::min_of(skew, 0.0)),
                band.high + (factor - 1) * (half + detail::max_of(skew, 0.0))};
    }

    /// Whether the baseline was constant, so that any other value signals.
    bool is_exact() const { return bands.at(0).low == bands[0].high; }
};

}  // namespace ewmachart
