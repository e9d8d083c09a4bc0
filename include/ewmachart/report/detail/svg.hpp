// The frame, pens, marks and axes from which a figure is drawn.
#pragma once

#include <ewmachart/detail/printable.hpp>
#include <ewmachart/detail/prose.hpp>

#include <array>
#include <string>
#include <vector>

namespace ewmachart::detail {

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
    constexpr std::array<const char*, 7> strokes{
        R"(stroke="#1257a6" stroke-width="1.8")",
        R"(stroke="#b35900" stroke-width="1.8" stroke-dasharray="7 4")",
        R"(stroke="#222" stroke-width="1.2" stroke-dasharray="6 4")",
        R"(stroke="#666" stroke-dasharray="2 3")",
        R"(stroke="#ddd")",
        R"(stroke="#556")",
        R"(stroke="#1a7f4b" stroke-width="2.6" stroke-opacity="0.75")"};
    return strokes.at(static_cast<std::size_t>(style));
}

inline std::string stroked(const std::string& path, pen style) {
    return "<path d=\"" + path + R"(" fill="none" stroke-linejoin="round" )" + stroke_of(style) +
           "/>\n";
}

inline std::string filled(const std::string& path, pen style) {
    return "<path d=\"" + path + "z\" fill=\"" +
           (style == pen::main      ? "#1257a6"
            : style == pen::reading ? "#556"
                                    : "#ddd") +
           R"(" stroke-linejoin="round" )" + stroke_of(style) + "/>\n";
}

inline std::string marked(const std::vector<xy>& centres, mark shape) {
    constexpr std::array<std::array<const char*, 2>, 4> looks{{
        {"m-2.2,0a2.2,2.2 0 1 0 4.4,0a2.2,2.2 0 1 0-4.4,0", R"(fill="#1257a6")"},
        {"m-2.2,0a2.2,2.2 0 1 0 4.4,0a2.2,2.2 0 1 0-4.4,0", R"(fill="none" stroke="#888")"},
        {"m0,-6l6,6l-6,6l-6,-6z", R"(fill="#c81e1e" stroke="#fff" stroke-width="0.6")"},
        {"m-5,-5l10,10m0,-10l-10,10", R"(stroke="#000" stroke-width="1.8")"},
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

}  // namespace ewmachart::detail
