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

void trace::add(const ewmachart::point& p, bool excluded, const naming& names) {
    const auto when = [](bool holds, double value) { return holds ? extent::of(value) : extent{}; };
    append({extent::of(static_cast<double>(p.index)), when(p.size > 0, p.value), extent::of(p.ewma),
            when(std::isfinite(p.lower), p.lower), when(std::isfinite(p.upper), p.upper),
            when(p.signal, p.ewma), when(excluded && p.size > 0, p.value), 1, names});
}

void trace::add_mean(const ewmachart::point& p, bool excluded, const naming& names) {
    stretch one;
    one.index = extent::of(static_cast<double>(p.index));
    if (p.size > 0) one.value = extent::of(p.value);
    if (p.signal) one.signal = one.value;
    if (excluded) one.excluded = one.value;
    one.names = names;
    append(one);
}

void trace::add(const ewmachart::change& found) {
    if (changes_.size() < 100) changes_.push_back(found);
}

void trace::draw_changes(figure& chart) const {
    for (const auto& [which, signal, start, level] : changes_) {
        const double step = static_cast<double>(start) - 0.5;
        chart.line(
            {{step, process_.mean}, {step, level}, {static_cast<double>(signal) + 0.5, level}},
            pen::change, "likeliest step");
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

/// Values farther than `reach` standard errors from the centre are drawn at the edge.
trace::extent trace::value_range(double reach) const {
    reach *= process_.standard_error();
    extent all{process_.mean - process_.standard_error(),
               process_.mean + process_.standard_error()};
    for (const auto& s : stretches_) {
        for (const auto& part : {s.ewma, s.lower, s.upper}) all.merge(part);
        if (!s.value.empty())
            all.merge({std::max(s.value.low, process_.mean - reach),
                       std::min(s.value.high, process_.mean + reach)});
    }
    const double margin = (all.high - all.low) / 14;
    return {std::max(all.low - margin, floor_), all.high + margin};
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

figure trace::frame(const stages& all, const std::string& title, const std::string& quantity,
                    double reach) {
    extent values;
    extent places;
    std::uint64_t stride = 1;
    axis along{.title = {}, .whole_numbers = true};
    for (const auto& [one, name] : all) {
        values.merge(one->value_range(reach));
        places.merge({one->centre_line().front().x, one->centre_line().back().x});
        stride = std::max(stride, one->stride_);
        for (const stretch& s : one->stretches_)
            if (!s.names.time.empty()) along.names.emplace_back(s.index.low, s.names.time);
    }
    along.title =
        (along.names.empty() ? "Subgroup" : "Time") +
        (stride > 1 ? " (each step shows the range of " + std::to_string(stride) + ")" : "");
    along.low = places.low;
    along.high = places.high;
    figure chart(title, std::move(along), {quantity, values.low, values.high});
    for (const auto& [one, name] : all) {
        if (!one->baseline_.empty())
            chart.shade(one->baseline_.low - 0.5, one->baseline_.high + 0.5, "baseline");
        if (!name.empty())
            chart.divide(one->centre_line().front().x, one->centre_line().back().x, name);
    }
    return chart;
}

void trace::add_hovers(figure& chart, const std::string& point_name) const {
    const auto shown = [this](const extent& part) {
        const auto one = [this](double value) {
            return measurement(value, 10 * process_.standard_error());
        };
        return one(part.low) + (one(part.high) != one(part.low) ? " to " + one(part.high) : "");
    };
    // A long run's hovers are a few pixels wide each, which also keeps its file small.
    const std::size_t together = stride_ > 1 ? 6 : 1;
    for (std::size_t i = 0; i < stretches_.size(); i += together) {
        stretch s = stretches_[i];
        for (std::size_t j = i + 1; j < std::min(i + together, stretches_.size()); ++j)
            s.merge(stretches_[j]);
        std::string text =
            number(s.index.low, 15) + (s.count > 1 ? "-" + number(s.index.high, 15) : "");
        if (!s.names.label.empty() && s.names.label != number(s.index.low, 15))
            text += (s.count > 1 ? ", from " : ", ") + shortened(s.names.label, 60);
        text += ": " + (s.value.empty() ? "empty" : point_name + " " + shown(s.value));
        for (const auto& [name, part] : {std::pair{", EWMA ", s.ewma},
                                         {", lower limit ", s.lower},
                                         {", upper limit ", s.upper}})
            if (!part.empty()) text += name + shown(part);
        chart.hover(s.index.low - 0.5, s.index.high + 0.5,
                    text + (s.signal.empty() ? "" : ", SIGNAL") +
                        (s.excluded.empty() ? "" : ", set aside"));
    }
}

figure trace::draw_series(const stages& all, const std::string& title,
                          const std::string& quantity) {
    figure chart = frame(all, title, quantity, std::numeric_limits<double>::infinity());
    for (const auto& [one, name] : all) {
        const auto lows = one->series(&stretch::value, edge::low);
        if (one->stride_ > 1)
            chart.band(lows, one->series(&stretch::value, edge::high), pen::reading, "readings");
        else
            chart.line(lows, pen::reading, "readings");
        if (lows.size() <= 150) chart.marks(lows, mark::faint_dot);
        chart.line(one->centre_line(), pen::guide, "centre");
        one->draw_changes(chart);
        chart.marks(one->series(&stretch::signal, edge::both), mark::signal, "signal");
        one->add_hovers(chart, "reading");
    }
    return chart;
}

void trace::draw_statistic(figure& chart, const std::string& point_name) const {
    if (stride_ > 1) {
        chart.band(series(&stretch::value, edge::low), series(&stretch::value, edge::high),
                   pen::faint, point_name);
        chart.band(series(&stretch::ewma, edge::low), series(&stretch::ewma, edge::high), pen::main,
                   "EWMA");
    } else {
        const auto statistic = series(&stretch::ewma, edge::low);
        chart.marks(series(&stretch::value, edge::low), mark::faint_dot, point_name);
        chart.line(statistic, pen::main, "EWMA");
        if (statistic.size() <= 150) chart.marks(statistic, mark::dot);
    }
    chart.line(centre_line(), pen::guide);
    for (const auto part : {&stretch::upper, &stretch::lower})
        chart.line(limit_steps(part), pen::limit, "limits");
    draw_changes(chart);
    chart.marks(series(&stretch::signal, edge::both), mark::signal, "signal");
    chart.marks(series(&stretch::excluded, edge::both), mark::excluded, "set aside");
    add_hovers(chart, point_name);
}

figure trace::draw(const stages& all, const std::string& title, const std::string& quantity,
                   const std::string& point_name) {
    // A wild mean must not flatten the chart.
    figure chart = frame(all, title, quantity, 8);
    for (const auto& [one, name] : all) one->draw_statistic(chart, point_name);
    return chart;
}

std::string trace::thumbnail(double width, double height) const {
    const extent values = value_range(0);
    const auto limits = limit_steps(&stretch::upper).empty() ? limit_steps(&stretch::lower)
                                                             : limit_steps(&stretch::upper);
    const std::vector<xy> ends = limits.empty() ? centre_line() : limits;
    const auto path = [&](const std::vector<xy>& points, const char* between, const char* look) {
        std::string places;
        std::string last;
        for (const xy point : points) {
            const std::string place =
                number(std::round(2 + (width - 4) * (point.x - ends.front().x) /
                                          (ends.back().x - ends.front().x))) +
                "," +
                number(std::round(height * (values.high - point.y) / (values.high - values.low)));
            if (std::exchange(last, place) != place)
                places += (places.empty() ? "M" : between) + place;
        }
        return places.empty() ? "" : "<path d=\"" + places + R"(h0" fill="none" )" + look + "/>";
    };
    const char* const dashed = R"(stroke="#222" stroke-dasharray="4 3")";
    return path(limit_steps(&stretch::lower), " ", dashed) +
           path(limit_steps(&stretch::upper), " ", dashed) +
           path(series(&stretch::ewma, edge::both), " ", R"(stroke="#1257a6")") +
           path(series(&stretch::signal, edge::both), "h0M",
                R"(stroke="#c81e1e" stroke-width="4" stroke-linecap="round")");
}

}  // namespace cli
