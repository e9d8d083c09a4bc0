// The distribution of CARL under an exact law of the estimation error.
#pragma once

#include <ewmachart/carl/detail/exceedance.hpp>
#include <ewmachart/carl/detail/mean_carl.hpp>
#include <ewmachart/detail/special.hpp>

#include <algorithm>

namespace ewmachart::detail {

template <std::floating_point W>
struct exact_carl final : carl_method<W> {
    basic_chart<W> c;
    basic_normal_shift<W> law;
    chi_square_errors errors;

    exact_carl(const basic_chart<W>& form, const basic_normal_shift<W>& change,
               const chi_square_errors& baseline)
        : c(form), law(change), errors(baseline) {}

    carl_odds<W> odds(W excess) const override { return odds("cdf", excess); }
    carl_odds<W> odds(const char* caller, W excess) const;
    W quantile(W below, W above) const override;
    W mean() const override;
    /// log CARL for a baseline whose errors together are `z` standard deviations in its favour.
    W rough_log_quantile(W z) const;

    /// Two equal, independent errors make up a unit distance: about 1 / sqrt(2) each.
    static constexpr W each_error = W(0.7);
};

template <std::floating_point W>
carl_odds<W> exact_carl<W>::odds(const char* caller, W excess) const {
    // In standard errors of the shift, and of the baseline's errors.
    constexpr W huge_shift = 8, never = 14;
    // After a huge shift not even the most favourable baseline reaches the bound.
    if (std::abs(law.mean) > huge_shift && rough_log_quantile(never) < std::log1p(excess))
        return {1, 0};
    const W reach = law.mean == 0 ? expected_reach(c, law.sd_ratio, excess, errors)
                                  : mean_reach * static_cast<W>(errors.mean_sd());
    critical_limit<W> curve(caller, c, law, excess, reach, limit_tolerance<W>(errors));
    return exceedance(caller, curve, c, errors, law.mean);
}

template <std::floating_point W>
W exact_carl<W>::rough_log_quantile(W z) const {
    const W error = z * each_error * static_cast<W>(errors.mean_sd());
    const W ratio = max_of(1 + z * each_error * static_cast<W>(errors.log_sigma_sd()), W(0.1));
    W shift = c.sides == sidedness::lower ? law.mean + error : law.mean - error;
    if (c.sides == sidedness::two)
        shift = std::copysign(max_of(std::abs(law.mean) - error, W(0)), law.mean);
    return log_arl<W>(with_limit(c, c.limit * ratio), {shift, law.sd_ratio});
}

/// Solves for x = log CARL, within the range that the ARL solver can resolve.
template <std::floating_point W>
W exact_carl<W>::quantile(W below, W above) const {
    constexpr W least = W(1e-12);
    constexpr W most = 580;
    const W z = normal_tail_inverse(max_of(above, W(1e-9)));
    const W rough = rough_log_quantile(z);
    if (rough > most) return infinity<W>;
    const W guess = std::clamp(rough, 2 * least, most / 2);
    const W spread = rough_log_quantile(z + W(0.5)) - rough_log_quantile(z - W(0.5));
    const W target = std::log(above / below);
    const auto shortfall = [&](W x) {
        if (x < least || x > most) return x < least ? -infinity<W> : infinity<W>;
        return target - odds("quantile", std::expm1(x)).log_odds();
    };
    // Good to 1e-7 in CARL, or to a millionth of its spread if that is less.
    const W tolerance = std::clamp(W(1e-6) * spread, W(1e-10), W(1e-7)) / guess;
    return std::exp(
        find_root<W>("quantile", shortfall, {guess, 2 / spread}, min_of(tolerance, W(1e-2))).x);
}

template <std::floating_point W>
W exact_carl<W>::mean() const {
    const W log_mean = mean_carl<W>("mean", c, law, errors).log_mean(c.limit);
    if (log_mean > 660 && is_finite(log_mean))
        fail("mean", "E[CARL] is finite but above 1e286, too large to compute");
    return max_of(W(1), std::exp(log_mean));
}

EWMACHART_DETAIL_PRECOMPILED(struct exact_carl<double>);

}  // namespace ewmachart::detail
