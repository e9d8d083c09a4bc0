// Tatum's (1997) biweight estimator of sigma, in the form that gives the constants of Zwetsloot,
// Schoonhoven and Does (2014).
#pragma once

#include <ewmachart/detail/lanes.hpp>
#include <ewmachart/phase1/subgroups.hpp>

namespace ewmachart::detail {

/// Tatum's (1997) constant c. The bounds of h are his too.
inline constexpr int biweight_tuning = 7;

/// The two sums of S, over residuals r in units of their median M:
///     r^2 (1 - u^2)^4 and (1 - u^2)(1 - 5 u^2), where u = h r / 7 is below 1.
///
/// The layout of `lanes` depends on the instruction set, so their type is part of this one's name.
template <std::same_as<lanes<>> = lanes<>>
struct biweight_sums {
    lanes<> top = 0;
    lanes<> bottom = 0;

    /// h grows with the interquartile range of the residual's own subgroup, also in units of M.
    static lanes<> h_of(const lanes<>& spread) {
        return if_below(7.5, spread, biweight_tuning, greatest(spread - 3.5, 1));
    }

    void add(const lanes<>& r, const lanes<>& h, const lanes<>& count = 1) {
        const lanes<> held = least(r, biweight_tuning);
        const lanes<> u = h * held * (1.0 / biweight_tuning);
        const lanes<> weight = greatest(1 - u * u, 0);
        top += count * held * held * (weight * weight) * (weight * weight);
        bottom += count * weight * (1 - 5 * u * u);
    }

    double ratio() const { return std::sqrt(top.sum()) / std::abs(bottom.sum()); }
};

class biweight {
public:
    /// S, before division by E[S]; 0 if the median residual is 0. Individuals count as one
    /// subgroup.
    ///
    /// With m residuals from the subgroup medians (less one zero where the size is odd),
    ///     S = M m / sqrt(m - 1) sqrt(top) / |bottom|.
    double operator()(const subgroups& data) {
        return as_kernel([this, &data]() -> double {
            residuals_.resize(data.observations() + lane_count);
            spreads_.resize(residuals_.size());
            work_.resize(residuals_.size());
            used_ = 0;
            if (data.observations() == data.count())
                collect(data.values());
            else
                for (std::size_t i = 0; i < data.count();) i += collect_from(data, i);

            // Of normal data, the median residual is about 0.8 of the mean one.
            const auto padded = round_up(static_cast<index>(used_));
            std::fill_n(residuals_.data() + used_, lane_count, 0.0);
            const auto m = static_cast<double>(used_);
            const double mean = total(residuals_.data(), padded) / m;
            // The bracket is some standard errors wide. If it misses, the search is only slower.
            const double leeway = 0.03 + 1.4 / std::sqrt(m);
            const double typical = median_between({residuals_.data(), used_}, (0.8 - leeway) * mean,
                                                  (0.8 + leeway) * mean, work_.data());
            if (!(typical > 0)) return 0;

            std::fill_n(residuals_.data() + used_, lane_count,
                        8 * typical);  // too far out to count
            const double inverse = 1 / typical;
            biweight_sums<> sums;
            for (index i = 0; i < padded; i += lane_count)
                sums.add(load(residuals_.data() + i) * inverse,
                         biweight_sums<>::h_of(load(spreads_.data() + i) * inverse));
            return typical * m / std::sqrt(m - 1) * sums.ratio();
        });
    }

private:
    static constexpr std::size_t largest_sorted = 16;

    /// Collects subgroup i, and the next three with it if they are as small. Returns how many.
    std::size_t collect_from(const subgroups& data, std::size_t i) {
        const std::span<const double> values = data.values(i);
        const std::size_t n = values.size();
        if (n > largest_sorted) {
            collect(values);
            return 1;
        }
        const bool four = i + 3 < data.count() && data.values(i + 1).size() == n &&
                          data.values(i + 2).size() == n && data.values(i + 3).size() == n;
        const std::size_t apart = four ? n : 0;
        std::array<lanes<>, largest_sorted> x;
        for (std::size_t k = 0; k < n; ++k) {
            const double* const at = values.data() + k;
            lanes<> value(at[0], at[apart], at[2 * apart], at[3 * apart]);
            for (std::size_t j = 0; j < k; ++j)
                value = greatest(std::exchange(x[j], least(x[j], value)), value);
            x[k] = value;
        }
        const std::size_t half = n / 2;
        const lanes<> spread = x[n - 1 - n / 4] - x[n / 4];
        const lanes<> median = x[(n - 1) / 2] + (x[half] - x[(n - 1) / 2]) * 0.5;
        if (n % 2 == 1) x[half] = x[n - 1];
        const std::size_t taken = four ? 4 : 1;
        for (std::size_t k = 0; k < 2 * half; ++k) {
            store(residuals_.data() + used_ + k * taken, (x[k] - median).abs());
            store(spreads_.data() + used_ + k * taken, spread);
        }
        used_ += 2 * half * taken;
        return taken;
    }

    /// Appends a subgroup's absolute residuals, each with the subgroup's interquartile range.
    void collect(std::span<const double> values) {
        const std::size_t n = values.size();
        const std::span<double> x(residuals_.data() + used_, n);
        std::copy(values.begin(), values.end(), x.begin());
        const double median = median_of(x);
        const std::size_t half = n / 2;
        const double spread = order_statistic(x.subspan(n - half), half - 1 - n / 4) -
                              order_statistic(x.first(half), n / 4);
        if (n % 2 == 1) x[half] = x[n - 1];
        for (std::size_t i = 0; i < 2 * half; ++i) {
            x[i] = std::abs(x[i] - median);
            spreads_[used_++] = spread;
        }
    }

    std::vector<double> residuals_;
    std::vector<double> spreads_;
    std::vector<double> work_;
    std::size_t used_ = 0;
};

}  // namespace ewmachart::detail
