// E[CARL] and the distribution of CARL, under an exact law of the estimation error.
#pragma once

#include <ewmachart/design/baseline_law.hpp>
#include <ewmachart/design/carl_distribution.hpp>
#include <ewmachart/design/detail/critical_limit.hpp>

namespace ewmachart::detail {

// P(CARL > bound) is the integral of phi(z) P(Q > c(shift - z / sqrt(m)) / L) dz.

/// The mean's error is expected within this many of its standard deviations. The interpolant grows
/// if it is asked for more, so only speed depends on this.
inline constexpr int mean_reach = 6;
/// Beyond this many standard deviations the normal density is lost in rounding.
inline constexpr int last_normal = 9;

/// How precisely c is needed: the sharper Q's law, the more an error in c moves a probability.
inline double limit_tolerance(const chi_square_errors& errors) {
    // These keep a probability's error below about 1e-6.
    constexpr double per_sd = 4e-6, finest = 1e-9, coarsest = 2e-7;
    return std::clamp(per_sd * errors.log_sigma_sd(), finest, coarsest);
}

/// The trapezoid rule, outwards from z = 0 until the chi-square tail no longer changes.
class exceedance_sum {
public:
    exceedance_sum(critical_limit& curve, const chi_square_errors& errors, double shift,
                   double limit, bool even, double step) {
        const double at_centre = curve(shift);
        const auto central = errors.sigma_tails(at_centre / limit);
        add(0, step * normal_peak, central);
        for (const double direction : {1.0, -1.0}) {
            if (even && direction < 0) break;
            auto tails = central;
            bool level = false;
            double before = at_centre;
            for (int k = 1; static_cast<double>(k) * step < last_normal; ++k) {
                const double z = static_cast<double>(k) * step;
                const double density = normal_density(z);
                if (density < negligible / 10 * fine_.smaller()) break;
                if (!level) {
                    const double c = curve(shift + direction * z * errors.mean_sd());
                    tails = errors.sigma_tails(c / limit);
                    // Once c rises it keeps rising, and the chance below it with it.
                    const double room = curve.falls_towards(direction) ? tails.first
                                        : c > before                   ? tails.second
                                                                       : 1;
                    const double least = min_of(fine_.below + density * step * tails.first,
                                                fine_.above + density * step * tails.second);
                    level = room * density < negligible * least + 1e-18;
                    before = c;
                }
                add(k, (even ? 2 : 1) * step * density, tails);
            }
        }
    }

    carl_odds odds() const {
        const double sum = fine_.below + fine_.above;
        return {fine_.below / sum, fine_.above / sum};
    }

    /// Whether twice the step gives the smaller chance to a relative `tolerance`.
    bool agrees(double tolerance) const {
        const double gap = fine_.below < fine_.above ? 2 * coarse_.below - fine_.below
                                                     : 2 * coarse_.above - fine_.above;
        return std::abs(gap) <= tolerance * fine_.smaller() + 1e-16;
    }

private:
    static constexpr double negligible = 2e-7;

    void add(int k, double weight, std::pair<double, double> tails) {
        for (auto* sum : {&fine_, &coarse_}) {
            sum->below += weight * tails.first;
            sum->above += weight * tails.second;
            if (k % 2 == 1) break;
        }
    }

    carl_odds fine_;
    carl_odds coarse_;
};

inline carl_odds exceedance(const char* caller, critical_limit& curve, const chart& c,
                            const chi_square_errors& errors, double shift) {
    // The step resolves the rise of the chi-square tail and the bend of c. Halving it squares the
    // error, except at the kink where a one-sided c reaches zero.
    const auto per_shift = std::sqrt(errors.m);
    const double rise = c.limit * errors.log_sigma_sd() / curve.rough().rise;
    // So an agreement of 1e-3 shows an error of 1e-6, and at a kink it must itself be that close.
    // The first step is only a guess.
    constexpr double smooth_gap = 1e-3, kinked_gap = 3e-6;
    const double natural = min_of(0.7 * rise, 0.3 * curve.rough().bend) * per_shift;

    for (double step = std::clamp(natural, 1.0 / 128, 0.4); step > 1e-5; step /= 2) {
        const exceedance_sum sum(curve, errors, shift, c.limit, shift == 0 && is_symmetric(c),
                                 step);
        if (sum.agrees(curve.one_sided() ? kinked_gap : smooth_gap)) return sum.odds();
    }
    fail(caller, "the integral over the baseline's mean did not converge");
}

/// The shifts that `exceedance` will probably ask c for, as a distance from the centre.
inline double expected_reach(const chart& c, double sd_ratio, double excess,
                             const chi_square_errors& errors) {
    const auto mean_sd = errors.mean_sd();
    if (!is_symmetric(c)) return mean_reach * mean_sd;
    const critical_limit::rough_model model(c, sd_ratio, excess);
    const double per_sd = errors.divisor / c.limit;
    double z = 2;
    for (; z < mean_reach; z += 0.125) {
        const double q = max_of(0.0, model(z * mean_sd) * per_sd - 1) / errors.log_sigma_sd();
        // The joint density of z and Q is then 1e-7 of its peak.
        constexpr double negligible_square = 32;
        if (z * z + q * q > negligible_square) break;
    }
    return (z + 0.4) * mean_sd;
}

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
    const auto m = errors.m;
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
    return errors.divisor * std::sqrt(errors.effective_df() / growth);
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
    lazy_curve::plan plan() const {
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

    carl_odds odds(const char* caller, double excess) const {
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

    /// log CARL for a baseline whose errors together are `z` standard deviations in its favour.
    double rough_log_quantile(double z) const {
        // Two equal, independent errors make up a unit distance: about 1 / sqrt(2) each.
        constexpr double each_error = 0.7;
        const double error = z * each_error * errors.mean_sd();
        const double ratio = max_of(1 + z * each_error * errors.log_sigma_sd(), 0.1);
        double shift = c.sides == sidedness::lower ? law.mean + error : law.mean - error;
        if (c.sides == sidedness::two)
            shift = std::copysign(max_of(std::abs(law.mean) - error, 0.0), law.mean);
        return log_arl(with_limit(c, c.limit * ratio), {shift, law.sd_ratio});
    }

    /// Solves for x = log CARL, within the range that the ARL solver can resolve.
    double quantile(double below, double above) const override {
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

    double mean() const override {
        const double log_mean = mean_carl("mean", c, law, errors).log_mean(c.limit);
        if (log_mean > 660 && is_finite(log_mean))
            fail("mean", "E[CARL] is finite but above 1e286, too large to compute");
        return max_of(1.0, std::exp(log_mean));
    }
};

}  // namespace ewmachart::detail
