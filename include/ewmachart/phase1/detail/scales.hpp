// The classical estimators of sigma, on data without empty subgroups.
#pragma once

#include <ewmachart/detail/special.hpp>
#include <ewmachart/phase1/detail/data.hpp>

namespace ewmachart::detail {

/// E[s] / sigma for n normal values.
inline double c4(std::size_t n) {
    detail::require_size("c4", "n", n, 2);
    return std::exp(detail::log_moment_of_s(static_cast<double>(n - 1), 1));
}

/// E[range] / sigma for n normal values: the integral of 1 - Phi(x)^n - Phi(-x)^n.
inline double d2(std::size_t n) {
    detail::require_size("d2", "n", n, 2);
    // The integrand is even and entire, so at this step the trapezoid rule is exact to rounding.
    constexpr double step = 1.0 / 64;
    const auto count = static_cast<double>(n);
    double sum = 0;
    for (int k = 14 * 64; k >= 0; --k) {
        const double tail = detail::normal_tail(static_cast<double>(k) * step);
        sum += (k == 0 ? 1 : 2) * (-std::expm1(count * std::log1p(-tail)) - std::pow(tail, count));
    }
    return sum * step;
}

inline double pooled_sd(const subgroups& data) {
    double squares = 0;
    for (const auto& summary : summaries_of(data)) squares += summary.squares;
    return std::sqrt(squares / static_cast<double>(data.observations() - data.count()));
}

/// Remembers c4 and d2 for the sizes that it has met.
class classical_scales {
public:
    /// NaN if the data have no degree of freedom for this estimator.
    double operator()(scale kind, const subgroups& data) {
        const std::size_t within = data.observations() - data.count();
        if (kind == scale::moving_means) return moving_means(data);
        const bool across = kind == scale::sd || kind == scale::moving_range;
        if (across ? data.observations() < 2 : within == 0) return std::nan("");
        switch (kind) {
            case scale::pooled_unbiased: return pooled_sd(data) / constant(c4_, within + 1, c4);
            case scale::sd: return overall(data).sd() / constant(c4_, data.observations(), c4);
            case scale::moving_range: return moving_range(data.values());
            case scale::sbar:
                return unbiased_average(data, c4_, c4, [&](std::size_t i) { return data.sd(i); });
            case scale::range:
                return unbiased_average(data, d2_, d2, [&](std::size_t i) {
                    double least = data.values(i)[0];
                    double most = least;
                    for (const double value : data.values(i)) {
                        least = min_of(least, value);
                        most = max_of(most, value);
                    }
                    return most - least;
                });
            default: return pooled_sd(data);
        }
    }

private:
    using table = std::map<std::size_t, double>;
    using formula = double (*)(std::size_t);

    static double constant(table& known, std::size_t n, formula compute) {
        double& value = known[n];
        if (value == 0) value = compute(n);
        return value;
    }

    static double moving_range(std::span<const double> values) {
        double sum = 0;
        for (const double *x = values.data() + 1, *end = values.data() + values.size(); x != end;
             ++x)
            sum += std::abs(x[0] - x[-1]);
        return sum / static_cast<double>(values.size() - 1) / (2 * std::numbers::inv_sqrtpi);
    }

    static double moving_means(const subgroups& data) {
        double sum = 0;
        const auto& all = summaries_of(data);
        for (std::size_t i = 1; i < all.size(); ++i)
            sum += std::abs(all[i].mean - all[i - 1].mean) /
                   std::sqrt(1 / all[i].count + 1 / all[i - 1].count);
        return sum / static_cast<double>(all.size() - 1) / (2 * normal_peak);
    }

    /// Each subgroup of two or more is unbiased at its own size, and all count alike.
    template <std::invocable<std::size_t> Spread>
    static double unbiased_average(const subgroups& data, table& known, formula compute,
                                   Spread spread) {
        double sum = 0;
        double used = 0;
        for (std::size_t i = 0; i < data.count(); ++i) {
            if (data.size(i) < 2) continue;
            sum += spread(i) / constant(known, data.size(i), compute);
            ++used;
        }
        return sum / used;
    }

    table c4_;
    table d2_;
};

/// Why a baseline gives no chart if this is its sigma; null if it gives one.
inline const char* fault_of_sigma(double sigma) {
    if (is_nan(sigma)) return "too little of the baseline was kept to estimate sigma";
    if (!is_finite(sigma)) return "the baseline's variance overflows: rescale the data";
    if (sigma > 0) return nullptr;
    return "the baseline has zero variance by this estimator, so the limits would have no width. "
           "Record more digits; or, if only the subgroups differ, use the batch model";
}

/// The grand mean with one of these scales: all that the default estimator needs, and much
/// quicker to compile than `estimator_engine`.
class classical_engine {
public:
    explicit classical_engine(scale kind) : kind_(kind) {}

    process operator()(const subgroups& data) { return {overall(data).mean, scales_(kind_, data)}; }

private:
    scale kind_;
    classical_scales scales_;
};

}  // namespace ewmachart::detail
