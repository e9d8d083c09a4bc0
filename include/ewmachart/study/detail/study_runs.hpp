// What is kept of each simulated baseline in a study.
#pragma once

#include <ewmachart/carl/estimation_error.hpp>
#include <ewmachart/phase1/simulation.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

namespace ewmachart::detail {

struct study_run {
    estimation_error error;
    std::array<double, 2> values{};     // the numbers of clean values and of shifted ones
    std::array<double, 2> set_aside{};  // how many of each were set aside
};

/// A ratio of sums over all runs, as the paper's tables are, with its delta-method error.
inline std::optional<simulated_value> percentage_set_aside(const std::vector<study_run>& runs,
                                                           std::size_t kind) {
    double values = 0;
    double set_aside = 0;
    for (const auto& run : runs) {
        values += run.values[kind];
        set_aside += run.set_aside[kind];
    }
    if (values == 0) return std::nullopt;
    const double share = set_aside / values;
    double squares = 0;
    for (const auto& run : runs)
        squares += std::pow(run.set_aside[kind] - share * run.values[kind], 2);
    return simulated_value{100 * share, 100 * std::sqrt(squares) / values};
}

}  // namespace ewmachart::detail
