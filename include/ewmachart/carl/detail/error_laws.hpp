// The two forms that a law of the estimation error takes.
#pragma once

#include <ewmachart/carl/estimation_error.hpp>
#include <ewmachart/detail/check.hpp>
#include <ewmachart/phase1/detail/data.hpp>

#include <vector>

// The compiled target's `fit` is spared Boost.Math's headers, and sees only these declarations.
#if EWMACHART_DETAIL_DEFINES_ALL
#include <ewmachart/detail/special.hpp>
#endif

namespace ewmachart::detail {

template <std::floating_point W>
std::pair<W, W> s_tails(W df, W q);
template <std::floating_point W>
W log_moment_of_s(W df, W power);
template <std::floating_point W>
W log_s_peak(W df);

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
    template <std::floating_point W>
    std::pair<W, W> sigma_tails(W q) const {
        const W s = q * static_cast<W>(divisor);
        if (!is_fitted() || s <= 0) return s_tails(static_cast<W>(df), s);
        const auto [below, above] =
            s_tails(static_cast<W>(df), std::pow(s, static_cast<W>(1 / power)));
        return power > 0 ? std::pair(below, above) : std::pair(above, below);
    }

    /// The logarithm of the density of u = log(Q divisor) at zero, and by how much it differs at u.
    template <std::floating_point W>
    W log_sigma_peak() const {
        return log_s_peak(static_cast<W>(df)) - std::log(static_cast<W>(std::abs(power)));
    }

    template <std::floating_point W>
    W log_sigma_fall(W u) const {
        const W log_s = u / static_cast<W>(power);
        return static_cast<W>(df) * (log_s - std::expm1(2 * log_s) / 2);
    }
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
            static_cast<double>(df),
            unbiased ? std::exp(log_moment_of_s(static_cast<double>(df), 1.0)) : 1};
}

}  // namespace ewmachart::detail
