// One subgroup on its way from what was read to the chart.
#pragma once

#include <ewmachart/chart/detail/mean_present.hpp>
#include <ewmachart/chart/plotted_value.hpp>

#include <optional>
#include <vector>

namespace ewmachart {

/// A subgroup's values. Here, and nowhere else in the library, NaN marks a missing one.
struct sample {
    std::vector<double> values{};       ///< in the order in which they were read
    std::vector<std::size_t> counts{};  ///< the units that have each value; if empty, one each
    bool summary = false;               ///< the one value is only the mean of its count of units
    bool unfinished = false;            ///< the input ended while more of it could still have come
    std::optional<double> sd{};         ///< of a summary's units, where it is known
    /// A step has divided its one value by this. A chart of the spread multiplies it back.
    double local_sigma = 1;

    /// Makes it the summary of `size` units; with none, makes it empty.
    void summarise(double mean, std::size_t size) {
        values.assign(size > 0 ? 1 : 0, mean);
        counts.assign(values.size(), size);
        summary = true;
        sd.reset();
        local_sigma = 1;
    }

    /// The mean and the number of the values that are present.
    plotted_value plotted() const {
        return detail::mean_present(values.data(), values.size(),
                                    counts.empty() ? nullptr : counts.data());
    }

    /// The sample variance, given the result of `plotted`. Nothing for fewer than two values, or a
    /// summary with no `sd`.
    std::optional<double> variance(const plotted_value& whole) const {
        if (whole.size < 2 || (summary && !sd)) return std::nullopt;
        if (summary) return *sd * *sd;
        double squares = 0;
        for (std::size_t i = 0; i < values.size(); ++i)
            if (const double gap = values[i] - whole.mean; !detail::is_nan(gap))
                squares += gap * gap * static_cast<double>(counts.empty() ? 1 : counts[i]);
        return squares / static_cast<double>(whole.size - 1);
    }
};

}  // namespace ewmachart
