// The law of a sum of independent scores, adding one at a time and merging equal sums.
#pragma once

#include <ewmachart/detail/check.hpp>
#include <ewmachart/model/discrete_law.hpp>

#include <algorithm>
#include <numbers>

namespace ewmachart::detail {

/// Merges ascending outcomes that lie within `width` of the first of their run, at their mean.
template <std::floating_point W>
void merge_close(outcome_list<W>& outcomes, W width) {
    std::size_t used = 0;
    W run_start = 0;
    for (const auto next : outcomes) {
        if (next.probability < W(1e-300)) continue;
        if (used > 0 && next.value - run_start <= width) {
            auto& last = outcomes[used - 1];
            last.probability += next.probability;
            last.value += (next.value - last.value) * (next.probability / last.probability);
        } else {
            run_start = next.value;
            outcomes[used++] = next;
        }
    }
    outcomes.resize(used);
}

/// For samples too large to convolve: Cornish and Fisher's expansion of the mean, at 1601 points.
template <std::floating_point W>
outcome_list<W> law_of_large_mean(const outcome_list<W>& single, std::size_t size) {
    const auto [mean, sd] = moments_of(single);
    const auto n = static_cast<W>(size);
    W skew = 0;
    W excess = -3 / n;
    for (const auto& one : single) {
        const W z = (one.value - mean) / sd;
        skew += one.probability * z * z * z / std::sqrt(n);
        excess += one.probability * z * z * z * z / n;
    }
    require(std::abs(skew) <= W(0.1) && excess <= W(0.02), "mean_score_law", "size", size,
            "be at most 1000 where so few units fall in a group that the mean score is far from "
            "normal");
    outcome_list<W> law;
    for (int i = -800; i <= 800; ++i) {
        const W z = static_cast<W>(i) / 100;
        const W bent = z + skew * (z * z - 1) / 6 + excess * z * (z * z - 3) / 24 -
                       skew * skew * z * (2 * z * z - 5) / 36;
        law.push_back({mean + sd / std::sqrt(n) * bent,
                       std::exp(-z * z / 2) / (100 * std::sqrt(2 * std::numbers::pi_v<W>))});
    }
    return law;
}

/// A larger sample's mean is close enough to normal for an expansion.
inline constexpr std::size_t most_convolved = 1000;

/// The mean of `size` draws from ascending outcomes of mean near zero. It is exact until the sum
/// has too many values, and then near ones are merged.
template <std::floating_point W>
outcome_list<W> law_of_mean(const outcome_list<W>& single, std::size_t size) {
    if (size > most_convolved) return law_of_large_mean(single, size);
    // Each addition then takes milliseconds, and merging loses under 1e-7 of the variance.
    constexpr std::size_t most_exact = 200'000, cells_per_sd = 2000;
    const W range = single.back().value - single.front().value;
    const W sd = moments_of(single).second;
    bool coarse = false;
    outcome_list<W> sum{{0, 1}};
    outcome_list<W> next;
    for (std::size_t added = 1; added <= size; ++added) {
        next.clear();
        for (const auto& one : single) {
            const auto sorted = static_cast<std::ptrdiff_t>(next.size());
            for (const auto& o : sum)
                next.push_back({o.value + one.value, o.probability * one.probability});
            std::inplace_merge(next.begin(), next.begin() + sorted, next.end(),
                               [](const auto& a, const auto& b) { return a.value < b.value; });
        }
        merge_close(next, W(1e-11) * range);
        coarse = coarse || next.size() > most_exact;
        if (coarse) merge_close(next, sd * std::sqrt(static_cast<W>(added)) / cells_per_sd);
        sum.swap(next);
    }
    for (auto& o : sum) o.value /= static_cast<W>(size);
    return sum;
}

}  // namespace ewmachart::detail
