// N values leave N + 1 gaps. Gap j gets the j-th of N + 1 equally likely slices of the standard
// normal law, and its score is the mean of that slice.
#pragma once

#include <ewmachart/chart/rank_table.hpp>
#include <ewmachart/detail/check.hpp>
#include <ewmachart/detail/normal.hpp>

#include <vector>

namespace ewmachart::detail {

/// The x with P(X > x) = p, for p up to a half, by Newton's method on the concave log tail. A
/// monitor includes only standard headers, and so cannot call Boost's.
inline double upper_normal_quantile(double p) {
    constexpr double last_step = 1e-7;  // the next one would be lost in rounding
    // The start is formula 26.2.23 of Abramowitz and Stegun (1964), which is good to 4.5e-4.
    const double t = std::sqrt(-2 * std::log(p));
    double x = t - (2.515517 + t * (0.802853 + t * 0.010328)) /
                       (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
    for (double step = 1; std::abs(step) > last_step; x -= step) {
        const double tail = normal_tail(x);
        step = std::log(p / tail) * tail / normal_density(x);
    }
    return x;
}

/// Where the slices of the first `gaps` end, for 0 < gaps < count + 1.
inline double slice_edge(double gaps, std::size_t count) {
    const auto all = static_cast<double>(count + 1);
    return 2 * gaps < all ? -upper_normal_quantile(gaps / all)
                          : upper_normal_quantile((all - gaps) / all);
}

/// The mean score of the gaps from `first` to `last`.
inline double gap_score(std::size_t first, std::size_t last, std::size_t count) {
    const auto density = [count](std::size_t gaps) {
        return gaps == 0 || gaps > count
                   ? 0
                   : normal_density(slice_edge(static_cast<double>(gaps), count));
    };
    return (density(first) - density(last + 1)) * static_cast<double>(count + 1) /
           static_cast<double>(last + 1 - first);
}

/// In order: below the first value, equal to it, between it and the second, and so on. A value that
/// equals others takes the mean score of the gaps that they touch.
inline std::vector<double> scores_of(const rank_table& table) {
    const std::size_t kept = table.values.size();
    require(kept >= 1 && table.below.size() == kept && table.equal.size() == kept, "rank_table",
            "the number of values", kept, "be at least 1, and the length of `below` and `equal`");
    require(table.count <= 1'000'000'000'000'000, "rank_table", "count", table.count,
            "be at most 1e15");
    std::vector<double> scores;
    std::size_t passed = 0;
    for (std::size_t k = 0; k < kept; ++k) {
        const std::size_t below = table.below[k];
        require(is_finite(table.values[k]) && (k == 0 || table.values[k] > table.values[k - 1]),
                "rank_table", "value", table.values[k], "be finite, and above the one before it");
        require(below >= passed && below < table.count && table.equal[k] >= 1 &&
                    table.equal[k] <= table.count - below,
                "rank_table", "below", below, "agree with the counts around it");
        scores.push_back(gap_score(passed, below, table.count));
        passed = below + table.equal[k];
        scores.push_back(gap_score(below, passed, table.count));
    }
    scores.push_back(gap_score(passed, table.count, table.count));
    return scores;
}

}  // namespace ewmachart::detail
