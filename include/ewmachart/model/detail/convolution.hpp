// The law of a sum of independent scores, adding one at a time and merging equal sums.
#pragma once

#include <ewmachart/model/discrete_law.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>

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

/// The mean of `size` draws from ascending outcomes of mean near zero. Exact while the sum has at
/// most 200,000 values; beyond that, values within 1/2000 of its standard deviation are merged.
template <std::floating_point W>
outcome_list<W> law_of_mean(const outcome_list<W>& single, std::size_t size) {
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
        coarse = coarse || next.size() > 200'000;
        if (coarse) merge_close(next, sd * std::sqrt(static_cast<W>(added)) / 2000);
        sum.swap(next);
    }
    for (auto& o : sum) o.value /= static_cast<W>(size);
    return sum;
}

}  // namespace ewmachart::detail
