// A run of points, kept in bounded memory for its picture.
#pragma once

#include <ewmachart/monitoring/refit.hpp>

namespace ewmachart::detail {

/// The least and the greatest of some values; empty at first.
struct extent {
    double low = infinity<double>;
    double high = -infinity<double>;

    static extent of(double value, bool exists = true) {
        return exists ? extent{value, value} : extent{};
    }
    bool empty() const { return low > high; }
    void merge(const extent& other) { *this = {min_of(low, other.low), max_of(high, other.high)}; }
};

/// Consecutive points. `signal` and `excluded` hold the heights at which those are marked.
struct segment {
    extent index{}, value{}, ewma{}, lower{}, upper{}, signal{}, excluded{}, expected{};
    std::uint64_t count = 1;
    std::optional<double> seconds{};  ///< the time of its first point
    point_label names{};              ///< of that point

    void merge(const segment& other) {
        for (const auto part :
             {&segment::index, &segment::value, &segment::ewma, &segment::lower, &segment::upper,
              &segment::signal, &segment::excluded, &segment::expected})
            (this->*part).merge(other.*part);
        count += other.count;
    }
};

/// Neighbouring points are merged as the run grows. A merged segment keeps its extremes and its
/// farthest signal, so no signal can vanish from the picture.
struct trace {
    static constexpr std::size_t most_segments = 720;  ///< about one a pixel

    process scale;  ///< the centre line, and the standard error of a point
    double floor = -infinity<double>;
    extent baseline{};         ///< these subgroups are shaded
    bool is_distance = false;  ///< its values are squared distances

    std::vector<segment> segments{};
    std::uint64_t stride = 1;  ///< points in a full segment

    /// What the scale and the baseline were, up to a refit.
    struct stage {
        double last;
        process scale;
        extent baseline;
    };
    std::vector<stage> earlier{};

    /// Later points are drawn apart from those up to this position.
    void end_stage(std::uint64_t last) {
        // Stages that are too many to be seen are drawn in pairs.
        if (earlier.size() == most_segments / 2) {
            for (std::size_t i = 0; i < most_segments / 4; ++i) earlier[i] = earlier[2 * i + 1];
            earlier.resize(most_segments / 4);
        }
        earlier.push_back({static_cast<double>(last), scale, std::exchange(baseline, {})});
    }

    /// A trace for each stage that has points, or one if there are none.
    std::vector<trace> stages() const {
        std::vector<stage> all = earlier;
        all.push_back({infinity<double>, scale, baseline});
        std::vector<trace> parts;
        auto point = segments.begin();

        for (const stage& one : all) {
            trace part{one.scale, floor, one.baseline, is_distance, {}, stride};
            for (; point != segments.end() && point->index.low <= one.last; ++point)
                part.segments.push_back(*point);
            if (!part.segments.empty() || (parts.empty() && &one == &all.back()))
                parts.push_back(std::move(part));
        }
        return parts;
    }

    /// A point with no `statistic` is of the baseline, or of a series of readings.
    void add(const point& p, bool statistic, bool excluded, const point_label& names,
             std::optional<double> seconds = {}, extent expected = {}) {
        const bool has_limits = statistic || !expected.empty();
        const segment one{extent::of(static_cast<double>(p.index)),
                          extent::of(p.value, p.size > 0),
                          extent::of(p.ewma, statistic),
                          extent::of(p.lower, has_limits && is_finite(p.lower)),
                          extent::of(p.upper, has_limits && is_finite(p.upper)),
                          extent::of(statistic ? p.ewma : p.value, p.signal),
                          extent::of(p.value, excluded && p.size > 0),
                          expected,
                          1,
                          seconds};
        if (!segments.empty() && segments.back().count < stride) return segments.back().merge(one);
        if (segments.size() == most_segments) {
            for (std::size_t i = 0; i < most_segments / 2; ++i)
                (segments[i] = segments[2 * i]).merge(segments[2 * i + 1]);
            segments.resize(most_segments / 2);
            stride *= 2;
        }
        segments.emplace_back(one).names = names;
    }
};

}  // namespace ewmachart::detail
