// Numbers and lists as people read them.
#pragma once

#include <ewmachart/detail/numbers.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <string>
#include <string_view>
#include <vector>

namespace ewmachart::detail {

/// To this many significant digits.
inline std::string numeral(double value, int digits = 6) {
    std::array<char, 40> text{};
    return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value,
                                       std::chars_format::general, digits)
                             .ptr};
}

/// With as many digits as show a quantity of size `resolution` to four.
inline std::string measurement(double value, double resolution) {
    const double more =
        std::floor(std::log10(std::abs(value))) - std::floor(std::log10(resolution));
    return numeral(value,
                   static_cast<int>(std::isfinite(more) ? std::clamp(4 + more, 4.0, 16.0) : 4));
}

/// An ARL or a delay, to about three digits.
inline std::string duration(double value) {
    if (std::isinf(value)) return "never";
    return value >= 100 && value < 1e7 ? numeral(std::round(value), 7) : numeral(value, 3);
}

/// A probability, never rounded to 0% or 100% unless it is that.
inline std::string percent(double probability) {
    if (probability < 1e-6) return "<0.0001%";
    if (probability > 1 - 1e-6) return ">99.9999%";
    const double more = std::floor(-std::log10(1 - probability) - 0.99);
    return numeral(100 * probability, 2 + static_cast<int>(max_of(0.0, more))) + "%";
}

/// "1 line", "2 lines".
inline std::string count_of(std::size_t count, std::string_view noun) {
    return std::to_string(count) + " " + std::string(noun) + (count == 1 ? "" : "s");
}

inline std::string joined(const std::vector<std::string>& items,
                          std::string_view separator = ", ") {
    std::string text;
    for (std::size_t i = 0; i < items.size(); ++i) (text += i > 0 ? separator : "") += items[i];
    return text;
}

inline std::string numerals(const std::vector<double>& values, int digits) {
    std::vector<std::string> items;
    for (const double value : values) items.push_back(numeral(value, digits));
    return joined(items);
}

/// "3, 7-9 and 12 more", from ascending positions.
inline std::string position_list(const std::vector<std::size_t>& positions) {
    std::vector<std::string> runs;
    std::size_t i = 0;
    for (; i < positions.size() && runs.size() < 12; ++i) {
        const std::size_t first = positions[i];
        while (i + 1 < positions.size() && positions[i + 1] <= positions[i] + 1) ++i;
        runs.push_back(std::to_string(first));
        if (positions[i] > first) runs.back() += "-" + std::to_string(positions[i]);
    }
    return joined(runs) +
           (i < positions.size() ? " and " + std::to_string(positions.size() - i) + " more" : "");
}

}  // namespace ewmachart::detail
