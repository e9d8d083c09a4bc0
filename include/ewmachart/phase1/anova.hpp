// The one-way random-effects analysis of variance (Yao and Chakraborti, 2019, Table 1).
#pragma once

#include <ewmachart/phase1/detail/data.hpp>

namespace ewmachart {

/// The result of `anova`.
struct anova_table {
    /// One source of variation.
    struct row {
        std::size_t df = 0;         ///< degrees of freedom
        double sum_of_squares = 0;  ///< in the square of the readings' units
        double mean_square = 0;     ///< the sum of squares over its degrees of freedom
    };
    row between{};              ///< the row for the variation between subgroups
    row within{};               ///< its mean square estimates the variance within batches
    double effective_size = 0;  ///< the batch size; (N - sum n^2 / N) / (m - 1) where sizes differ
    double raw_between_variance = 0;  ///< (between - within mean square) / size; may be negative
    double between_variance = 0;      ///< the same, with a negative value treated as zero
};

/// A one-way analysis of variance, with each subgroup a batch. It splits their variation into that
/// between batches and that within them. It is an error unless there are two batches, and one with
/// two values.
inline anova_table anova(const subgroups& data) {
    const std::size_t count = data.shape().subgroups;
    detail::require(count >= 2, "anova", "the number of batches", count, "be at least 2");
    detail::require(data.observations() > count, "anova", "the largest batch's size", 1,
                    "be at least 2, to show the variation within batches");

    const auto all = detail::overall(data);
    double between = 0;
    double within = 0;
    double squared_sizes = 0;
    for (const auto& [size, mean, squares] : summaries_of(data)) {
        between += size * (mean - all.mean) * (mean - all.mean);
        within += squares;
        squared_sizes += size * size;
    }
    const auto row = [](std::size_t df, double squares) {
        return anova_table::row{df, squares, squares / static_cast<double>(df)};
    };
    anova_table table{row(count - 1, between), row(data.observations() - count, within)};
    table.effective_size = (all.count - squared_sizes / all.count) / static_cast<double>(count - 1);
    table.raw_between_variance =
        (table.between.mean_square - table.within.mean_square) / table.effective_size;
    table.between_variance = detail::max_of(table.raw_between_variance, 0.0);
    return table;
}

}  // namespace ewmachart
