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

    /// What the pointer and the axis call a point. Either may be empty.
    struct naming {
        std::string label{};
        std::string time{};
    };

    void add(const ewmachart::point& p, bool excluded, const naming& names);

    /// A subgroup with no statistic: of the baseline, or of a series of readings.
    void add_mean(const ewmachart::point& p, bool excluded, const naming& names);

    /// The first hundred are drawn, each from its start to its signal.
    void add(const ewmachart::change& found);

    /// These subgroups are shaded.
    void mark_baseline(std::uint64_t first, std::uint64_t last) {
        baseline_ = {static_cast<double>(first), static_cast<double>(last)};
    }

    /// One trace, or those of consecutive stages with their names.
    using stages = std::vector<std::pair<const trace*, std::string>>;

    static figure draw(const stages& all, const std::string& title, const std::string& quantity,
                       const std::string& point_name);

    /// The values alone, joined up and over their whole range.
    static figure draw_series(const stages& all, const std::string& title,
                              const std::string& quantity);

    /// The statistic, its limits and its signals, as SVG elements in a box of this size.
    std::string thumbnail(double width, double height) const;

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
        naming names{};  // of its first point

        void merge(const stretch& other);
    };

    enum class edge { low, high, both };

    void append(const stretch& one);
    extent value_range(double reach) const;
    static figure frame(const stages& all, const std::string& title, const std::string& quantity,
                        double reach);
    void draw_statistic(figure& chart, const std::string& point_name) const;
    void add_hovers(figure& chart, const std::string& point_name) const;
    void draw_changes(figure& chart) const;
    std::vector<xy> centre_line() const;
    std::vector<xy> series(extent stretch::* part, edge which) const;
    std::vector<xy> limit_steps(extent stretch::* part) const;

    ewmachart::process process_;
    double floor_;
    extent baseline_;
    std::vector<ewmachart::change> changes_;
    std::vector<stretch> stretches_;
    std::uint64_t stride_ = 1;  // points in a full stretch
};

}  // namespace cli
