#include "output/trace.hpp"

#include "support/text.hpp"

#include <cmath>

namespace cli {

void trace::stretch::merge(const stretch& other) {
    for (const auto part : {&stretch::index, &stretch::value, &stretch::ewma, &stretch::lower,
                            &stretch::upper, &stretch::signal, &stretch::excluded})
        (this->*part).merge(other.*part);
    count += other.count;
}

void trace::add(const ewmachart::point& p, bool excluded) {
    const auto when = [](bool holds, double value) { return holds ? extent::of(value) : extent{}; };
    append({extent::of(static_cast<double>(p.index)), when(p.size > 0, p.value), extent::of(p.ewma),
            when(std::isfinite(p.lower), p.lower), when(std::isfinite(p.upper), p.upper),
            when(p.signal, p.ewma), when(excluded, p.value)});
}

void trace::add_mean(std::uint64_t index, double mean, std::size_t size, bool excluded,
                     bool signal) {
    stretch one;
    one.index = extent::of(static_cast<double>(index));
    if (size > 0) one.value = extent::of(mean);
    if (signal) one.signal = one.value;
    if (excluded) one.excluded = one.value;
    append(one);
}

void trace::add(const ewmachart::change& found) {
    if (changes_.size() < 100) changes_.push_back(found);
}

void trace::draw_changes(figure& chart) const {
    const char* name = "likeliest step";
    for (const auto& [which, signal, start, level] : changes_) {
        const double step = static_cast<double>(start) - 0.5;
        chart.line(
            {{step, process_.mean}, {step, level}, {static_cast<double>(signal) + 0.5, level}},
            pen::change, std::exchange(name, ""));
    }
}

void trace::append(const stretch& one) {
    constexpr std::size_t most = 720;  // about one a pixel
    if (!stretches_.empty() && stretches_.back().count < stride_)
        return stretches_.back().merge(one);
    if (stretches_.size() == most) {
        for (std::size_t i = 0; i < most / 2; ++i)
            (stretches_[i] = stretches_[2 * i]).merge(stretches_[2 * i + 1]);
        stretches_.resize(most / 2);
        stride_ *= 2;
    }
    stretches_.push_back(one);
}

/// Values farther than `reach` from the centre are drawn at the edge.
axis trace::value_axis(const std::string& quantity, double reach) const {
    extent all{process_.mean - process_.standard_error(),
               process_.mean + process_.standard_error()};
    for (const auto& s : stretches_) {
        for (const auto& part : {s.ewma, s.lower, s.upper}) all.merge(part);
        if (!s.value.empty())
            all.merge({std::max(s.value.low, process_.mean - reach),
                       std::min(s.value.high, process_.mean + reach)});
    }
    const double margin = (all.high - all.low) / 14;
    return {quantity, std::max(all.low - margin, floor_), all.high + margin};
}

std::vector<xy> trace::series(extent stretch::* part, edge which) const {
    std::vector<xy> points;
    for (const auto& s : stretches_) {
        const extent& range = s.*part;
        if (range.empty()) continue;
        const double x = (s.index.low + s.index.high) / 2;
        const bool straddles = range.low < process_.mean && range.high > process_.mean;
        const bool above = range.high > process_.mean;
        if (which == edge::low || (which == edge::both && (straddles || !above)))
            points.push_back({x, range.low});
        if (which == edge::high || (which == edge::both && above))
            points.push_back({x, range.high});
    }
    return points;
}

/// Level across each subgroup, so that a single point has limits too.
std::vector<xy> trace::limit_steps(extent stretch::* part) const {
    std::vector<xy> points;
    for (const auto& s : stretches_) {
        if ((s.*part).empty()) continue;
        const double y = part == &stretch::lower ? s.lower.low : s.upper.high;
        points.push_back({s.index.low - 0.5, y});
        points.push_back({s.index.high + 0.5, y});
    }
    return points;
}

std::vector<xy> trace::centre_line() const {
    if (stretches_.empty()) return {{0.5, process_.mean}, {1.5, process_.mean}};
    return {{stretches_.front().index.low - 0.5, process_.mean},
            {stretches_.back().index.high + 0.5, process_.mean}};
}

figure trace::frame(const std::string& title, axis values, std::uint64_t baseline) const {
    const double first = centre_line().front().x;
    const double last = centre_line().back().x;
    const std::string along =
        stride_ > 1 ? "Subgroup (each step shows the range of " + std::to_string(stride_) + ")"
                    : "Subgroup";
    figure chart(title, {along, first, last, false, true}, std::move(values));
    if (static_cast<double>(baseline) > first)
        chart.shade_until(static_cast<double>(baseline) + 0.5, "baseline");
    return chart;
}

figure trace::draw_series(const std::string& title, const std::string& quantity,
                          std::uint64_t baseline) const {
    figure chart =
        frame(title, value_axis(quantity, std::numeric_limits<double>::infinity()), baseline);
    if (stride_ > 1)
        chart.band(series(&stretch::value, edge::low), series(&stretch::value, edge::high),
                   pen::reading, "readings");
    else
        chart.line(series(&stretch::value, edge::low), pen::reading, "readings");
    if (stretches_.size() <= 150) chart.marks(series(&stretch::value, edge::low), mark::faint_dot);
    chart.line(centre_line(), pen::guide, "centre");
    draw_changes(chart);
    chart.marks(series(&stretch::signal, edge::both), mark::signal, "signal");
    return chart;
}

figure trace::draw(const std::string& title, const std::string& quantity, std::uint64_t baseline,
                   const std::string& point_name) const {
    // A wild mean must not flatten the chart.
    figure chart = frame(title, value_axis(quantity, 8 * process_.standard_error()), baseline);
    if (stride_ > 1) {
        chart.band(series(&stretch::value, edge::low), series(&stretch::value, edge::high),
                   pen::faint, point_name + "s");
        chart.band(series(&stretch::ewma, edge::low), series(&stretch::ewma, edge::high), pen::main,
                   "EWMA");
    } else {
        const auto statistic = series(&stretch::ewma, edge::low);
        chart.marks(series(&stretch::value, edge::low), mark::faint_dot, point_name);
        chart.line(statistic, pen::main, "EWMA");
        if (statistic.size() <= 150) chart.marks(statistic, mark::dot);
    }
    chart.line(centre_line(), pen::guide);
    const auto upper = limit_steps(&stretch::upper);
    chart.line(upper, pen::limit, "limits");
    chart.line(limit_steps(&stretch::lower), pen::limit, upper.empty() ? "limits" : "");
    draw_changes(chart);
    chart.marks(series(&stretch::signal, edge::both), mark::signal, "signal");
    chart.marks(series(&stretch::excluded, edge::both), mark::excluded, "set aside");
    return chart;
}

}  // namespace cli
