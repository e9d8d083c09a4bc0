// Whether values are skewed or heavy-tailed beyond chance, and by enough to matter to a chart.
#pragma once

#include <ewmachart/chart/detail/checks.hpp>
#include <ewmachart/detail/normal.hpp>
#include <ewmachart/phase1/detail/data.hpp>

namespace ewmachart::detail {

class shape_test {
public:
    explicit shape_test(const subgroups& data) : n_(static_cast<double>(data.values().size())) {
        constexpr double fewest = 12;  // below this, the transformations do not hold
        if (!data.has_values() || n_ < fewest) return;
        const auto all = overall(data);
        if (!(all.squares > 0)) return;
        const double unit = std::sqrt(all.squares / n_);
        for (const double value : data.values()) {
            const double z = (value - all.mean) / unit;
            skewness_ += z * z * z / n_;
            excess_ += (z * z * z * z - 3) / n_;
        }
        size_ = n_ / static_cast<double>(data.count());
    }

    double skewness() const { return skewness_; }
    double excess_kurtosis() const { return excess_; }

    /// Two-sided, by D'Agostino's (1970) transformation.
    double skewness_p_value() const {
        if (skewness_ == 0) return 1;
        const double n = n_;
        const double y = skewness_ * std::sqrt((n + 1) * (n + 3) / (6 * (n - 2)));
        const double beta =
            3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9));
        const double w = std::sqrt(2 * (beta - 1)) - 1;
        return 2 * normal_tail(std::asinh(std::abs(y) * std::sqrt((w - 1) / 2)) /
                               std::sqrt(std::log(w) / 2));
    }

    /// For heavy tails only, since light ones bring no false alarms; by Anscombe and Glynn's (1983)
    /// transformation.
    double kurtosis_p_value() const {
        if (excess_ <= 0) return 1;
        const double n = n_;
        const double x =
            (excess_ + 6 / (n + 1)) /
            std::sqrt(24 * n * (n - 2) * (n - 3) / ((n + 1) * (n + 1) * (n + 3) * (n + 5)));
        const double skew = 6 * (n * n - 5 * n + 2) / ((n + 7) * (n + 9)) *
                            std::sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)));
        const double a = 6 + 8 / skew * (2 / skew + std::sqrt(1 + 4 / (skew * skew)));
        return normal_tail(
            (1 - 2 / (9 * a) - std::cbrt((1 - 2 / a) / (1 + x * std::sqrt(2 / (a - 4))))) *
            std::sqrt(4.5 * a));
    }

    /// Whether the shape moves the statistic's quantile at three sigmas by 0.1 or more, which costs
    /// about a quarter of the ARL. Averaging, over a subgroup and over time, shrinks each cumulant;
    /// the moving range of individuals also understates sigma (Cornish-Fisher and Edgeworth terms).
    bool matters_to(const chart& c) const {
        const auto cumulant = [&](int order) {
            return std::pow(c.lambda / statistic_sd(c.lambda), order) /
                   (1 - std::pow(1 - c.lambda, order)) * std::pow(size_, 1 - order / 2.0);
        };
        const double towards = c.sides == sidedness::two     ? std::abs(skewness_)
                               : c.sides == sidedness::upper ? skewness_
                                                             : -skewness_;
        const double understated = size_ == 1 ? 3 * excess_ / 48 : 0;
        return 4.0 / 3 * towards * cumulant(3) + 0.75 * excess_ * cumulant(4) + understated >= 0.1;
    }

private:
    double n_;
    double size_ = 1;
    double skewness_ = 0;
    double excess_ = 0;
};

}  // namespace ewmachart::detail
