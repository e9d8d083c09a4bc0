// The law of s^2 / sigma^2 for normal values, or of one value's squared deviation from the centre.
#pragma once

#include <ewmachart/chart/detail/spread_limits.hpp>
#include <ewmachart/detail/lane_functions.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/model/normal_shift.hpp>

namespace ewmachart::detail {

class variance_law {
public:
    variance_law(const spread_chart& c, const normal_shift& change)
        : df_(spread_df(c)), peak_(std::exp(log_s_peak(df_)) / 2), about_centre_(c.size == 1) {
        use(change);
    }

    /// A shift of the mean shows only in deviations from the centre.
    void use(const normal_shift& change) {
        sd_ratio_ = change.sd_ratio;
        offset_ = about_centre_ ? std::abs(change.mean) / change.sd_ratio : 0;
    }

    double df() const { return df_; }

    /// The density, for x above zero. It starts as x^(df / 2 - 1).
    lanes<double> density(const lanes<double>& x) const {
        const lanes<double> y = x * (1 / (sd_ratio_ * sd_ratio_));
        const auto whole = static_cast<std::size_t>(df_);
        const auto root = [&] {
            return lanes<double>(std::sqrt(y[0]), std::sqrt(y[1]), std::sqrt(y[2]),
                                 std::sqrt(y[3]));
        };
        if (offset_ > 0) {
            const lanes<double> r = root();
            return (exp_lanes<double>(-0.5 * (r - offset_) * (r - offset_)) +
                    exp_lanes<double>(-0.5 * (r + offset_) * (r + offset_))) *
                   (normal_peak<double> / 2) * r / x;
        }
        // The power df / 2 of a base that is at most 1, which needs no logarithm and cannot
        // overflow.
        const lanes<double> decay = exp_lanes<double>(0.5 - 0.5 * y);
        lanes<double> result = peak_ / x;
        if (whole % 2 == 1) result *= root() * decay;
        lanes<double> base = y * decay * decay;
        for (std::size_t left = whole / 2; left > 0; left /= 2, base *= base)
            if (left % 2 == 1) result *= base;
        return result;
    }

    /// P(X <= x) and P(X > x).
    std::pair<double, double> tails(double x) const {
        if (x <= 0) return {0, 1};
        const double root = std::sqrt(x) / sd_ratio_;
        if (offset_ == 0) return s_tails(df_, root);
        const double farther = normal_tail(root + offset_);
        return {normal_tail(offset_ - root) - farther, normal_tail(root - offset_) + farther};
    }

private:
    double df_;
    double peak_;
    bool about_centre_;
    double sd_ratio_ = 1;
    double offset_ = 0;  // in the actual standard deviation
};

}  // namespace ewmachart::detail
