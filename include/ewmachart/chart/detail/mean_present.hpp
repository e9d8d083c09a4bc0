// The mean of values of which some may be missing.
#pragma once

#include <ewmachart/chart/plotted_value.hpp>
#include <ewmachart/detail/numbers.hpp>

namespace ewmachart::detail {

/// Summing offsets from the first value keeps the digits of 1e9 + noise.
inline plotted_value mean_present(const double* values, std::size_t length,
                                  const std::size_t* counts = nullptr) {
    std::size_t i = 0;
    while (i < length && is_nan(values[i])) ++i;
    if (i == length) return {};
    const double origin = values[i];
    if (length == 1 && counts == nullptr) return {origin, 1};  // spares individuals a division
    double offsets = 0;
    std::size_t size = 0;
    for (; i < length; ++i) {
        if (is_nan(values[i])) continue;
        const double offset = values[i] - origin;
        offsets += counts == nullptr ? offset : static_cast<double>(counts[i]) * offset;
        size += counts == nullptr ? 1 : counts[i];
    }
    return {size > 0 ? origin + offsets / static_cast<double>(size) : 0, size};
}

}  // namespace ewmachart::detail
