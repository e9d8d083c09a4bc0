// Means with their standard errors, and order statistics.
#pragma once

#include <ewmachart/detail/numbers.hpp>

#include <algorithm>
#include <span>
#include <vector>

namespace ewmachart::detail {

/// A weighted mean and sum of squared deviations, which merge without cancellation.
struct tally {
    double count = 0;
    double mean = 0;
    double squares = 0;

    static tally of(std::span<const double> values) {
        tally all;
        for (const double value : values) all.add(value);
        return all;
    }

    void add(const tally& other) {
        if (other.count == 0) return;
        const double share = other.count / (count + other.count);
        const double gap = other.mean - mean;
        squares += other.squares + gap * gap * count * share;
        mean += gap * share;
        count += other.count;
    }

    void add(double value) { add({1, value, 0}); }
    double sd() const { return std::sqrt(squares / (count - 1)); }
    double standard_error() const { return sd() / std::sqrt(count); }
};

/// Like std::nth_element, but its partition has no branch to mispredict: that halves the time of
/// a screened fit. Many ties, or bad luck, hand the rest to the standard one.
inline double order_statistic(std::span<double> values, std::size_t rank) {
    double* first = values.data();
    double* last = first + values.size();
    double* const wanted = first + rank;
    for (int rounds = 0; last - first > 3 && rounds < 24; ++rounds) {
        const double a = *first;
        const double b = first[(last - first) / 2];
        const double pivot = max_of(min_of(a, b), min_of(max_of(a, b), last[-1]));
        double* boundary = first;
        for (double* next = first; next != last; ++next) {
            const double value = *next;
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
inline std::vector<std::size_t> nearest_to(const std::vector<double>& values, double target,
                                           std::size_t count) {
    std::vector<double> distances;
    for (const double value : values) distances.push_back(std::abs(value - target));
    const double reach = order_statistic(distances, count - 1);
    std::vector<std::size_t> places;
    for (std::size_t i = 0; places.size() < count; ++i)
        if (std::abs(values[i] - target) <= reach) places.push_back(i);
    return places;
}

/// The value of a rank, or halfway to the one before it. Reorders the values.
inline double middle_of(std::span<double> values, std::size_t rank, bool halfway) {
    const double upper = order_statistic(values, rank);
    if (!halfway) return upper;
    double lower = values[0];
    for (const double value : values.first(rank)) lower = max_of(lower, value);
    return lower + (upper - lower) / 2;
}

/// The median. It reorders the values.
inline double median_of(std::span<double> values) {
    return middle_of(values, values.size() / 2, values.size() % 2 == 0);
}

/// The median, found more quickly if it lies between `low` and `high`. `work` must have room for
/// all the values.
inline double median_between(std::span<const double> values, double low, double high,
                             double* work) {
    std::size_t below = 0;
    std::size_t inside = 0;
    for (const double value : values) {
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

}  // namespace ewmachart::detail
