// P(CARL > bound) for the papers' estimators, without simulation:
//
//     the integral of phi(z) P(Q > c(shift - z / sqrt(m)) / L) dz
#pragma once

#include <ewmachart/design/baseline_law.hpp>
#include <ewmachart/design/carl_distribution.hpp>
#include <ewmachart/design/detail/critical_limit.hpp>



namespace ewmachart::detail {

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
    const typename critical_limit::rough_model model(c, sd_ratio, excess);
    const double per_sd = static_cast<double>(errors.divisor) / c.limit;
    double z = 2;
    for (; z < mean_reach; z += 0.125) {
        const double q = max_of(0.0, model(z * mean_sd) * per_sd - 1) / errors.log_sigma_sd();
        // The joint density of z and Q is then 1e-7 of its peak.
        constexpr double negligible_square = 32;
        if (z * z + q * q > negligible_square) break;
    }
    return (z + 0.4) * mean_sd;
}

}  // namespace ewmachart::detail
