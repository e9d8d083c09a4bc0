// One SVG panel: axes, lines, marks and a legend.
#pragma once

#include <ewmachart/report/detail/svg.hpp>

#include <algorithm>
#include <set>
#include <string>
#include <vector>

namespace ewmachart::detail {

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
        return "<path d=\"" + grid + R"(" stroke="#e8e8e8"/>)" + "\n<path d=\"" + frame +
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
            const bool level = i > 0 && i + 1 < points.size() && points[i - 1].y == points[i].y &&
                               points[i + 1].y == points[i].y;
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
