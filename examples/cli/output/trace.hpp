// A run of points, kept in bounded memory, and its picture.
#pragma once

#include "output/figure.hpp"

#include <ewmachart/chart/change.hpp>
#include <ewmachart/chart/monitor.hpp>

#include <algorithm>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace cli {

/// Neighbouring points are merged as the run grows. A merged stretch keeps its extremes and its
/// farthest signal, so no signal can vanish from the picture.
class trace {
public:
    /// No value is below `floor`.
    explicit trace(const ewmachart::process& in_control,
                   double floor = -std::numeric_limits<double>::infinity())
        : process_(in_control), floor_(floor) {}

    void add(const ewmachart::point& p, bool excluded = false);
    /// A subgroup with no statistic: of the baseline, or of a series of readings.
    void add_mean(std::uint64_t index, double mean, std::size_t size, bool excluded,
                  bool signal = false);

    /// The first hundred are drawn, each from its start to its signal.
    void add(const ewmachart::change& found);

    /// The first `baseline` subgroups are shaded.
    figure draw(const std::string& title, const std::string& quantity, std::uint64_t baseline,
                const std::string& point_name = "subgroup mean") const;
    /// The values alone, joined up and over their whole range.
    figure draw_series(const std::string& title, const std::string& quantity,
                       std::uint64_t baseline) const;

private:
    struct extent {
        double low = std::numeric_limits<double>::infinity();
        double high = -std::numeric_limits<double>::infinity();

        static extent of(double value) { return {value, value}; }
        bool empty() const { return low > high; }
        void merge(const extent& other) {
            *this = {std::min(low, other.low), std::max(high, other.high)};
        }
    };

    struct stretch {
        extent index, value, ewma, lower, upper, signal, excluded;
        std::uint64_t count = 1;

        void merge(const stretch& other);
    };

    enum class edge { low, high, both };

    void append(const stretch& one);
    axis value_axis(const std::string& quantity, double reach) const;
    figure frame(const std::string& title, axis values, std::uint64_t baseline) const;
    void draw_changes(figure& chart) const;
    std::vector<xy> centre_line() const;
    std::vector<xy> series(extent stretch::* part, edge which) const;
    std::vector<xy> limit_steps(extent stretch::* part) const;

    ewmachart::process process_;
    double floor_;
    std::vector<ewmachart::change> changes_;
    std::vector<stretch> stretches_;
    std::uint64_t stride_ = 1;  // points in a full stretch
};

}  // namespace cli
