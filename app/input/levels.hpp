// Whether the values in a file's first rows lie at levels so far apart that they may be of several
// characteristics.
#pragma once

#include "input/layout.hpp"
#include "input/numbers.hpp"

namespace cli {

using values_by_label = std::map<std::string, std::vector<double>>;

inline std::optional<double> rough_cell(const std::vector<std::string>& row, std::size_t column) {
    return column < row.size() ? rough_value(row[column]) : std::nullopt;
}

/// The test for hundreds of labels, of which the first rows hold only two or three values each. It
/// compares the spread between labels with that within them.
inline bool many_lie_apart(const values_by_label& groups) {
    std::vector<double> levels;
    std::vector<double> gaps;
    for (const auto& [label, all] : groups) {
        if (all.size() < 2 || label.empty()) continue;
        levels.push_back(all.front());
        if (all.back() != all.front()) gaps.push_back(std::abs(all.back() - all.front()));
    }
    // With this many gaps, chance does not set one level's labels this many times too far apart.
    constexpr std::size_t fewest_gaps = 15;
    constexpr double far = 4;
    if (gaps.size() < fewest_gaps) return false;
    std::ranges::sort(levels);
    std::ranges::sort(gaps);
    // If all labels have one level, the interquartile range between them is about the 70th
    // percentile of the gaps within them.
    return levels[levels.size() * 3 / 4] - levels[levels.size() / 4] >
           far * gaps[gaps.size() * 7 / 10];
}

inline bool lie_apart(values_by_label& groups) {
    if (many_lie_apart(groups)) return true;
    // Medians, so that a wild value or a shift in one of them hides nothing.
    const auto median = [](std::vector<double>& all) {
        std::ranges::nth_element(all, all.begin() + std::ssize(all) / 2);
        return all[all.size() / 2];
    };
    std::vector<double> levels;
    std::vector<double> distances;
    constexpr std::size_t fewest_values = 5;  // for a median that two wild ones do not move
    for (auto& [label, all] : groups) {
        if (all.size() < fewest_values || label.empty()) continue;
        levels.push_back(median(all));
        for (const double value : all) distances.push_back(std::abs(value - levels.back()));
    }
    if (levels.size() < 2) return false;
    std::ranges::sort(distances);
    // 70% of normal values lie within about one sigma.
    const double sigma = distances[distances.size() * 7 / 10];
    const auto [low, high] = std::ranges::minmax(levels);
    const auto enough = static_cast<double>(distances.size()) / static_cast<double>(levels.size());
    // The medians must differ by 3 sigmas, and by more if each rests on few values. Sigma is at
    // least one step of the rounding, which alone can set two medians that far apart.
    const auto step = std::ranges::upper_bound(distances, 0.0);
    constexpr double sigmas = 3, standard_errors = 6;
    return high - low > (sigmas + standard_errors / std::sqrt(enough)) *
                            (sigma > 0 || step == distances.end() ? sigma : *step);
}

/// Whether these columns differ in level from one another.
inline bool differ_in_level(const layout& table, const std::vector<std::size_t>& columns) {
    values_by_label groups;
    for (const auto& row : table.sample)
        for (const std::size_t column : columns)
            if (const auto value = rough_cell(row, column))
                groups[std::to_string(column)].push_back(*value);
    return lie_apart(groups);
}

/// A column of values, or of events if there is one of their denominators.
struct quantity_columns {
    std::size_t value;
    std::optional<std::size_t> per{};
};

/// Whether the quantity's level differs between the rows' labels. A row with an empty label is left
/// out.
inline bool differs_with(const layout& table, const quantity_columns& quantity,
                         const std::vector<std::string>& labels) {
    values_by_label groups;
    for (std::size_t i = 0; i < labels.size(); ++i) {
        const auto value = rough_cell(table.sample[i], quantity.value);
        const double per =
            quantity.per ? rough_cell(table.sample[i], *quantity.per).value_or(0) : 1;
        if (value && per > 0) groups[labels[i]].push_back(*value / per);
    }
    return lie_apart(groups);
}

/// Each row's place in its run of one label.
inline std::vector<std::string> places_among(std::vector<std::string> labels) {
    std::string last;
    std::size_t place = 0;
    for (std::string& label : labels) {
        if (!label.empty() && std::exchange(last, label) != label) place = 0;
        label = std::to_string(++place);
    }
    return labels;
}

}  // namespace cli
