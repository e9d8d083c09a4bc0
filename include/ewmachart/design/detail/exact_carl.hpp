// E[CARL] and the distribution of CARL, under an exact law of the estimation error.
#pragma once

#include <ewmachart/design/detail/exceedance.hpp>



namespace ewmachart::detail {

// E[CARL] for the papers' estimators.
//
// M(l), the ARL at limit l averaged over the error of the mean, does not depend on L. Its logarithm
// is interpolated once, and E[CARL] = E[M(L Q)] is then a cheap integral, taken where its mass is.

/// The distance from the mean to the nearer limit, in the statistic's standard deviations.
inline double distance_to_limit(const chart& c, const normal_shift& law) {
    return (c.limit - std::abs(law.mean) / statistic_sd(c.lambda)) / law.sd_ratio;
}

/// Whether a point beyond the limits is both rare and followed by one inside them (to 1e-7). The
/// ARL is then the reciprocal of its chance, which needs no solve and cannot overflow.
inline bool has_closed_form(const chart& c, const normal_shift& law) {
    const double distance = distance_to_limit(c, law);
    const bool plain_start = std::abs(c.start) <= (c.limits == limit_shape::varying ? 0 : 0.5);
    // The limit's distance in the statistic's standard deviations, and in the plotted value's.
    constexpr double rare = 9, forgotten = 5.5;
    return c.sides == sidedness::two && plain_start && distance > rare &&
           distance * statistic_sd(c.lambda) > forgotten;
}

inline double log_arl(const chart& c, const normal_shift& law) {
    if (!has_closed_form(c, law)) return std::log1p(normal_excess(c, law));
    const double distance = distance_to_limit(c, law);
    const double nearer = log_normal_tail(distance);
    const double farther = log_normal_tail(2 * c.limit / law.sd_ratio - distance);
    return -nearer - std::log1p(std::exp(farther - nearer));
}

/// The L from which E[CARL] is infinite: where CARL's growth, exp(g (L Q)^2 / 2), outruns the
/// decay of Q's density. Two-sided, g = 1. A one-sided chart also gains from a mean that errs away
/// from its limit; g is then the most that such an error s can add, less its own cost m s^2, along
/// the cheapest climb of k steps from the centre line.
inline double divergent_limit(const chart& c, double sd_ratio, const chi_square_errors& errors) {
    const double variance = sd_ratio * sd_ratio;
    const auto m = static_cast<double>(errors.m);
    double growth = 1 / variance;
    if (c.sides != sidedness::two) {
        if (m * variance <= 1) return 0;
        const double sd = statistic_sd(c.lambda);
        const auto loss = [&](double s) {
            double cheapest = (1 + s / sd) * (1 + s / sd);
            for (double kept = 1 - c.lambda; kept > 1e-8; kept *= 1 - c.lambda)
                cheapest =
                    min_of(cheapest, std::pow(1 + s / sd * (1 - kept), 2.0) / (1 - kept * kept));
            return m * s * s - cheapest / variance;
        };
        const double farthest = 2 * sd / c.lambda / (m * variance - 1) + 1 / (sd * m * variance);
        growth = -loss(find_minimum("mean", loss, 0.0, farthest, 24));
    }
    return static_cast<double>(errors.divisor) * std::sqrt(errors.effective_df() / growth);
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

class mean_carl {
public:
    /// It is quickest for limits near the chart's own.
    mean_carl(const char* caller, const chart& c, const normal_shift& law,
              const chi_square_errors& errors)
        : caller_(caller),
          chart_(c),
          law_(law),
          errors_(errors),
          divergent_(divergent_limit(c, law.sd_ratio, errors)),
          log_averaged_(
              caller,
              [this](double limit, std::optional<double>) { return average_over_mean(limit); },
              plan()) {}

    mean_carl(const mean_carl&) = delete;
    mean_carl& operator=(const mean_carl&) = delete;

    /// log E[CARL] at this limit; infinite where E[CARL] is.
    double log_mean(double limit) {
        if (errors_.is_fitted()) require_light_tail(caller_, std::pow(divergent_ / limit, 2));
        if (limit >= divergent_) return infinity<double>;
        const double typical = limit / errors_.divisor;
        const auto integrand = [&](double u) {
            return log_averaged_(typical * std::exp(u)) + errors_.log_sigma_fall(u);
        };
        // Half a standard deviation resolves a bell; the integral halves the step if it does not.
        const double step = min_of(0.1, 0.5 * errors_.log_sigma_sd());
        return errors_.log_sigma_peak() + log_integral(caller_, integrand, {0, step, 0});
    }

private:
    /// Plans the interpolant of log M, over the range of limits that carries the integral's mass.
    typename lazy_curve::plan plan() const {
        const double typical = chart_.limit / static_cast<double>(errors_.divisor);
        // The first piece is a guess at the range, and only speed depends on it.
        constexpr double usual_sds = 5.6, margin = 0.04, most_tilt = 0.8;
        const double tilt =
            1 / std::sqrt(1 - std::pow(min_of(most_tilt, chart_.limit / divergent_), 2.0));
        const double spread = usual_sds * errors_.log_sigma_sd() + margin;
        return {.first = {typical * max_of(0.0, 1 - spread), typical * tilt * (1 + spread)},
                .floor = 0,
                .growth = max_of(typical * tilt * spread / 2, 0.25),
                .relative = 1e-9,
                .absolute = 1e-6};
    }

    /// log M(l), integrated in t = asinh(s / width), which spreads out the ARL's peak at s = 0.
    double average_over_mean(double limit) {
        // Only a mean on the brink of infinity draws on wider ones.
        constexpr double widest_limit = 300;
        if (limit > widest_limit) too_heavy();
        const auto c = with_limit(chart_, limit);
        const double width = peak_width(c, law_.sd_ratio);
        const auto mean_sd = errors_.mean_sd();
        const auto integrand = [&](double t) {
            const double s = width * std::sinh(t);
            const double z = (s - law_.mean) / mean_sd;
            const double log_value = log_arl(c, {s, law_.sd_ratio});
            if (!has_closed_form(c, {s, law_.sd_ratio}))
                meter_.charge(caller_, c, {s, law_.sd_ratio}, std::exp(log_value));
            return log_value - z * z / 2 + std::log(normal_peak * width * std::cosh(t) / mean_sd);
        };
        const double origin = std::asinh(law_.mean / width);
        const double step = min_of(0.25, 0.6 * mean_sd / std::hypot(width, law_.mean));
        // The peak can outweigh a shift that is many standard errors away from it.
        const double log_peak = std::pow(limit / law_.sd_ratio, 2.0) / 2 - std::log(c.lambda) + 5;
        constexpr double negligible_log = 18;  // e^-18 is below the integral's precision
        const bool peak_matters =
            std::pow(law_.mean / mean_sd, 2.0) / 2 < log_peak + negligible_log;
        const double result = log_integral(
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
    chart chart_;
    normal_shift law_;
    chi_square_errors errors_;
    double divergent_;
    work_meter meter_;
    lazy_curve log_averaged_;
};

struct exact_carl final : carl_method {
    chart c;
    normal_shift law;
    chi_square_errors errors;

    exact_carl(const chart& form, const normal_shift& change, const chi_square_errors& baseline)
        : c(form), law(change), errors(baseline) {}

    carl_odds odds(double excess) const override { return odds("cdf", excess); }
    carl_odds odds(const char* caller, double excess) const;
    double quantile(double below, double above) const override;
    double mean() const override;
    /// log CARL for a baseline whose errors together are `z` standard deviations in its favour.
    double rough_log_quantile(double z) const;

    /// Two equal, independent errors make up a unit distance: about 1 / sqrt(2) each.
    static constexpr double each_error = 0.7;
};

inline carl_odds exact_carl::odds(const char* caller, double excess) const {
    // In standard errors of the shift, and of the baseline's errors.
    constexpr double huge_shift = 8, never = 14;
    // After a huge shift not even the most favourable baseline reaches the bound.
    if (std::abs(law.mean) > huge_shift && rough_log_quantile(never) < std::log1p(excess))
        return {1, 0};
    const double reach = law.mean == 0 ? expected_reach(c, law.sd_ratio, excess, errors)
                                       : mean_reach * errors.mean_sd();
    critical_limit curve(caller, c, law, excess, reach, limit_tolerance(errors));
    return exceedance(caller, curve, c, errors, law.mean);
}

inline double exact_carl::rough_log_quantile(double z) const {
    const double error = z * each_error * errors.mean_sd();
    const double ratio = max_of(1 + z * each_error * errors.log_sigma_sd(), 0.1);
    double shift = c.sides == sidedness::lower ? law.mean + error : law.mean - error;
    if (c.sides == sidedness::two)
        shift = std::copysign(max_of(std::abs(law.mean) - error, 0.0), law.mean);
    return log_arl(with_limit(c, c.limit * ratio), {shift, law.sd_ratio});
}

/// Solves for x = log CARL, within the range that the ARL solver can resolve.
inline double exact_carl::quantile(double below, double above) const {
    constexpr double least = 1e-12;
    constexpr double most = 580;
    const double z = normal_tail_inverse(max_of(above, 1e-9));
    const double rough = rough_log_quantile(z);
    if (rough > most) return infinity<double>;
    const double guess = std::clamp(rough, 2 * least, most / 2);
    const double spread = rough_log_quantile(z + 0.5) - rough_log_quantile(z - 0.5);
    const double target = std::log(above / below);
    const auto shortfall = [&](double x) {
        if (x < least || x > most) return x < least ? -infinity<double> : infinity<double>;
        return target - odds("quantile", std::expm1(x)).log_odds();
    };
    // Good to 1e-7 in CARL, or to a millionth of its spread if that is less.
    const double tolerance = std::clamp(1e-6 * spread, 1e-10, 1e-7) / guess;
    return std::exp(
        find_root("quantile", shortfall, {guess, 2 / spread}, min_of(tolerance, 1e-2)).x);
}

inline double exact_carl::mean() const {
    const double log_mean = mean_carl("mean", c, law, errors).log_mean(c.limit);
    if (log_mean > 660 && is_finite(log_mean))
        fail("mean", "E[CARL] is finite but above 1e286, too large to compute");
    return max_of(1.0, std::exp(log_mean));
}

}  // namespace ewmachart::detail
