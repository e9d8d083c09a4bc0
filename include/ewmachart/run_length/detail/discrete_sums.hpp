// The laws of the mean and of the variance of several independent discrete values.
#pragma once

#include <ewmachart/chart/spread_chart.hpp>
#include <ewmachart/detail/lanes.hpp>
#include <ewmachart/run_length/discrete_law.hpp>

namespace ewmachart::detail {

/// Merges ascending outcomes that lie within `width` of the first of their run, at their mean.
inline void merge_close(outcome_list& outcomes, double width) {
    std::size_t used = 0;
    double run_start = 0;
    for (const auto next : outcomes) {
        if (next.probability < 1e-300) continue;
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
inline outcome_list law_of_large_mean(const outcome_list& single, std::size_t size) {
    const auto [mean, sd] = moments_of(single);
    const auto n = static_cast<double>(size);
    double skew = 0;
    double excess = -3 / n;
    for (const auto& one : single) {
        const double z = (one.value - mean) / sd;
        skew += one.probability * z * z * z / std::sqrt(n);
        excess += one.probability * z * z * z * z / n;
    }
    require(std::abs(skew) <= 0.1 && excess <= 0.02, "mean_score_law", "size", size,
            "be at most 1000 where so few units fall in a group that the mean score is far from "
            "normal");
    outcome_list law;
    for (int i = -800; i <= 800; ++i) {
        const double z = static_cast<double>(i) / 100;
        const double bent = z + skew * (z * z - 1) / 6 + excess * z * (z * z - 3) / 24 -
                            skew * skew * z * (2 * z * z - 5) / 36;
        law.push_back({mean + sd / std::sqrt(n) * bent,
                       std::exp(-z * z / 2) / (100 * std::sqrt(2 * std::numbers::pi))});
    }
    return law;
}

/// A larger sample's mean is close enough to normal for an expansion.
inline constexpr std::size_t most_convolved = 1000;

/// The mean of `size` draws from ascending outcomes of mean near zero. It is exact until the sum
/// has too many values, and then near ones are merged.
inline outcome_list law_of_mean(const outcome_list& single, std::size_t size) {
    if (size > most_convolved) return law_of_large_mean(single, size);
    // Each addition then takes milliseconds, and merging loses under 1e-7 of the variance.
    constexpr std::size_t most_exact = 200'000, cells_per_sd = 2000;
    const double range = single.back().value - single.front().value;
    const double sd = moments_of(single).second;
    bool coarse = false;
    outcome_list sum{{0, 1}};
    outcome_list next;
    for (std::size_t added = 1; added <= size; ++added) {
        next.clear();
        for (const auto& one : single) {
            const auto sorted = static_cast<std::ptrdiff_t>(next.size());
            for (const auto& o : sum)
                next.push_back({o.value + one.value, o.probability * one.probability});
            std::inplace_merge(next.begin(), next.begin() + sorted, next.end(),
                               [](const auto& a, const auto& b) { return a.value < b.value; });
        }
        merge_close(next, 1e-11 * range);
        coarse = coarse || next.size() > most_exact;
        if (coarse) merge_close(next, sd * std::sqrt(static_cast<double>(added)) / cells_per_sd);
        sum.swap(next);
    }
    for (auto& o : sum) o.value /= static_cast<double>(size);
    return sum;
}

/// Moves and stretches outcomes to these moments.
inline void set_moments(outcome_list& outcomes, double mean, double sd) {
    const auto [own_mean, own_sd] = moments_of(outcomes);
    for (auto& o : outcomes) o.value = mean + (own_sd > 0 ? (o.value - own_mean) * sd / own_sd : 0);
}

/// Larger subgroups take this one's shape, which is nearly normal.
inline constexpr std::size_t nearly_normal_size = 32;

/// The mean of `size` scores, with its exact mean and variance. Scores are split between the points
/// of a grid, whose pitch is a share of `unit`.
inline outcome_list mean_of_scores(const outcome_list& single, std::size_t size, double unit) {
    if (size == 1) return single;
    const double least = single.front().value;
    // The exact moments are restored below, so the grid need only keep the shape.
    constexpr double cells_per_unit = 4, most_cells = 64;
    const double pitch = max_of(unit / cells_per_unit, (single.back().value - least) / most_cells);
    std::vector<double> one(static_cast<std::size_t>((single.back().value - least) / pitch) + 2);
    for (const auto& [value, probability] : single) {
        const double place = (value - least) / pitch;
        const auto j = static_cast<std::size_t>(place);
        one[j] += probability * (static_cast<double>(j + 1) - place);
        one[j + 1] += probability * (place - static_cast<double>(j));
    }
    std::vector<double> sum = one;
    for (std::size_t added = 1; added < min_of<std::size_t>(size, nearly_normal_size); ++added) {
        std::vector<double> next(sum.size() + one.size() - 1);
        for (std::size_t j = 0; j < one.size(); ++j)
            add_multiple(&next[j], one[j], sum.data(), static_cast<index>(sum.size()));
        sum.swap(next);
    }
    outcome_list outcomes;
    for (std::size_t j = 0; j < sum.size(); ++j)
        if (sum[j] > 1e-30) outcomes.push_back({static_cast<double>(j), sum[j]});
    const auto [mean, sd] = moments_of(single);
    set_moments(outcomes, mean, sd / std::sqrt(static_cast<double>(size)));
    return outcomes;
}

/// The moments of one value, on a scale where the chart takes it to be standard.
struct value_moments {
    double mean = 0;
    double sd = 1;
    double skewness = 0;
    double kurtosis = 3;

    static value_moments of(const outcome_list& law) {
        double mean = 0;
        for (const auto& [value, probability] : law) mean += probability * value;
        double second = 0, third = 0, fourth = 0;
        for (const auto& [value, probability] : law) {
            const double gap = value - mean;
            const double square = probability * gap * gap;
            second += square;
            third += square * gap;
            fourth += square * gap * gap;
        }
        const double sd = std::sqrt(second);
        return {mean, sd, third / (second * sd), fourth / (second * second)};
    }

    /// The mean and the standard deviation of s^2; for a size of 1, of the square.
    std::pair<double, double> of_variance(std::size_t size) const {
        const auto n = static_cast<double>(size);
        const double b = mean / sd;
        const double relative =
            size == 1 ? kurtosis - 1 + 4 * b * (skewness + b) : (kurtosis - (n - 3) / (n - 1)) / n;
        return {sd * sd * (size == 1 ? 1 + b * b : 1), sd * sd * std::sqrt(max_of(relative, 0.0))};
    }
};

/// The law of s^2 - 1, divided by its normal-theory standard deviation. s^2 is treated as the mean
/// of size - 1 independent squared differences of two values, which is exact for a size of 2 and
/// for normal values. The result is then given the exact mean and variance.
inline outcome_list standard_variance(const outcome_list& values, const spread_chart& c) {
    const auto n = static_cast<double>(c.size);
    const value_moments moments = value_moments::of(values);
    const double unit = std::sqrt(2 / spread_df(c));
    // Outcomes this close are merged, to save time; the exact moments are restored below.
    constexpr double value_width = 0.1, square_width = 0.01;
    outcome_list squares;
    if (c.size == 1) {
        for (const auto& [value, probability] : values)
            squares.push_back({value * value, probability});
    } else {
        outcome_list few = values;
        merge_close(few, value_width);
        for (const auto& own : few)
            for (const auto& other : few)
                squares.push_back({std::pow(std::sqrt(1 - 1 / n) * (own.value - moments.mean) -
                                                std::sqrt(1 / n) * (other.value - moments.mean),
                                            2),
                                   own.probability * other.probability});
    }
    squares = ordered(std::move(squares));
    merge_close(squares, square_width);
    if (c.size > 2) squares = mean_of_scores(squares, c.size - 1, 0.5);
    const auto [mean, sd] = moments.of_variance(c.size);
    set_moments(squares, (mean - 1) / unit, sd / unit);
    return squares;
}

}  // namespace ewmachart::detail
