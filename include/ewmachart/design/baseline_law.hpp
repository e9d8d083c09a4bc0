// The law of the estimation error: how far a baseline's mean and sigma can be from the truth.
#pragma once

#include <ewmachart/phase1/detail/data.hpp>

namespace ewmachart {

/// One baseline's estimates against the truth.
struct estimation_error {
    double mean = 0;         ///< (estimated - true mean), in standard errors of the plotted value
    double sigma_ratio = 1;  ///< estimated over true sigma
};

}  // namespace ewmachart

namespace ewmachart::detail {

/// The mean's error is Z / sqrt(m). The sigma ratio is Q = s^power / divisor, where df s^2 is
/// chi-square on df degrees of freedom. The power is 1 unless the law was fitted to cumulants.
struct chi_square_errors {
    double m = 0;
    double df = 0;
    double divisor = 1;
    double power = 1;

    bool is_fitted() const { return power != 1; }
    double mean_sd() const { return 1 / std::sqrt(m); }
    double log_sigma_sd() const { return std::abs(power) / std::sqrt(2 * df); }

    /// The degrees of freedom of a plain s that varies as much as Q.
    double effective_df() const { return df / (power * power); }

    /// P(Q <= q) and P(Q > q).
    EWMACHART_API std::pair<double, double> sigma_tails(double q) const;

    /// The logarithm of the density of u = log(Q divisor) at zero, and by how much it differs at u.
    EWMACHART_API double log_sigma_peak() const;
    double log_sigma_fall(double u) const {
        const double log_s = u / power;
        return df * (log_s - std::expm1(2 * log_s) / 2);
    }
};

struct simulated_errors {
    std::vector<estimation_error> draws;
    double common_error = 0;  ///< the standard error of a factor that all sigma ratios share
    std::size_t threads = 0;  ///< of the simulation, which later work on the draws keeps to
};

/// With sigma from `df` degrees of freedom, over c4 if it is `unbiased`.
EWMACHART_API chi_square_errors chi_square_law(const baseline_shape& shape, std::size_t df,
                                               bool unbiased);

}  // namespace ewmachart::detail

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
    explicit baseline_law(detail::simulated_errors sample)
        : sample_(std::make_shared<const detail::simulated_errors>(std::move(sample))) {}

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

#if EWMACHART_DEFINITIONS
#include <ewmachart/detail/special.hpp>

namespace ewmachart::detail {

EWMACHART_API std::pair<double, double> chi_square_errors::sigma_tails(double q) const {
    const double s = q * divisor;
    if (!is_fitted() || s <= 0) return s_tails(df, s);
    const auto [below, above] = s_tails(df, std::pow(s, 1 / power));
    return power > 0 ? std::pair(below, above) : std::pair(above, below);
}

EWMACHART_API double chi_square_errors::log_sigma_peak() const {
    return log_s_peak(df) - std::log(std::abs(power));
}

EWMACHART_API chi_square_errors chi_square_law(const baseline_shape& shape, std::size_t df,
                                               bool unbiased) {
    return {static_cast<double>(shape.observations()) / static_cast<double>(shape.size),
            static_cast<double>(df),
            unbiased ? std::exp(log_moment_of_s(static_cast<double>(df), 1.0)) : 1};
}

}  // namespace ewmachart::detail

#endif
