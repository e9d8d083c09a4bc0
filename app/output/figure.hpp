// One SVG panel: axes, lines, marks and a legend.
#pragma once

#include <string>
#include <vector>

namespace cli {

struct axis {
    std::string title;
    double low = 0;
    double high = 1;
    bool logarithmic = false;
    bool whole_numbers = false;
    /// If there are any, the ticks are at some of these places, with these names.
    std::vector<std::pair<double, std::string>> names{};
};

struct xy {
    double x;
    double y;
};

/// Pens differ in dash or weight, and marks in shape, so that nothing depends on colour.
enum class pen { main, rival, limit, guide, faint, reading, change };
enum class mark { dot, faint_dot, signal, excluded };

class figure {
public:
    figure(std::string title, axis x, axis y);

    // A `name` that is not empty makes an entry in the legend. What lies outside the axes is drawn
    // at their edge.
    void line(const std::vector<xy>& points, pen style, const std::string& name = "");
    void band(const std::vector<xy>& lower, const std::vector<xy>& upper, pen style,
              const std::string& name = "");
    void marks(const std::vector<xy>& points, mark shape, const std::string& name = "");
    /// Shades between two places, under whatever is drawn later.
    void shade(double from, double to, const std::string& label);

    /// An upright line, with a label on its right that has room up to `to`.
    void divide(double at, double to, const std::string& label);

    /// The pointer shows this text anywhere between two places, with no script.
    void hover(double from, double to, const std::string& text);

    static constexpr int width = 860;
    static constexpr int height = 340;

    const std::string& title() const { return title_; }
    /// SVG elements, without the root.
    std::string elements() const;

private:
    xy to_pixels(xy point) const;
    std::string path_of(const std::vector<xy>& points) const;
    void add_legend(const std::string& sample, const std::string& name);

    std::string title_;
    axis x_;
    axis y_;
    std::string body_;
    std::string hovers_;
    std::string legend_;
    std::vector<std::string> legend_names_;
    double legend_end_ = 0;
};

/// Cut to about this many letters' width.
std::string shortened(const std::string& text, std::size_t letters);

/// The panels one above the other.
std::string svg_document(const std::vector<figure>& panels);

}  // namespace cli
