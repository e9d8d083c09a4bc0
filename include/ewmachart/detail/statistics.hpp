// Means with their standard errors, and order statistics.
#pragma once

#include <ewmachart/detail/numbers.hpp>

#include <algorithm>
#include <span>
#include <vector>

namespace ewmachart::detail {

/// A weighted mean and sum of squared deviations, which merge without cancellation.
template <std::floating_point W>
struct tally {
    W count = 0;
    W mean = 0;
    W squares = 0;

    void add(const tally& other) {
        if (other.count == 0) return;
        const W share = other.count / (count + other.count);
        const W gap = other.mean - mean;
        squares += other.squares + gap * gap * count * share;
        mean += gap * share;
        count += other.count;
    }

    void add(W value) { add({1, value, 0}); }
    W sd() const { return std::sqrt(squares / (count - 1)); }
    W standard_error() const { return sd() / std::sqrt(count); }
};

/// Like std::nth_element, but its partition has no branch to mispredict: that halves the time of
/// a screened fit. Many ties, or bad luck, hand the rest to the standard one.
template <std::floating_point W>
W order_statistic(std::span<W> values, std::size_t rank) {
    W* first = values.data();
    W* last = first + values.size();
    W* const wanted = first + rank;
    for (int rounds = 0; last - first > 3 && rounds < 24; ++rounds) {
        const W a = *first;
        const W b = first[(last - first) / 2];
        const W pivot = max_of(min_of(a, b), min_of(max_of(a, b), last[-1]));
        W* boundary = first;
        for (W* next = first; next != last; ++next) {
            const W value = *next;
            *next = *boundary;
            *boundary = value;
            boundary += value < pivot;
        }
        if (boundary == first) break;
        (wanted < boundary ? last : first) = boundary;
    }
    std::nth_element(first, wanted, last);
    return *wanted;
}

/// The places of the `count` values that lie nearest to a target, in their own order.
template <std::floating_point W>
std::vector<std::size_t> nearest_to(const std::vector<W>& values, W target, std::size_t count) {
    std::vector<W> distances;
    for (const W value : values) distances.push_back(std::abs(value - target));
    const W reach = order_statistic<W>(distances, count - 1);
    std::vector<std::size_t> places;
    for (std::size_t i = 0; places.size() < count; ++i)
        if (std::abs(values[i] - target) <= reach) places.push_back(i);
    return places;
}

/// The value of a rank, or halfway to the one before it. Reorders the values.
template <std::floating_point W>
W middle_of(std::span<W> values, std::size_t rank, bool halfway) {
    const W upper = order_statistic(values, rank);
    if (!halfway) return upper;
    W lower = values[0];
    for (const W value : values.first(rank)) lower = max_of(lower, value);
    return lower + (upper - lower) / 2;
}

/// The median. It reorders the values.
template <std::floating_point W>
W median_of(std::span<W> values) {
    return middle_of(values, values.size() / 2, values.size() % 2 == 0);
}

/// The median, found more quickly if it lies between `low` and `high`. `work` must have room for
/// all the values.
template <std::floating_point W>
W median_between(std::span<const W> values, W low, W high, W* work) {
    std::size_t below = 0;
    std::size_t inside = 0;
    for (const W value : values) {
        work[inside] = value;
        below += value < low;
        inside += static_cast<std::size_t>(value < high) - static_cast<std::size_t>(value < low);
    }
    const std::size_t half = values.size() / 2;
    if (below >= half || below + inside <= half) {
        below = 0;
        inside = values.size();
        std::copy(values.begin(), values.end(), work);
    }
    return middle_of(std::span(work, inside), half - below, values.size() % 2 == 0);
}

EWMACHART_DETAIL_PRECOMPILED(double order_statistic(std::span<double>, std::size_t));
EWMACHART_DETAIL_PRECOMPILED(double median_of(std::span<double>));

}  // namespace ewmachart::detail
