// One SVG panel: its frame, pens, axes, lines, marks and legend.
#pragma once

#include <ewmachart/detail/prose.hpp>

#include <set>

namespace ewmachart::detail {

struct axis {
    std::string title;
    double low = 0;
    double high = 1;
    bool logarithmic = false;
    bool whole_numbers = false;
    /// If there are any, the ticks are at some of these places, with these names.
    std::vector<std::pair<double, std::string>> names{};
    double factor = 1;  ///< the ticks show the values times this
};

struct xy {
    double x;
    double y;
};

/// Pens differ in dash or weight, and marks in shape, so that nothing depends on colour.
enum class pen { main, rival, limit, guide, faint, reading, expected, band, specification };
enum class mark { dot, faint_dot, signal, excluded, dense_signal };

inline constexpr int figure_width = 860;
inline constexpr int figure_height = 340;
inline constexpr double frame_left = 96;
inline constexpr double frame_right = figure_width - 28;
inline constexpr double letter_width = 7.7;  // of a digit in the widest usual font
inline constexpr double frame_top = 56;
inline constexpr double frame_bottom = figure_height - 46;

inline std::string pixels(double value) {
    return numeral(std::round(value * 10) / 10);
}

inline std::string pixels(xy point) {
    return pixels(point.x) + "," + pixels(point.y);
}

inline std::string stroke_of(pen style) {
    constexpr std::array<const char*, 9> strokes{
        R"(stroke="#1257a6" stroke-width="1.8")",
        R"(stroke="#b35900" stroke-width="1.8" stroke-dasharray="7 4")",
        R"(stroke="#222" stroke-width="1.2" stroke-dasharray="6 4")",
        R"(stroke="#666" stroke-dasharray="2 3")",
        R"(stroke="#ddd")",
        R"(stroke="#556")",

        R"(stroke="#1257a6" stroke-width="1.1")",
        R"(stroke="none" fill-opacity="0.5")",
        R"(stroke="#7a2e8e" stroke-width="1.6" stroke-dasharray="10 3 2 3")"};
    return strokes.at(static_cast<std::size_t>(style));
}

inline std::string stroked(const std::string& path, pen style) {
    return "<path d=\"" + path + R"(" fill="none" stroke-linejoin="round" )" + stroke_of(style) +
           "/>\n";
}

inline std::string filled(const std::string& path, pen style) {
    return "<path d=\"" + path + "z\" fill=\"" +
           (style == pen::main      ? "#1257a6"
            : style == pen::band    ? "#b9cfea"
            : style == pen::reading ? "#556"
                                    : "#ddd") +
           R"(" stroke-linejoin="round" )" + stroke_of(style) + "/>\n";
}

inline std::string marked(const std::vector<xy>& centres, mark shape) {
    constexpr std::array<std::array<const char*, 2>, 5> looks{{
        {"m-2.2,0a2.2,2.2 0 1 0 4.4,0a2.2,2.2 0 1 0-4.4,0", R"(fill="#1257a6")"},
        {"m-2.2,0a2.2,2.2 0 1 0 4.4,0a2.2,2.2 0 1 0-4.4,0", R"(fill="none" stroke="#888")"},
        {"m0,-6l6,6l-6,6l-6,-6z", R"(fill="#c81e1e" stroke="#fff" stroke-width="0.6")"},
        {"m-5,-5l10,10m0,-10l-10,10", R"(stroke="#000" stroke-width="1.8")"},
        {"m0,-2.6l2.6,2.6l-2.6,2.6l-2.6,-2.6z", R"(fill="#c81e1e")"},
    }};
    const auto& [outline, paint] = looks.at(static_cast<std::size_t>(shape));
    std::string path;
    for (const xy centre : centres) path += "M" + pixels(centre) + outline;
    return "<path d=\"" + path + "\" " + paint + "/>\n";
}

inline std::string label_at(xy at, const std::string& text, const std::string& attributes = "") {
    return "<text x=\"" + pixels(at.x) + "\" y=\"" + pixels(at.y) + "\"" + attributes + ">" +
           markup(text) + "</text>\n";
}

/// As many as have room, and none that would reach beyond the picture.
inline std::vector<std::pair<double, std::string>> named_ticks(const axis& a) {
    std::vector<std::pair<double, std::string>> ticks;
    const double to_a_pixel = (a.high - a.low) / (frame_right - frame_left);
    double free_from = a.low - frame_left * to_a_pixel;
    for (const auto& [place, name] : a.names) {
        const std::string text = clipped(name, 25);
        const double half = (letter_width * static_cast<double>(text.size()) / 2 + 14) * to_a_pixel;
        if (place - half < free_from || place + half > a.high + 38 * to_a_pixel) continue;
        ticks.emplace_back(place, text);
        free_from = place + half;
    }
    return ticks;
}

/// Steps of 1, 2 or 5 times a power of ten, with labels that just tell them apart.
inline std::vector<std::pair<double, std::string>> ticks_of(const axis& a) {
    if (!a.names.empty()) return named_ticks(a);
    std::vector<std::pair<double, std::string>> ticks;
    if (a.factor != 1) {
        for (const auto& [value, text] : ticks_of({{}, a.low * a.factor, a.high * a.factor}))
            ticks.emplace_back(value / a.factor, text);
        return ticks;
    }
    if (a.logarithmic) {
        const double decades = std::log10(a.high / a.low);
        const int stride = 1 + static_cast<int>(decades / 8);
        for (auto power = static_cast<int>(std::floor(std::log10(a.low)));
             std::pow(10.0, power) <= a.high; power += stride)
            for (const double factor : {1.0, 2.0, 5.0})
                if (const double value = factor * std::pow(10.0, power);
                    value >= a.low && value <= a.high && (factor == 1 || decades < 3.2))
                    ticks.emplace_back(value, numeral(value));
        return ticks;
    }
    const double rough = max_of((a.high - a.low) / 8, a.whole_numbers ? 1.0 : 0.0);
    const double power = std::pow(10.0, std::floor(std::log10(rough)));
    const double step = power * (rough <= power       ? 1
                                 : rough <= 2 * power ? 2
                                 : rough <= 5 * power ? 5
                                                      : 10);
    for (int i = 0; i < 10; ++i) {
        const double value = (std::ceil(a.low / step) + i) * step + 0.0;
        if (value <= a.high + step * 1e-9)
            ticks.emplace_back(
                value, a.whole_numbers ? numeral(value, 15) : measurement(value, step * 100));
    }
    return ticks;
}

/// A `name` that is not empty makes an entry in the legend. What lies outside the axes is drawn at
/// their edge.
class figure {
public:
    figure(std::string title, axis x, axis y)
        : title_(std::move(title)), x_(std::move(x)), y_(std::move(y)) {}

    const std::string& title() const { return title_; }

    void line(const std::vector<xy>& points, pen style, const std::string& name = "") {
        if (points.empty()) return;
        body_ += stroked(path_of(points), style);
        add_legend(stroked("M0,0h22", style), name);
    }

    void band(const std::vector<xy>& lower, const std::vector<xy>& upper, pen style,
              const std::string& name = "") {
        if (lower.empty()) return;
        std::vector<xy> outline = lower;
        outline.insert(outline.end(), upper.rbegin(), upper.rend());
        body_ += filled(path_of(outline), style);
        add_legend(filled("M0,-4h22v8h-22", style), name);
    }

    void marks(const std::vector<xy>& points, mark shape, const std::string& name = "") {
        if (points.empty()) return;
        std::vector<xy> centres;
        for (const xy point : points) centres.push_back(to_pixels(point));
        body_ += marked(centres, shape);
        add_legend(marked({{14, 0}}, shape), name);
    }

    /// Writes a text just above this height, or below it, that ends at this place or at the right
    /// edge.
    void note(double height, const std::string& text, bool above, double place = infinity<double>) {
        const double y = std::clamp(to_pixels({x_.high, height}).y + (above ? -4 : 13),
                                    frame_top + 11, frame_bottom - 4);
        body_ += label_at(
            {std::clamp(to_pixels({place, height}).x,
                        frame_left + 4 + letter_width * static_cast<double>(text.size()),
                        frame_right - 4),
             y},
            text, R"( text-anchor="end" stroke="#fff" stroke-width="3" paint-order="stroke")");
    }

    /// Shades between two places, under whatever is drawn later.
    void shade(double from, double to, const std::string& label) {
        const double left = to_pixels({from, y_.low}).x;
        const double right = to_pixels({to, y_.low}).x;
        body_ += "<path d=\"M" + pixels({left, frame_top}) + "H" + pixels(right) + "V" +
                 pixels(frame_bottom) + "H" + pixels(left) +
                 R"(z" fill="#8a94a0" fill-opacity="0.13"/>)" + "\n";
        if (right > left + 64)
            body_ += label_at({left + 6, frame_top + 15}, label, R"( fill="#555")");
    }

    /// Tints between two places, under all else. The tint is at least a few pixels wide.
    void highlight(double from, double to, const std::string& name) {
        if (to < x_.low) return;
        const auto tinted = [](const std::string& path) {
            return "<path d=\"" + path + R"(z" fill="#fbd9d3"/>)" + "\n";
        };
        const double left = to_pixels({from, y_.low}).x;
        const double right = max_of(to_pixels({to, y_.low}).x, left + 3);
        tints_ += tinted("M" + pixels({left, frame_top}) + "H" + pixels(right) + "V" +
                         pixels(frame_bottom) + "H" + pixels(left));
        add_legend(tinted("M0,-5h22v10h-22"), name);
    }

    /// An upright line, with a label on its right that has room up to `to`.
    void divide(double at, double to, const std::string& label) {
        const double left = to_pixels({at, y_.low}).x;
        body_ +=
            stroked("M" + pixels({left, frame_top}) + "V" + pixels(frame_bottom), pen::reading);
        const double room = (to_pixels({to, y_.low}).x - left - 8) / letter_width;
        if (room >= 1)
            body_ += label_at({left + 6, frame_bottom - 7},
                              clipped(label, static_cast<std::size_t>(room)), R"( fill="#555")");
    }

    /// The pointer shows this text anywhere between two places, with no script.
    void hover(double from, double to, const std::string& text) {
        const double left = to_pixels({from, y_.low}).x;
        hovers_ += "<rect x=\"" + pixels(left) + "\" width=\"" +
                   pixels(to_pixels({to, y_.low}).x - left) + "\" height=\"" +
                   pixels(frame_bottom - frame_top) + "\"><title>" + markup(text) +
                   "</title></rect>\n";
    }

    /// SVG elements, without the root.
    std::string elements() const {
        std::string grid;
        std::string labels;
        for (const auto& [value, text] : ticks_of(x_)) {
            const double x = to_pixels({value, y_.low}).x;
            grid += "M" + pixels({x, frame_top}) + "V" + pixels(frame_bottom);
            labels += label_at({x, frame_bottom + 17}, text, R"( text-anchor="middle")");
        }
        const auto y_ticks = ticks_of(y_);
        const bool long_labels = std::any_of(y_ticks.begin(), y_ticks.end(), [](const auto& tick) {
            return tick.second.size() > 8;
        });
        for (const auto& [value, text] : y_ticks) {
            const double y = to_pixels({x_.low, value}).y;
            grid += "M" + pixels({frame_left, y}) + "H" + pixels(frame_right);
            labels += label_at(
                {frame_left - 7, y + 4}, text,
                long_labels ? R"( text-anchor="end" font-size="9")" : R"( text-anchor="end")");
        }
        labels += label_at({frame_left, 22}, clipped(title_, 80),
                           R"( font-size="15" font-weight="bold")");
        labels += label_at({(frame_left + frame_right) / 2, figure_height - 10.0}, x_.title,
                           R"( text-anchor="middle")");
        labels += label_at({-(frame_top + frame_bottom) / 2, 16}, clipped(y_.title, 42),
                           R"svg( text-anchor="middle" transform="rotate(-90)")svg");
        const std::string frame = "M" + pixels({frame_left, frame_top}) + "V" +
                                  pixels(frame_bottom) + "H" + pixels(frame_right);
        return tints_ + "<path d=\"" + grid + R"(" stroke="#e8e8e8"/>)" + "\n<path d=\"" + frame +
               R"(" fill="none" stroke="#666"/>)" + "\n" + body_ + labels + legend_ +
               (hovers_.empty() ? ""
                                : "<g fill-opacity=\"0\" transform=\"translate(0," +
                                      pixels(frame_top) + ")\">\n" + hovers_ + "</g>\n");
    }

private:
    xy to_pixels(xy point) const {
        const auto share = [](const axis& a, double value) {
            value = std::clamp(value, a.low, a.high);
            if (!(a.high > a.low)) return 0.5;
            return a.logarithmic ? std::log(value / a.low) / std::log(a.high / a.low)
                                 : (value - a.low) / (a.high - a.low);
        };
        return {frame_left + share(x_, point.x) * (frame_right - frame_left),
                frame_bottom - share(y_, point.y) * (frame_bottom - frame_top)};
    }

    std::string path_of(const std::vector<xy>& points) const {
        std::string path;
        for (std::size_t i = 0; i < points.size(); ++i) {
            const bool level =
                i > 0 && i + 1 < points.size() && points[i - 1].y == points[i].y &&
                points[i + 1].y == points[i].y &&
                (points[i].x - points[i - 1].x) * (points[i + 1].x - points[i].x) > 0;
            if (!level) path += (i == 0 ? "M" : " ") + pixels(to_pixels(points[i]));
        }
        return path;
    }

    void add_legend(const std::string& sample, const std::string& name) {
        if (name.empty() || !legend_names_.insert(name).second) return;
        legend_ += "<g transform=\"translate(" + pixels(frame_left + legend_end_) + ",41)\">" +
                   sample + label_at({28, 4}, name) + "</g>\n";
        legend_end_ += 50 + 6.3 * static_cast<double>(name.size());
    }

    std::string title_;
    axis x_;
    axis y_;
    std::string tints_;
    std::string body_;
    std::string hovers_;
    std::string legend_;
    std::set<std::string> legend_names_;
    double legend_end_ = 0;
};

/// A picture of the figures' width.
inline std::string svg_document(const std::string& title, std::size_t height,
                                const std::string& elements) {
    const std::string size = std::to_string(height);
    return R"(<svg xmlns="http://www.w3.org/2000/svg" role="img" width="860" height=")" + size +
           R"(" viewBox="0 0 860 )" + size +
           R"(" font-family="sans-serif" font-size="12" fill="#222">)" + "\n<title>" +
           markup(title) + "</title>\n" + R"(<rect width="100%" height="100%" fill="#fff"/>)" +
           "\n" + elements + "</svg>\n";
}

/// The panels one above the other.
inline std::string svg_document(const std::vector<figure>& panels) {
    std::string elements;
    for (std::size_t i = 0; i < panels.size(); ++i)
        elements += "<g transform=\"translate(0," + std::to_string(figure_height * i) + ")\">\n" +
                    panels[i].elements() + "</g>\n";
    return svg_document(panels.at(0).title(), figure_height * panels.size(), elements);
}

}  // namespace ewmachart::detail
