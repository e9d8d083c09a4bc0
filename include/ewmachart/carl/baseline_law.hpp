// The law of the estimation error: how far a baseline's mean and sigma can be from the truth.
#pragma once

#include <ewmachart/detail/check.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/phase1/subgroups.hpp>

#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace ewmachart {

/// One baseline's estimates against the truth.
struct estimation_error {
    double mean = 0;         ///< (estimated - true mean), in standard errors of the plotted value
    double sigma_ratio = 1;  ///< estimated over true sigma
};

/// The grand mean and pooled s of equal subgroups (Diko, Chakraborti and Does, 2019).
struct pooled_baseline {
    std::size_t subgroups = 0;
    std::size_t size = 0;
};

/// The mean and s / c4 of batch means, or of individuals (Yao and Chakraborti, 2019).
struct batch_baseline {
    std::size_t subgroups = 0;
};

namespace detail {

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

struct law_access;

}  // namespace detail

/// Exact for the papers' estimators; for any other, a sample made by `baseline_law_of`.
class baseline_law {
public:
    baseline_law(const pooled_baseline& baseline) {
        const baseline_shape shape{baseline.subgroups, baseline.size};
        detail::check("pooled_baseline", shape);
        detail::require(shape.size >= 2, "pooled_baseline", "size", shape.size,
                        "be at least 2; individuals have no pooled s");
        exact_ = detail::chi_square_law(shape, shape.observations() - shape.subgroups, false);
    }

    baseline_law(const batch_baseline& baseline) {
        const baseline_shape shape{baseline.subgroups, 1};
        detail::check("batch_baseline", shape);
        exact_ = detail::chi_square_law(shape, shape.subgroups - 1, true);
    }

    explicit baseline_law(const detail::chi_square_errors& exact) : exact_(exact) {}

    explicit baseline_law(detail::simulated_errors sample)
        : sample_(std::make_shared<const detail::simulated_errors>(std::move(sample))) {}

    bool is_simulated() const { return sample_ != nullptr; }

    /// The simulated baselines' errors; empty for an exact law.
    std::span<const estimation_error> draws() const {
        return sample_ ? std::span(sample_->draws) : std::span<const estimation_error>{};
    }

private:
    friend struct detail::law_access;

    detail::chi_square_errors exact_;
    std::shared_ptr<const detail::simulated_errors> sample_;
};

namespace detail {

struct law_access {
    static const chi_square_errors& exact(const baseline_law& law) { return law.exact_; }
    static const simulated_errors& sample(const baseline_law& law) { return *law.sample_; }
};

}  // namespace detail
}  // namespace ewmachart
