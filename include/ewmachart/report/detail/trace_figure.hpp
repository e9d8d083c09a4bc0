// The pictures of a run: the readings if something else is plotted, and then each detector.
#pragma once

#include <ewmachart/report/detail/amounts.hpp>
#include <ewmachart/report/detail/figure.hpp>
#include <ewmachart/report/detail/verdicts.hpp>

namespace ewmachart::detail {

enum class edge { low, high, both };

/// Values farther than `reach` standard errors from the centre are drawn at the edge.
inline extent value_range(const trace& run, double reach) {
    const double centre = run.scale.mean;
    const double unit = run.scale.standard_error();
    extent all{centre - unit, centre + unit};
    for (const segment& s : run.segments) {
        for (const extent& part : {s.ewma, s.expected}) all.merge(part);
        // The band of a single reading may be far wider than the readings, and is then cut off.
        constexpr double widest_band = 5;
        for (const double limit : {s.lower.low, s.upper.high})
            if (is_finite(limit))
                all.merge(extent::of(s.expected.empty()
                                         ? limit
                                         : std::clamp(limit, s.expected.low - widest_band * unit,
                                                      s.expected.high + widest_band * unit)));
        if (!s.value.empty())
            all.merge({max_of(s.value.low, centre - reach * unit),
                       min_of(s.value.high, centre + reach * unit)});
    }
    const double margin = (all.high - all.low) / 14;
    return {max_of(all.low - margin, run.floor), all.high + margin};
}

/// With `edge::both`, each segment gives its extremes on either side of the centre line.
inline std::vector<xy> series_of(const trace& run, extent segment::* part, edge which) {
    std::vector<xy> points;
    for (const segment& s : run.segments) {
        const extent& range = s.*part;
        if (range.empty()) continue;
        const double x = (s.index.low + s.index.high) / 2;
        const bool above = range.high > run.scale.mean;
        if (which == edge::low || (which == edge::both && (range.low < run.scale.mean || !above)))
            points.push_back({x, range.low});
        if (which == edge::high || (which == edge::both && above))
            points.push_back({x, range.high});
    }
    return points;
}

/// Level across each subgroup, so that a single point has limits too.
inline std::vector<xy> limit_steps(const trace& run, extent segment::* part) {
    std::vector<xy> points;
    for (const segment& s : run.segments) {
        const double y = part == &segment::lower ? s.lower.low : s.upper.high;
        if (!(s.*part).empty())
            points.insert(points.end(), {{s.index.low - 0.5, y}, {s.index.high + 0.5, y}});
    }
    return points;
}

inline std::vector<xy> centre_line(const trace& run) {
    if (run.segments.empty()) return {{0.5, run.scale.mean}, {1.5, run.scale.mean}};
    return {{run.segments.front().index.low - 0.5, run.scale.mean},
            {run.segments.back().index.high + 0.5, run.scale.mean}};
}

/// One trace, or those of consecutive stages with their names.
using staged_traces = std::vector<std::pair<trace, std::string>>;

/// Adds a trace, in parts if its chart was fitted again.
inline void add_stages(staged_traces& all, const trace& points, const std::string& name = "") {
    const std::size_t first = all.size();
    for (trace& part : points.stages()) {
        // A new baseline is collected over several stages, each with its provisional limits.
        const bool changed =
            !part.baseline.empty() &&
            (all.size() == first || all.back().first.baseline.high + 1 < part.baseline.low);
        all.emplace_back(std::move(part), all.size() == first ? name : changed ? "change" : "");
    }
}

inline staged_traces stages_of(const trace& points) {
    staged_traces all;
    add_stages(all, points);
    return all;
}

/// Ticks at round dates or times, from the places and times of some points; none if they go back.
inline std::vector<std::pair<double, std::string>> round_times(const std::vector<xy>& times) {
    constexpr double hour = 3600, day = 24 * hour, month = yearly.seconds / 12, year = 12 * month,
                     most_ticks = 9;
    constexpr std::array steps{60.0,      300.0,   900.0,    hour,     3 * hour, 12 * hour,
                               day,       2 * day, 7 * day,  14 * day, month,    3 * month,
                               6 * month, year,    2 * year, 5 * year, 20 * year};
    std::vector<std::pair<double, std::string>> ticks;
    if (times.size() < 2 ||
        !std::is_sorted(times.begin(), times.end(), [](xy a, xy b) { return a.y < b.y; }))
        return ticks;
    const double step = *std::lower_bound(steps.begin(), steps.end() - 1,
                                          (times.back().y - times.front().y) / most_ticks);
    const std::size_t letters = step < day     ? 16
                                : step < month ? 10
                                : step < year  ? 7
                                               : 4;  // of an ISO time
    // Weeks begin on Monday, and 1970 began on a Thursday. Months are counted by the calendar.
    const double origin = step >= 7 * day ? -3 * day : 0;
    const auto count_at = [&](double time) {
        const std::string date = time_text(time);
        return std::floor(step < month ? (time - origin) / step
                                       : (12 * std::stod(date) + std::stod(date.substr(5, 2)) - 1) /
                                             std::round(step / month));
    };
    for (std::size_t i = 1; i < times.size(); ++i)
        if (const double count = count_at(times[i].y); count != count_at(times[i - 1].y))
            ticks.emplace_back(
                times[i].x,
                (time_text(step < month ? origin + count * step : times[i].y) + " 00:00")
                    .substr(0, letters));
    return ticks;
}

/// The axes, the shaded baselines and the lines between stages.
inline figure frame_for(const staged_traces& all, const std::string& title,
                        const std::string& quantity, double reach, double factor = 1,
                        extent values = {}) {
    std::vector<xy> times;
    extent places;
    std::uint64_t stride = 1;
    axis along{.title = {}, .whole_numbers = true};
    for (const auto& [one, name] : all) {
        values.merge(value_range(one, reach));
        places.merge({centre_line(one).front().x, centre_line(one).back().x});
        stride = max_of(stride, one.stride);
        for (const segment& s : one.segments) {
            if (!s.names.time.empty()) along.names.emplace_back(s.index.low, s.names.time);
            if (s.seconds) times.push_back({s.index.low, *s.seconds});
        }
    }
    if (auto ticks = round_times(times); ticks.size() >= 2) along.names = std::move(ticks);
    along.title =
        (along.names.empty() ? "Subgroup" : "Time") +
        (stride > 1 ? " (each step shows the range of " + std::to_string(stride) + ")" : "");
    along.low = places.low;
    along.high = places.high;
    // A squared distance may rise so far that its limit would lie flat on the axis.
    constexpr double steepest = 30;
    const trace& first = all.at(0).first;
    const bool logarithmic = first.is_distance && values.high > steepest * first.scale.mean;
    axis up{quantity, logarithmic ? first.scale.mean / 4 : values.low, values.high, logarithmic};
    up.factor = factor;
    figure picture(title, std::move(along), up);
    const auto is_named = [](const auto& stage) { return !stage.second.empty(); };
    for (auto stage = all.begin(); stage != all.end(); ++stage) {
        const auto& [one, name] = *stage;
        if (!one.baseline.empty())
            picture.shade(one.baseline.low - 0.5, one.baseline.high + 0.5, "baseline");
        if (name.empty()) continue;
        // The name has room up to the next stage that has one.
        const trace& last = std::prev(std::find_if(stage + 1, all.end(), is_named))->first;
        picture.divide(min_of(centre_line(one).front().x, one.baseline.low - 0.5),
                       centre_line(last).back().x, name);
    }
    return picture;
}

/// The marks of signals and exclusions, and what the pointer shows.
inline void annotate(figure& picture, const trace& run, const std::string& point_name,
                     bool smooths) {
    constexpr std::size_t most_large = 40;  // more would hide the line
    const std::vector<xy> signalled = series_of(run, &segment::signal, edge::both);
    picture.marks(signalled, signalled.size() > most_large ? mark::dense_signal : mark::signal,
                  "signal");
    picture.marks(series_of(run, &segment::excluded, edge::both), mark::excluded, "set aside");
    const auto shown = [&](const extent& part) {
        const auto one = [&](double value) {
            return measurement(value, 10 * run.scale.standard_error());
        };
        return one(part.low) + (one(part.high) != one(part.low) ? " to " + one(part.high) : "");
    };
    // A long run's hovers are a few pixels wide each, which also keeps its file small.
    const std::size_t together = run.stride > 1 ? 6 : 1;
    for (std::size_t i = 0; i < run.segments.size(); i += together) {
        segment s = run.segments[i];
        for (std::size_t j = i + 1; j < min_of(i + together, run.segments.size()); ++j)
            s.merge(run.segments[j]);
        std::string text =
            numeral(s.index.low, 15) + (s.count > 1 ? "-" + numeral(s.index.high, 15) : "");
        if (const std::string title = s.names.title();
            !title.empty() && title != numeral(s.index.low, 15))
            text += (s.count > 1 ? ", from " : ", ") + clipped(title, 60);
        text += ": " + (s.value.empty() ? "empty" : point_name + " " + shown(s.value));
        for (const auto& [name, part] : {std::pair{", EWMA ", smooths ? s.ewma : extent{}},
                                         {", expected ", s.expected},
                                         {", lower limit ", s.lower},
                                         {", upper limit ", s.upper}})
            if (!part.empty()) text += name + shown(part);
        picture.hover(s.index.low - 0.5, s.index.high + 0.5,
                      text + (s.signal.empty() ? "" : ", SIGNAL") +
                          (s.excluded.empty() ? "" : ", set aside"));
    }
}

/// A line through one part of the points, or a band if the points have been merged.
inline void draw_part(figure& picture, const trace& run, extent segment::* part, pen style,
                      mark dots, const std::string& name) {
    constexpr std::size_t most_dots = 150;  // more would run together
    const std::vector<xy> lows = series_of(run, part, edge::low);
    if (run.stride > 1) return picture.band(lows, series_of(run, part, edge::high), style, name);
    if (style == pen::faint) return picture.marks(lows, dots, name);
    picture.line(lows, style, name);
    if (lows.size() <= most_dots) picture.marks(lows, dots);
}

/// The band within which readings would not have signalled. It reaches the edge where it has no
/// end.
inline void draw_band(figure& picture, const trace& run) {
    std::vector<xy> lows, highs;
    const auto draw = [&] {
        picture.band(std::exchange(lows, {}), std::exchange(highs, {}), pen::band,
                     "no signal within");
    };
    for (const segment& s : run.segments) {
        if (s.lower.empty() && s.upper.empty()) {
            if (!s.value.empty()) draw();
            continue;
        }
        for (const double x : {s.index.low - 0.5, s.index.high + 0.5}) {
            lows.push_back({x, s.lower.empty() ? -infinity<double> : s.lower.low});
            highs.push_back({x, s.upper.empty() ? infinity<double> : s.upper.high});
        }
    }
    draw();
}

/// The readings over their whole range, with what was expected of them.
inline figure readings_figure(const staged_traces& all, const std::string& quantity,
                              const std::string& title, double factor = 1, extent shown = {}) {
    figure picture = frame_for(all, title, quantity, infinity<double>, factor, shown);
    for (const auto& [one, name] : all) {
        draw_band(picture, one);
        draw_part(picture, one, &segment::value, pen::reading, mark::faint_dot, "readings");
        if (series_of(one, &segment::expected, edge::low).empty())
            picture.line(centre_line(one), pen::guide, "centre");
        // Where a cycle is finer than the picture, its line would only hide the readings.
        const auto is_blurred = [unit = one.scale.standard_error()](const segment& s) {
            return s.expected.high - s.expected.low > 2 * unit;
        };
        if (2 * std::count_if(one.segments.begin(), one.segments.end(), is_blurred) <
            std::ssize(one.segments))
            picture.line(series_of(one, &segment::expected, edge::low), pen::expected, "expected");
    }
    for (const auto& [one, name] : all) annotate(picture, one, "reading", false);
    return picture;
}

/// The same for a chart's own readings, with the values of its first band and any specification.
inline figure first_figure(const staged_traces& all, const chart_run& run,
                           const report_options& options) {
    const amount_style shown(run.fitted(), options);
    const auto& [low, high] = run.options().spec;
    extent specified;
    for (const std::optional<double>& limit : {low, high})
        specified.merge(extent::of(limit.value_or(0), limit.has_value()));
    // In standard errors, so that a specification limit does not lie on the frame.
    constexpr double margin = 3;
    const double room = margin * all.back().first.scale.standard_error();
    if (!specified.empty()) specified = {specified.low - room, specified.high + room};
    figure picture = readings_figure(
        all,
        options.quantity + (shown.unit.empty()
                                ? ""
                                : " (" + shown.unit.substr(shown.unit[0] == ' ' ? 1 : 0) + ")"),
        options.quantity, shown.factor, specified);
    for (const std::optional<double>& limit : {low, high}) {
        if (!limit) continue;
        picture.line({{0, *limit}, {infinity<double>, *limit}}, pen::specification,
                     "specification");
        picture.note(*limit, "specification " + numeral(*limit, 12), limit == high, 0);
    }
    const std::vector<segment>& points = all.back().first.segments;
    const auto first = std::find_if(points.begin(), points.end(), [](const segment& s) {
        return s.signal.empty() && !(s.lower.empty() && s.upper.empty());
    });
    for (const bool is_upper : {false, true})
        if (first != points.end() && !(is_upper ? first->upper : first->lower).empty()) {
            const double value = is_upper ? first->upper.high : first->lower.low;
            if (value > all.back().first.floor)
                picture.note(value, "limit " + shown(value), is_upper, first->index.low - 0.5);
        }
    return picture;
}

inline figure statistic_figure(const staged_traces& all, const std::string& title,
                               const std::string& quantity, const std::string& point_name,
                               bool smooths = true, double factor = 1) {
    constexpr double reach = 8;  // in standard errors: a wild value must not flatten the chart
    figure picture = frame_for(all, title, quantity, reach, factor);
    for (const auto& [one, name] : all) {
        draw_part(picture, one, &segment::value, pen::faint, mark::faint_dot,
                  smooths ? point_name : "");
        draw_part(picture, one, &segment::ewma, pen::main, mark::dot,
                  smooths ? "EWMA" : point_name);
        picture.line(centre_line(one), pen::guide);
        for (const auto part : {&segment::upper, &segment::lower})
            picture.line(limit_steps(one, part), pen::limit, "limits");
    }
    for (const auto& [one, name] : all) annotate(picture, one, point_name, smooths);
    return picture;
}

inline void shade_incidents(figure& picture, const chart_run& run) {
    for (const incident& one : run.incidents())
        picture.highlight(
            static_cast<double>(one.start.index) - 0.5,
            static_cast<double>(one.end ? one.end->index : run.monitor().count() + 1) - 0.5,
            "incident");
}

/// Of one run, or of consecutive stages with their names. All the figures share their first axis.
inline std::vector<figure> run_figures(
    const std::vector<std::pair<const chart_run*, std::string>>& stages,
    const report_options& options) {
    const std::string& quantity = options.quantity;
    const run_log& first = log_of(*stages.at(0).first);
    std::vector<staged_traces> traces(first.traces.size());
    staged_traces readings;
    for (const auto& [run, name] : stages) {
        const run_log& log = log_of(*run);
        if (log.traces.empty())
            fail("report_of",
                 "the run must keep its pictures to be drawn: see run_options::pictures");
        if (log.readings) add_stages(readings, *log.readings, name);
        for (std::size_t i = 0; i < traces.size(); ++i)
            add_stages(traces[i], log.traces.at(i), name);
    }
    std::vector<figure> all;
    if (!readings.empty()) all.push_back(first_figure(readings, *stages.back().first, options));
    const amount_style shown(stages.back().first->fitted(), options);
    for (std::size_t i = 0; i < traces.size(); ++i) {
        const auto is_drawn = [&](const auto& stage) {
            const run_log& log = log_of(*stage.first);
            const bool is_constant =
                stage.first->fitted().is_exact() && stage.first->refits().empty();
            return !is_constant && (!log.view.detectors[i].of_range || log.each[i].count > 0);
        };
        if (std::none_of(stages.begin(), stages.end(), is_drawn)) continue;
        const panel_view& own = first.view.detectors[i].panel;
        all.push_back(
            statistic_figure(traces[i], (first.readings ? quantity + ": " : "") + own.title,
                             own.quantity + (own.of_readings ? quantity : "") +
                                 (shown.factor != 1 ? "," + shown.unit : ""),
                             own.point_name, first.view.detectors[i].smooths, shown.factor));
    }
    for (figure& picture : all)
        for (const auto& [run, name] : stages) shade_incidents(picture, *run);
    return all;
}

inline constexpr int thumbnail_width = 196;
inline constexpr int thumbnail_height = 64;

/// The statistic, limits and signals of the first detector that has signalled, as SVG elements.
inline std::string thumbnail_of(const chart_run& charted) {
    const run_log& log = log_of(charted);
    std::size_t shown = 0;
    for (std::size_t i = log.each.size(); i-- > 0;) shown = log.each[i].count > 0 ? i : shown;
    if (log.traces.empty())
        fail("report_of",
             "the runs must keep their pictures to be drawn: see run_options::pictures");
    const trace& run = log.traces[shown];
    const extent values = value_range(run, 0);
    std::vector<xy> ends = limit_steps(run, &segment::upper);
    if (ends.empty()) ends = limit_steps(run, &segment::lower);
    if (ends.empty()) ends = centre_line(run);
    const auto path = [&](const std::vector<xy>& points, const char* between, const char* look) {
        std::string places;
        std::string last;
        for (const xy at : points) {
            const double x = 2 + (thumbnail_width - 4) * (at.x - ends.front().x) /
                                     (ends.back().x - ends.front().x);
            const double y = thumbnail_height * (values.high - at.y) / (values.high - values.low);
            const std::string place = numeral(std::round(x)) + "," + numeral(std::round(y));
            if (std::exchange(last, place) != place)
                places += (places.empty() ? "M" : between) + place;
        }
        return places.empty() ? "" : "<path d=\"" + places + R"(h0" fill="none" )" + look + "/>";
    };
    const char* const dashed = R"(stroke="#222" stroke-dasharray="4 3")";
    return path(limit_steps(run, &segment::lower), " ", dashed) +
           path(limit_steps(run, &segment::upper), " ", dashed) +
           path(series_of(run, &segment::ewma, edge::both), " ", R"(stroke="#1257a6")") +
           path(series_of(run, &segment::signal, edge::both), "h0M",
                R"(stroke="#c81e1e" stroke-width="4" stroke-linecap="round")");
}

/// The Phase I chart, if screening was used.
inline std::optional<figure> screening_figure(const control_chart& fitted,
                                              const std::string& quantity) {
    if (!fitted.baseline || fitted.baseline->screening_chart.empty()) return std::nullopt;
    const baseline_record& baseline = *fitted.baseline;
    trace run{fitted.process};
    run.scale.mean = (baseline.screening_chart[0].lower + baseline.screening_chart[0].upper) / 2;
    for (const point& p : baseline.screening_chart) run.add(p, true, p.signal, {});
    return statistic_figure({{run, ""}},
                            "Phase I screening of the baseline: lambda " +
                                numeral(baseline.estimator.screening.lambda) +
                                ", L = " + numeral(baseline.constants.screening_limit, 4),
                            quantity, "subgroup mean");
}

inline std::optional<section> cause_section(const chart_run& run) {
    const std::vector<cause> causes = latest_causes(run);
    if (causes.empty()) return std::nullopt;
    section table{"Causes",
                  "Of the latest change, judged at its onset:",
                  {{"variable", "share of the evidence", "in the baseline", "at the onset"}},
                  true};
    for (const cause& one : causes)
        table.table.push_back(
            {clipped(one.variable, 32), numeral(std::round(100 * one.share)) + "%",
             measurement(one.before, 10 * one.sigma), measurement(one.after, 10 * one.sigma)});
    return table;
}

/// The readings of the likeliest causes of the latest change.
inline void add_cause_figures(const chart_run& run, std::vector<figure>& figures) {
    constexpr std::size_t most_drawn = 3;
    const run_log& log = log_of(run);
    std::vector<cause> causes = latest_causes(run);
    causes.resize(min_of(causes.size(), most_drawn));
    for (const cause& one : causes)
        for (std::size_t j = 0; j < log.variables.size(); ++j)
            if (log.view.variables[j].name == one.variable)
                shade_incidents(figures.emplace_back(readings_figure(
                                    stages_of(log.variables[j].readings.value()), one.variable,
                                    "The readings of " + in_quotes(one.variable))),
                                run);
}

}  // namespace ewmachart::detail
