// The law of the estimation error: how far a baseline's mean and sigma can be from the truth.
#pragma once

#include <ewmachart/carl/detail/error_laws.hpp>
#include <ewmachart/carl/estimation_error.hpp>
#include <ewmachart/detail/check.hpp>

#include <memory>
#include <span>

namespace ewmachart {

/// The grand mean and pooled s of equal subgroups (Diko, Chakraborti and Does, 2019).
struct pooled_baseline {
    std::size_t subgroups = 0;  ///< at least 2
    std::size_t size = 0;       ///< values in each; at least 2
};

/// The mean and s / c4 of batch means, or of individuals (Yao and Chakraborti, 2019).
struct batch_baseline {
    std::size_t subgroups = 0;  ///< the number of batches or of individuals; at least 2
};

/// A formula for the grand mean with a classical scale, and otherwise a sample: see
/// `baseline_law_of`.
class baseline_law {
public:
    /// The exact law of the grand mean and the pooled s.
    baseline_law(const pooled_baseline& baseline) {
        const baseline_shape shape{baseline.subgroups, baseline.size};
        detail::check("pooled_baseline", shape);
        detail::require(shape.size >= 2, "pooled_baseline", "size", shape.size,
                        "be at least 2; individuals have no pooled s");
        exact_ = detail::chi_square_law(shape, shape.observations() - shape.subgroups, false);
    }

    /// The exact law of the mean and s / c4 of that many batch means or individuals.
    baseline_law(const batch_baseline& baseline) {
        const baseline_shape shape{baseline.subgroups, 1};
        detail::check("batch_baseline", shape);
        exact_ = detail::chi_square_law(shape, shape.subgroups - 1, true);
    }

    /// For the library's own use.
    explicit baseline_law(const detail::chi_square_errors& exact) : exact_(exact) {}

    /// For the library's own use.
    template <std::same_as<detail::simulated_errors> Sample>
    explicit baseline_law(Sample sample)
        : sample_(std::make_shared<const Sample>(std::move(sample))) {}

    /// Whether it is a sample, and not exact.
    bool is_simulated() const { return sample_ != nullptr; }

    /// The simulated baselines' errors; empty for an exact law.
    std::span<const estimation_error> draws() const {
        return sample_ ? std::span(sample_->draws) : std::span<const estimation_error>{};
    }

    /// The law where the mean, or else sigma, is given and only the other is estimated.
    baseline_law given(bool mean, bool sigma) const {
        // Both are so large that they move no limit by a part in 1e5.
        if (!sample_) {
            constexpr double endless_df = 4e6, endless_count = 1e12;
            detail::chi_square_errors rest =
                sigma ? detail::chi_square_errors{0, endless_df} : exact_;
            rest.m = mean ? endless_count : exact_.m;
            return baseline_law(rest);
        }
        if (!mean && !sigma) return *this;
        detail::simulated_errors sample = *sample_;
        for (estimation_error& error : sample.draws)
            error = {mean ? 0 : error.mean, sigma ? 1 : error.sigma_ratio};
        if (sigma) sample.common_error = 0;
        return baseline_law(std::move(sample));
    }

private:
    /// For the library's own use.
    friend const detail::chi_square_errors& exact_part(const baseline_law& law) {
        return law.exact_;
    }
    friend const detail::simulated_errors& simulated_part(const baseline_law& law) {
        return *law.sample_;
    }

    detail::chi_square_errors exact_;
    std::shared_ptr<const detail::simulated_errors> sample_;
};

}  // namespace ewmachart
