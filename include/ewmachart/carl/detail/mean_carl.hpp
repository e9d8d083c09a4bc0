// E[CARL] for the papers' estimators.
//
// M(l), the ARL at limit l averaged over the error of the mean, does not depend on L. Its logarithm
// is interpolated once, and E[CARL] = E[M(L Q)] is then a cheap integral, taken where its mass is.
#pragma once

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/carl/detail/critical_limit.hpp>
#include <ewmachart/detail/lazy_curve.hpp>
#include <ewmachart/detail/log_integral.hpp>
#include <ewmachart/detail/minimum.hpp>
#include <ewmachart/detail/special.hpp>

#include <optional>

namespace ewmachart::detail {

/// The distance from the mean to the nearer limit, in the statistic's standard deviations.
template <std::floating_point W>
W distance_to_limit(const basic_chart<W>& c, const basic_normal_shift<W>& law) {
    return (c.limit - std::abs(law.mean) / statistic_sd(c.lambda)) / law.sd_ratio;
}

/// Whether a point beyond the limits is both rare and followed by one inside them (to 1e-7). The
/// ARL is then the reciprocal of its chance, which needs no solve and cannot overflow.
template <std::floating_point W>
bool has_closed_form(const basic_chart<W>& c, const basic_normal_shift<W>& law) {
    const W distance = distance_to_limit(c, law);
    const bool plain_start = std::abs(c.start) <= (c.limits == limit_shape::varying ? 0 : W(0.5));
    // The limit's distance in the statistic's standard deviations, and in the plotted value's.
    constexpr W rare = 9, forgotten = W(5.5);
    return c.sides == sidedness::two && plain_start && distance > rare &&
           distance * statistic_sd(c.lambda) > forgotten;
}

template <std::floating_point W>
W log_arl(const basic_chart<W>& c, const basic_normal_shift<W>& law) {
    if (!has_closed_form(c, law)) return std::log1p(normal_excess(c, law));
    const W distance = distance_to_limit(c, law);
    const W nearer = log_normal_tail(distance);
    const W farther = log_normal_tail(2 * c.limit / law.sd_ratio - distance);
    return -nearer - std::log1p(std::exp(farther - nearer));
}

/// The L from which E[CARL] is infinite: where CARL's growth, exp(g (L Q)^2 / 2), outruns the
/// decay of Q's density. Two-sided, g = 1. A one-sided chart also gains from a mean that errs away
/// from its limit; g is then the most that such an error s can add, less its own cost m s^2, along
/// the cheapest climb of k steps from the centre line.
template <std::floating_point W>
W divergent_limit(const basic_chart<W>& c, W sd_ratio, const chi_square_errors& errors) {
    const W variance = sd_ratio * sd_ratio;
    const auto m = static_cast<W>(errors.m);
    W growth = 1 / variance;
    if (c.sides != sidedness::two) {
        if (m * variance <= 1) return 0;
        const W sd = statistic_sd(c.lambda);
        const auto loss = [&](W s) {
            W cheapest = (1 + s / sd) * (1 + s / sd);
            for (W kept = 1 - c.lambda; kept > W(1e-8); kept *= 1 - c.lambda)
                cheapest =
                    min_of(cheapest, std::pow(1 + s / sd * (1 - kept), W(2)) / (1 - kept * kept));
            return m * s * s - cheapest / variance;
        };
        const W farthest = 2 * sd / c.lambda / (m * variance - 1) + 1 / (sd * m * variance);
        growth = -loss(find_minimum<W>("mean", loss, W(0), farthest, 24));
    }
    return static_cast<W>(errors.divisor) *
           std::sqrt(static_cast<W>(errors.effective_df()) / growth);
}

/// CARL's tail falls as a power. Below an index of a little over 2, where its variance becomes
/// infinite, its mean rests on baselines too rare for a simulation, or for a fitted law.
inline void require_light_tail(const char* caller, double tail_index) {
    constexpr double least_index = 2.5;
    if (tail_index < least_index)
        fail(caller,
             "E[CARL] cannot be found reliably: rare baselines with a large sigma dominate it, "
             "and it may be infinite. Use quantiles, a longer baseline, or the pooled or sd scale, "
             "for which it is exact");
}

template <std::floating_point W>
class mean_carl {
public:
    /// It is quickest for limits near the chart's own.
    mean_carl(const char* caller, const basic_chart<W>& c, const basic_normal_shift<W>& law,
              const chi_square_errors& errors)
        : caller_(caller),
          chart_(c),
          law_(law),
          errors_(errors),
          divergent_(divergent_limit(c, law.sd_ratio, errors)),
          log_averaged_(
              caller, [this](W limit, std::optional<W>) { return average_over_mean(limit); },
              plan()) {}

    mean_carl(const mean_carl&) = delete;
    mean_carl& operator=(const mean_carl&) = delete;

    /// log E[CARL] at this limit; infinite where E[CARL] is.
    W log_mean(W limit) {
        if (errors_.is_fitted())
            require_light_tail(caller_, static_cast<double>(std::pow(divergent_ / limit, 2)));
        if (limit >= divergent_) return infinity<W>;
        const W typical = limit / static_cast<W>(errors_.divisor);
        const auto integrand = [&](W u) {
            return log_averaged_(typical * std::exp(u)) + errors_.log_sigma_fall(u);
        };
        // Half a standard deviation resolves a bell; the integral halves the step if it does not.
        const W step = min_of(W(0.1), W(0.5) * static_cast<W>(errors_.log_sigma_sd()));
        return errors_.log_sigma_peak<W>() + log_integral<W>(caller_, integrand, {0, step, 0});
    }

private:
    /// Plans the interpolant of log M, over the range of limits that carries the integral's mass.
    typename lazy_curve<W>::plan plan() const {
        const W typical = chart_.limit / static_cast<W>(errors_.divisor);
        // The first piece is a guess at the range, and only speed depends on it.
        constexpr W usual_sds = W(5.6), margin = W(0.04), most_tilt = W(0.8);
        const W tilt =
            1 / std::sqrt(1 - std::pow(min_of(most_tilt, chart_.limit / divergent_), W(2)));
        const W spread = usual_sds * static_cast<W>(errors_.log_sigma_sd()) + margin;
        return {.first = {typical * max_of(W(0), 1 - spread), typical * tilt * (1 + spread)},
                .floor = 0,
                .growth = max_of(typical * tilt * spread / 2, W(0.25)),
                .relative = W(1e-9),
                .absolute = W(1e-6)};
    }

    /// log M(l), integrated in t = asinh(s / width), which spreads out the ARL's peak at s = 0.
    W average_over_mean(W limit) {
        // Only a mean on the brink of infinity draws on wider ones.
        constexpr W widest_limit = 300;
        if (limit > widest_limit) too_heavy();
        const auto c = with_limit(chart_, limit);
        const W width = peak_width(c, law_.sd_ratio);
        const auto mean_sd = static_cast<W>(errors_.mean_sd());
        const auto integrand = [&](W t) {
            const W s = width * std::sinh(t);
            const W z = (s - law_.mean) / mean_sd;
            const W log_value = log_arl<W>(c, {s, law_.sd_ratio});
            if (!has_closed_form<W>(c, {s, law_.sd_ratio}))
                meter_.charge<W>(caller_, c, {s, law_.sd_ratio}, std::exp(log_value));
            return log_value - z * z / 2 +
                   std::log(normal_peak<W> * width * std::cosh(t) / mean_sd);
        };
        const W origin = std::asinh(law_.mean / width);
        const W step = min_of(W(0.25), W(0.6) * mean_sd / std::hypot(width, law_.mean));
        // The peak can outweigh a shift that is many standard errors away from it.
        const W log_peak = std::pow(limit / law_.sd_ratio, W(2)) / 2 - std::log(c.lambda) + 5;
        constexpr W negligible_log = 18;  // e^-18 is below the integral's precision
        const bool peak_matters =
            std::pow(law_.mean / mean_sd, W(2)) / 2 < log_peak + negligible_log;
        const W result = log_integral<W>(
            caller_, integrand,
            {origin, step, peak_matters ? 0 : origin, law_.mean == 0 && is_symmetric(c)});
        if (!is_finite(result)) too_heavy();
        return result;
    }

    [[noreturn]] void too_heavy() const {
        fail(caller_, "E[CARL] is so near to being infinite (it is from L = " + text(divergent_) +
                          ") that it rests on ARLs too large to compute. Use a longer baseline, or "
                          "quantiles");
    }

    const char* caller_;
    basic_chart<W> chart_;
    basic_normal_shift<W> law_;
    chi_square_errors errors_;
    W divergent_;
    work_meter meter_;
    lazy_curve<W> log_averaged_;
};

EWMACHART_DETAIL_PRECOMPILED(double log_arl(const chart&, const normal_shift&));

}  // namespace ewmachart::detail
