// Whether some later subgroups are like a chart's baseline. The tests are of the plotted values,
// which every kind of chart makes nearly independent.
#pragma once

#include <ewmachart/design/recording.hpp>
#include <ewmachart/detail/statistics.hpp>
#include <ewmachart/kinds/detail/view.hpp>

#include <span>
#include <vector>

namespace ewmachart::detail {

/// Held subgroups are of units, whose repeated readings have been averaged.
inline raw_monitor monitor_of_units(control_chart fitted, after_signal policy) {
    fitted.model.averaged = true;
    return monitor_for(fitted, policy);
}

class agreement {
public:
    /// In standard errors. A stricter test would select the data, and lower the coverage.
    static constexpr double farthest = 3;

    struct seen {
        double plotted;  ///< in standard errors from the centre line
        double reading;  ///< likewise, in those of one subgroup's mean reading
        bool signal;
    };

    explicit agreement(const control_chart& fitted)
        : fitted_(fitted),
          view_(view_of(fitted)),
          fresh_(monitor_of_units(fitted, after_signal::restart)) {
        fresh_.restore({});
        for (const seen& one : replayed(fitted.source.baseline)) usual_.add(one.plotted);
    }

    /// The points that a fresh chart, which restarts after a signal, gives for these subgroups.
    std::vector<seen> replayed(const packed_subgroups& data) const {
        raw_monitor running = fresh_;
        const double error = fitted_.process.standard_error();
        const double reading_error = fitted_.model.measured.standard_error();
        std::vector<seen> points;
        data.for_each([&](const sample& one, std::size_t missed) {
            running.skip(missed);
            if (const raw_point p = running.update_sample(one); p.size > 0 || p.signal)
                points.push_back({(p.value - fitted_.process.mean) / error,
                                  (one.plotted().mean - view_.reading_centre) / reading_error,
                                  p.signal});
        });
        return points;
    }

    /// 1 or -1 if their level is over `limit` standard errors above or below the baseline's, and
    /// else 0.
    int level_side(std::span<const seen> points, double limit = farthest) const {
        // A squared distance is larger for new data than for those that were fitted.
        if (points.size() < 2 || !view_.variables.empty()) return 0;
        const tally<double> own = tally_of(points);
        // Their own variance keeps one wild value from counting as a new level.
        const double variance = max_of(own.sd() * own.sd(), 1.0) / own.count + 1 / length();
        const double gap = own.mean - usual_.mean;
        if (gap * gap > limit * limit * variance) return gap > 0 ? 1 : -1;
        return reading_side(points);
    }

    /// Whether their variance is unlike the baseline's, if that is held.
    bool spread_differs(std::span<const seen> points) const {
        if (points.size() < 2 || usual_.squares == 0 || !view_.variables.empty()) return false;
        const tally<double> own = tally_of(points);
        if (own.squares == 0) return !view_.discrete;
        double fourths = 0;
        for (const seen& one : points) fourths += std::pow(one.plotted - own.mean, 4);
        const double kurtosis = max_of(own.count * fourths / (own.squares * own.squares), 3.0);
        const double log_ratio = 2 * std::log(own.sd() / usual_.sd());
        return std::abs(log_ratio) >
               farthest *
                   std::sqrt((kurtosis - 1) * (1 / (own.count - 1) + 1 / (usual_.count - 1)));
    }

    /// Whether a change shows in these subgroups, and is still there in their last third.
    bool show_lasting_change(const packed_subgroups& data) const {
        // A spike gives one signal, or two in forecast errors.
        constexpr double fewest_signals = 3;
        const std::vector<seen> points = replayed(data);
        const std::span<const seen> last = std::span(points).last((points.size() + 2) / 3);
        const auto signals_in = [](std::span<const seen> some) {
            return static_cast<double>(std::count_if(some.begin(), some.end(),
                                                     [](const seen& each) { return each.signal; }));
        };
        const double by_chance = static_cast<double>(points.size()) / fitted_.design.bound();
        if (signals_in(points) >= std::floor(fewest_signals * (1 + by_chance)) &&
            signals_in(last) > 0)
            return true;
        const int side = level_side(points);
        if (side == 0) return false;
        const double gap = tally_of(points).mean - usual_.mean;
        const double last_gap = tally_of(last).mean - usual_.mean;
        return reading_side(points) != 0 ? reading_side(last) == side : last_gap / gap > 0.5;
    }

private:
    static tally<double> tally_of(std::span<const seen> points) {
        tally<double> all;
        for (const seen& one : points) all.add(one.plotted);
        return all;
    }

    double length() const {
        return static_cast<double>(shape_of(fitted_.baseline.value(), 1).subgroups);
    }

    /// A forecast follows a step, so there the readings count too. They may be so correlated that
    /// many tell no more than one, and their median must lie as far out as one value rarely does.
    int reading_side(std::span<const seen> points) const {
        constexpr double rare = 2;
        if (!view_.models_correlation) return 0;
        std::vector<double> readings;
        for (const seen& one : points) readings.push_back(one.reading);
        const double median = median_of<double>(readings);
        return median > rare ? 1 : median < -rare ? -1 : 0;
    }

    const control_chart& fitted_;
    chart_view view_;
    raw_monitor fresh_;
    tally<double> usual_;  // the baseline's own plotted values, if it is held
};

}  // namespace ewmachart::detail
