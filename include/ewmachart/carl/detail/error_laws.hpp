// The two forms that a law of the estimation error takes.
#pragma once

#include <ewmachart/carl/estimation_error.hpp>
#include <ewmachart/detail/check.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/phase1/detail/data.hpp>

#include <cmath>
#include <cstddef>
#include <vector>

namespace ewmachart::detail {

/// The mean's error is Z / sqrt(m), and the sigma ratio is sqrt(chi-square(df) / df) / divisor.
struct chi_square_errors {
    double m = 0;
    double df = 0;
    double divisor = 1;

    double mean_sd() const { return 1 / std::sqrt(m); }
    double log_sigma_sd() const { return 1 / std::sqrt(2 * df); }
};

struct simulated_errors {
    std::vector<estimation_error> draws;
    double common_error = 0;  ///< the standard error of a factor that all sigma ratios share
    std::size_t threads = 0;  ///< of the simulation, which later work on the draws keeps to
};

/// With sigma from `df` degrees of freedom, over c4 if it is `unbiased`.
inline chi_square_errors chi_square_law(const baseline_shape& shape, std::size_t df,
                                        bool unbiased) {
    return {static_cast<double>(shape.observations()) / static_cast<double>(shape.size),
            static_cast<double>(df), unbiased ? mean_of_s(static_cast<double>(df)) : 1};
}

}  // namespace ewmachart::detail
