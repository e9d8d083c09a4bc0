// Tatum's (1997) biweight estimator of sigma, in the form that gives the constants of Zwetsloot,
// Schoonhoven and Does (2014).
#pragma once

#include <ewmachart/detail/statistics.hpp>
#include <ewmachart/phase1/detail/data.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <span>
#include <vector>

namespace ewmachart::detail {

template <std::floating_point W>
class biweight {
public:
    /// S, before division by E[S]; 0 if the median residual is 0. Individuals count as one
    /// subgroup.
    ///
    /// With r the m residuals from the subgroup medians (less one zero where the size is odd),
    /// M = median |r| and u = h r / (7 M), where h grows with the subgroup's own spread:
    ///     S = m / sqrt(m - 1) sqrt(sum r^2 (1 - u^2)^4) / |sum (1 - u^2)(1 - 5 u^2)|, over |u|
    ///     < 1.
    W operator()(const basic_subgroups<W>& data) {
        residuals_.resize(data.observations());
        spreads_.resize(data.observations());
        used_ = 0;
        if (data.observations() == data.count())
            collect(data.values());
        else
            for (std::size_t i = 0; i < data.count(); ++i) collect(data.values(i));

        work_.assign(residuals_.data(), residuals_.data() + used_);
        const W typical = median_of<W>(work_);
        if (!(typical > 0)) return 0;

        const W inverse = 1 / typical;
        W top = 0;
        W bottom = 0;
        for (std::size_t i = 0; i < used_; ++i) {
            const W spread = spreads_[i] * inverse;
            const W h = spread <= W(4.5) ? 1 : (spread <= W(7.5) ? spread - W(3.5) : 7);
            const W r = residuals_[i] * inverse;
            const W u = h * r * (W(1) / 7);
            if (u >= 1) continue;
            const W weight = 1 - u * u;
            top += r * r * (weight * weight) * (weight * weight);
            bottom += weight * (1 - 5 * u * u);
        }
        const auto m = static_cast<W>(used_);
        return typical * m / std::sqrt(m - 1) * std::sqrt(top) / std::abs(bottom);
    }

private:
    /// Appends a subgroup's absolute residuals, each with the subgroup's interquartile range.
    void collect(std::span<const W> values) {
        const std::size_t n = values.size();
        const std::size_t half = n / 2;
        const std::span<W> x(residuals_.data() + used_, n);
        if (n <= 16) {
            // Insertion without branches.
            for (std::size_t i = 0; i < n; ++i) {
                W value = values[i];
                for (std::size_t j = 0; j < i; ++j) {
                    const W here = x[j];
                    x[j] = min_of(here, value);
                    value = max_of(here, value);
                }
                x[i] = value;
            }
        } else {
            // Only the middle and the quartiles need to be in place.
            std::copy(values.begin(), values.end(), x.begin());
            order_statistic(x, half);
            order_statistic(x.first(half), half - 1);
            order_statistic(x.first(half - 1), n / 4);
            order_statistic(x.subspan(half + 1), n - 1 - n / 4 - (half + 1));
        }
        const W spread = x[n - 1 - n / 4] - x[n / 4];
        const W median = n % 2 == 1 ? x[half] : x[half - 1] + (x[half] - x[half - 1]) / 2;
        if (n % 2 == 1) x[half] = x[n - 1];
        for (std::size_t i = 0; i < 2 * half; ++i) {
            x[i] = std::abs(x[i] - median);
            spreads_[used_++] = spread;
        }
    }

    std::vector<W> residuals_;
    std::vector<W> spreads_;
    std::vector<W> work_;
    std::size_t used_ = 0;
};

EWMACHART_DETAIL_PRECOMPILED(class biweight<double>);

}  // namespace ewmachart::detail
