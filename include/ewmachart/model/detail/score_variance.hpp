// The law of what a chart of the spread plots, for values of a discrete law.
#pragma once

#include <ewmachart/chart/detail/spread_limits.hpp>
#include <ewmachart/model/detail/convolution.hpp>
#include <ewmachart/model/detail/score_cells.hpp>

namespace ewmachart::detail {

/// The moments of one value, on a scale where the chart takes it to be standard.
struct value_moments {
    double mean = 0;
    double sd = 1;
    double skewness = 0;
    double kurtosis = 3;

    static value_moments of(const outcome_list<double>& law) {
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
inline outcome_list<double> standard_variance(const outcome_list<double>& values,
                                              const spread_chart& c) {
    const auto n = static_cast<double>(c.size);
    const value_moments moments = value_moments::of(values);
    const double unit = std::sqrt(2 / spread_df(c));
    // Outcomes this close are merged, to save time; the exact moments are restored below.
    constexpr double value_width = 0.1, square_width = 0.01;
    outcome_list<double> squares;
    if (c.size == 1) {
        for (const auto& [value, probability] : values)
            squares.push_back({value * value, probability});
    } else {
        outcome_list<double> few = values;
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
