// The distribution of CARL for a chart of the spread, or a pair.
#pragma once

#include <ewmachart/carl/detail/carl_table.hpp>
#include <ewmachart/carl/detail/spread_odds.hpp>

#include <algorithm>

namespace ewmachart::detail {

/// The power at which CARL's tail falls over baselines; its mean is infinite unless that is
/// above 1. When sigma is overstated an upper limit is reached by one leap, and when it is
/// understated a lower one is reached by the fewest values near zero that will do.
inline double tail_index(const conditional_spread& subject, const chi_square_errors& errors) {
    const auto& [c, change] = subject;
    const spread_range range = spread_range::of(c.spread);
    const double df = spread_df(c.spread);
    if (subject.needs_small_sigma())
        return subject.needs_large_sigma()
                   ? infinity<double>
                   : errors.effective_df() /
                         (df *
                          (std::floor(std::log(range.low) / std::log1p(-c.spread.lambda)) + 1));
    double power = c.watched == watch::mean
                       ? 0
                       : errors.effective_df() * std::pow(errors.divisor * change.sd_ratio, 2) /
                             (df * (1 + (range.high - 1) / c.spread.lambda));
    for (const chart& one : c.mean_charts())
        power =
            max_of(power, std::pow(divergent_limit(one, change.sd_ratio, errors) / one.limit, 2));
    return power;
}

template <std::floating_point W>
class spread_carl final : public carl_method<W> {
public:
    spread_carl(const conditional_spread& subject, const baseline_law& law)
        : subject_(subject), law_(integrable(law)), outline_(outline_of(law_)) {}

    carl_odds<W> odds(W excess) const override {
        return spread_odds<W>(subject_, law_, excess).odds();
    }

    W quantile(W below, W above) const override {
        if (law_.is_simulated()) require_draws("quantile", draws(), below);
        constexpr W least = W(1e-9);
        const W target = std::log(above / below);
        const auto shortfall = [&](W x) {
            if (!is_finite(std::expm1(x)))
                fail("quantile", "the quantile is an ARL too large to compute for these charts");
            return x < least ? -infinity<W> : target - odds(std::expm1(x)).log_odds();
        };
        constexpr W widest_guess = 20;  // of the log CARL; larger ARLs are not resolved
        const W guess = std::clamp(std::log1p(subject_.excess({0, 1}, largest_resolved_excess)),
                                   2 * least, widest_guess);
        const W spread = min_of(3 * guess * outline_.log_sigma_sd(), guess / 2);
        // Each is well inside the error of the ARLs behind it.
        constexpr W rough_tolerance = W(3e-4), tolerance = W(1e-6);
        return std::exp(find_root<W>("quantile", shortfall, {guess, 2 / spread},
                                     subject_.is_rough() ? rough_tolerance : tolerance)
                            .x);
    }

    W mean() const override {
        return law_.is_simulated() ? simulated_mean().value : integrated_mean();
    }

    std::size_t draws() const override { return law_.draws().size(); }

    W quantile_error(W below) const override {
        if (!law_.is_simulated()) return 0;
        const W gap = std::sqrt(below * (1 - below) / static_cast<W>(draws()));
        return std::abs(quantile(below + gap, 1 - below - gap) -
                        quantile(below - gap, 1 - below + gap)) /
               2;
    }

    W mean_error() const override {
        return law_.is_simulated() ? simulated_mean().standard_error : 0;
    }

private:
    W log_carl(const estimation_error& error) const {
        const W found = std::log1p(subject_.excess(error));
        if (!is_finite(found))
            fail("mean",
                 "E[CARL] rests on ARLs too large to compute. Use a longer baseline, or quantiles");
        return found;
    }

    W integrated_mean() const {
        const W power = tail_index(subject_, outline_);
        if (outline_.is_fitted()) require_light_tail("mean", power);
        if (power <= 1) return infinity<W>;
        const W mean_sd = outline_.mean_sd();
        // The integral over the sigma ratio Q, in the variable u = log Q.
        const auto over_sigma = [&](W mean_error) {
            const auto integrand = [&](W u) {
                return log_carl({mean_error, std::exp(u) / outline_.divisor}) +
                       outline_.log_sigma_fall(u);
            };
            return outline_.log_sigma_peak<W>() +
                   log_integral<W>("mean", integrand,
                                   {0, min_of(W(0.1), W(0.6) * outline_.log_sigma_sd()), 0, false,
                                    precision()});
        };
        if (subject_.ignores_mean()) return std::exp(over_sigma(0));
        const auto integrand = [&](W z) { return over_sigma(z * mean_sd) - z * z / 2; };
        return normal_peak<W> * std::exp(log_integral<W>("mean", integrand,
                                                         {0, subject_.step(mean_sd) / mean_sd, 0,
                                                          subject_.is_even(), precision()}));
    }

    /// That of the integrals: about as good as the ARLs in them, and less for a double integral.
    W precision() const {
        return W(subject_.is_rough() ? 1e-3 : subject_.ignores_mean() ? 1e-7 : 1e-5);
    }

    simulated_value simulated_mean() const {
        const W power = tail_index(subject_, outline_);
        require_light_tail("mean", power);
        // The table's "limit" is the sigma ratio itself, and its "shift" is minus the mean's error.
        const carl_table<W> table([this](W q, W shift) { return log_carl({-shift, q}); },
                                  {.limit = 1}, {}, law_.draws(), subject_.is_even(),
                                  subject_.is_rough() ? W(0.1) : W(1e-3));
        if (!table.is_interpolated()) require_light_tail("mean", 0);
        const simulated_value found = sample_mean(table.at(1, simulated_part(law_).threads));
        require_light_tail("mean", found.standard_error < roughest_mean * found.value ? power : 0);
        return found;
    }

    conditional_spread subject_;
    baseline_law law_;
    chi_square_errors outline_;
};

EWMACHART_DETAIL_PRECOMPILED(class spread_carl<double>);

}  // namespace ewmachart::detail
