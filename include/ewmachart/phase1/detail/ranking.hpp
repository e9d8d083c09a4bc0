// A baseline's rank table.
#pragma once

#include <ewmachart/chart/detail/gap_scores.hpp>

#include <algorithm>
#include <vector>

namespace ewmachart::detail {

/// Keeps values whose scores lie this far apart, and the two ends. Values between them share one
/// score, which loses 0.01% of the information; a baseline of up to 80 is kept whole.
inline constexpr double kept_score_spacing = 0.03;

/// `at(i)` is the value with i before it, in order. `run_of(i)` is where its ties begin and end.
template <std::invocable<std::size_t> At, std::invocable<std::size_t> Run>
rank_table thinned_table(std::size_t count, const At& at, const Run& run_of) {
    rank_table table{count};
    table.median = at((count - 1) / 2) + (at(count / 2) - at((count - 1) / 2)) / 2;
    for (std::size_t i = 0;;) {
        const auto [first, last] = run_of(i);
        table.values.push_back(at(i));
        table.below.push_back(first);
        table.equal.push_back(last - first);
        if (last == count) return table;
        const double edge = slice_edge(static_cast<double>(last), count) + kept_score_spacing;
        i = std::clamp(
            static_cast<std::size_t>(normal_tail(-edge) * static_cast<double>(count + 1)), last,
            count - 1);
    }
}

inline rank_table table_of(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    const double* const x = values.data();
    return thinned_table(
        values.size(), [x](std::size_t i) { return x[i]; },
        [&](std::size_t i) {
            const auto [first, last] = std::equal_range(x, x + values.size(), x[i]);
            return std::pair{static_cast<std::size_t>(first - x),
                             static_cast<std::size_t>(last - x)};
        });
}

/// The rank table of a normal baseline whose values fall at even quantiles.
inline rank_table normal_table(std::size_t count, double mean, double sigma) {
    return thinned_table(
        count,
        [=](std::size_t i) { return mean + sigma * slice_edge(static_cast<double>(i + 1), count); },
        [](std::size_t i) { return std::pair{i, i + 1}; });
}

}  // namespace ewmachart::detail
