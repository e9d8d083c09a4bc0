// P(CARL > bound) for the papers' estimators, without simulation:
//
//     the integral of phi(z) P(Q > c(shift - z / sqrt(m)) / L) dz
#pragma once

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/carl/detail/carl_method.hpp>
#include <ewmachart/carl/detail/critical_limit.hpp>
#include <ewmachart/detail/special.hpp>

#include <algorithm>

namespace ewmachart::detail {

/// The mean's error is expected within this many of its standard deviations. The interpolant grows
/// if it is asked for more, so only speed depends on this.
inline constexpr int mean_reach = 6;
/// Beyond this many standard deviations the normal density is lost in rounding.
inline constexpr int last_normal = 9;

/// How precisely c is needed: the sharper Q's law, the more an error in c moves a probability.
template <std::floating_point W>
W limit_tolerance(const chi_square_errors& errors) {
    // These keep a probability's error below about 1e-6; long double asks for 500 times less.
    constexpr W per_sd = W(4e-6), finest = W(1e-9), coarsest = W(2e-7);
    const W tolerance =
        std::clamp(per_sd * static_cast<W>(errors.log_sigma_sd()), finest, coarsest);
    return std::same_as<W, double> ? tolerance : tolerance / 500;
}

/// The trapezoid rule, outwards from z = 0 until the chi-square tail no longer changes.
template <std::floating_point W>
class exceedance_sum {
public:
    exceedance_sum(critical_limit<W>& curve, const chi_square_errors& errors, W shift, W limit,
                   bool even, W step) {
        const W at_centre = curve(shift);
        const auto central = errors.sigma_tails(at_centre / limit);
        add(0, step * normal_peak<W>, central);
        for (const W direction : {W(1), W(-1)}) {
            if (even && direction < 0) break;
            auto tails = central;
            bool level = false;
            W before = at_centre;
            for (int k = 1; static_cast<W>(k) * step < last_normal; ++k) {
                const W z = static_cast<W>(k) * step;
                const W density = normal_density(z);
                if (density < negligible / 10 * fine_.smaller()) break;
                if (!level) {
                    const W c = curve(shift + direction * z * static_cast<W>(errors.mean_sd()));
                    tails = errors.sigma_tails(c / limit);
                    // Once c rises it keeps rising, and the chance below it with it.
                    const W room = curve.falls_towards(direction) ? tails.first
                                   : c > before                   ? tails.second
                                                                  : 1;
                    const W least = min_of(fine_.below + density * step * tails.first,
                                           fine_.above + density * step * tails.second);
                    level = room * density < negligible * least + W(1e-18);
                    before = c;
                }
                add(k, (even ? 2 : 1) * step * density, tails);
            }
        }
    }

    carl_odds<W> odds() const {
        const W sum = fine_.below + fine_.above;
        return {fine_.below / sum, fine_.above / sum};
    }

    /// Whether twice the step gives the smaller chance to a relative `tolerance`.
    bool agrees(W tolerance) const {
        const W gap = fine_.below < fine_.above ? 2 * coarse_.below - fine_.below
                                                : 2 * coarse_.above - fine_.above;
        return std::abs(gap) <= tolerance * fine_.smaller() + W(1e-16);
    }

private:
    static constexpr W negligible = std::same_as<W, double> ? W(2e-7) : W(1e-10);

    void add(int k, W weight, std::pair<W, W> tails) {
        for (auto* sum : {&fine_, &coarse_}) {
            sum->below += weight * tails.first;
            sum->above += weight * tails.second;
            if (k % 2 == 1) break;
        }
    }

    carl_odds<W> fine_;
    carl_odds<W> coarse_;
};

template <std::floating_point W>
carl_odds<W> exceedance(const char* caller, critical_limit<W>& curve, const basic_chart<W>& c,
                        const chi_square_errors& errors, W shift) {
    // The step resolves the rise of the chi-square tail and the bend of c. Halving it squares the
    // error, except at the kink where a one-sided c reaches zero.
    const auto per_shift = static_cast<W>(std::sqrt(errors.m));
    const W rise = c.limit * static_cast<W>(errors.log_sigma_sd()) / curve.rough().rise;
    // So an agreement of 1e-3 shows an error of 1e-6, and at a kink it must itself be that close.
    // The first step is only a guess.
    constexpr W smooth_gap = W(1e-3), kinked_gap = W(3e-6);
    const W natural = min_of(W(0.7) * rise, W(0.3) * curve.rough().bend) * per_shift;
    const W care = std::same_as<W, double> ? 1 : W(0.01);
    for (W step = std::clamp(natural, W(1) / 128, W(0.4)); step > W(1e-5); step /= 2) {
        const exceedance_sum<W> sum(curve, errors, shift, c.limit, shift == 0 && is_symmetric(c),
                                    step);
        if (sum.agrees(care * (curve.one_sided() ? kinked_gap : smooth_gap))) return sum.odds();
    }
    fail(caller, "the integral over the baseline's mean did not converge");
}

/// The shifts that `exceedance` will probably ask c for, as a distance from the centre.
template <std::floating_point W>
W expected_reach(const basic_chart<W>& c, W sd_ratio, W excess, const chi_square_errors& errors) {
    const auto mean_sd = static_cast<W>(errors.mean_sd());
    if (!is_symmetric(c)) return mean_reach * mean_sd;
    const typename critical_limit<W>::rough_model model(c, sd_ratio, excess);
    const W per_sd = static_cast<W>(errors.divisor) / c.limit;
    W z = 2;
    for (; z < mean_reach; z += W(0.125)) {
        const W q =
            max_of(W(0), model(z * mean_sd) * per_sd - 1) / static_cast<W>(errors.log_sigma_sd());
        // The joint density of z and Q is then 1e-7 of its peak.
        constexpr W negligible_square = 32;
        if (z * z + q * q > negligible_square) break;
    }
    return (z + W(0.4)) * mean_sd;
}

}  // namespace ewmachart::detail
