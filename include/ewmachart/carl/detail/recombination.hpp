// Many estimation errors from each simulated baseline.
//
// The grand mean and overall s of normal data are independent of their standardised residuals u. An
// estimator that follows shifts and rescalings is (mean + s T(u), s S(u)), so one u serves for many
// means and values of s. Those are spread evenly over their laws, which removes their own noise.
#pragma once

#include <ewmachart/carl/detail/error_laws.hpp>
#include <ewmachart/detail/lazy_curve.hpp>
#include <ewmachart/detail/search.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>

#include <numbers>
#include <optional>
#include <vector>

namespace ewmachart::detail {

/// A smaller simulation draws a baseline for each replication.
inline constexpr std::size_t fewest_recombined = 32'768;

/// The number of residual vectors u that give the precision of `wanted` independent baselines,
/// judged from a trial. If u explains a share r of an error's variance, it explains r^k of the
/// variance of its k-th Hermite polynomial (Gebelein, 1941). The mean of S needs fewer: `scaled` is
/// the factor for a shortened baseline, and `known` the relative error with which that mean is
/// known already.
inline std::size_t residuals_needed(const std::vector<estimation_error>& trial,
                                    const baseline_shape& shape, std::size_t wanted, double scaled,
                                    double known) {
    constexpr double most_uses = 8;
    tally<double> means;
    tally<double> ratios;
    for (const auto& error : trial) {
        means.add(error.mean);
        ratios.add(error.sigma_ratio);
    }
    const auto share = [](double own, double other) {
        return own * own / (own * own + other * other);
    };
    const chi_square_errors plain = chi_square_law(shape, shape.observations() - 1, true);
    const auto count = static_cast<double>(wanted);
    const double r = share(ratios.sd() / ratios.mean, plain.log_sigma_sd());
    const double linear = r * scaled - std::pow(scaled * ratios.sd() / known, 2) / count;
    return static_cast<std::size_t>(
        count * max_of(max_of(linear, share(r, 1 - r)),
                       max_of(share(means.sd(), plain.mean_sd()), 1 / most_uses)));
}

/// Combines each of the `residuals` with several values of the mean and of s. They are the errors
/// of baselines that were standardised to a mean of 0 and an s of E[s].
template <std::floating_point W>
std::vector<estimation_error> recombined(const std::vector<estimation_error>& residuals,
                                         const baseline_shape& shape, const simulation& run) {
    const chi_square_errors plain = chi_square_law(shape, shape.observations() - 1, true);
    const W slope = 1 / plain.log_sigma_sd();
    const auto log_s_at = [&](W z, std::optional<W>) {
        const W target = log_normal_tail(-z) - log_normal_tail(z);
        const auto surplus = [&](W s) {
            const auto [below, above] = plain.sigma_tails(s);
            return std::log(below / above) - target;
        };
        return std::log(find_root<W>("simulation", surplus, {std::exp(z / slope), slope}, 1e-13).x);
    };
    lazy_curve<W> log_s("simulation", log_s_at, {{-5, 5}, -infinity<W>, 2, 0, W(1e-5) / slope});

    // Roberts's (2018) additive sequence fills the unit square evenly from any random start, and
    // Box and Muller's transformation takes that to two normal values.
    constexpr W plastic = W(1.32471795724474602596);
    random_engine random(key_of(run, stream::lattice));
    W area = static_cast<W>(random()) * W(0x1p-64);
    W turn = static_cast<W>(random()) * W(0x1p-64);
    std::vector<estimation_error> errors(run.replications);
    for (std::size_t i = 0; i < errors.size(); ++i) {
        area += 1 / plastic - std::floor(area + 1 / plastic);
        turn += 1 / (plastic * plastic) - std::floor(turn + 1 / (plastic * plastic));
        const W radius = std::sqrt(-2 * std::log(max_of(1 - area, W(1e-15))));
        const W angle = 2 * std::numbers::pi_v<W> * turn;
        const W s = std::exp(log_s(radius * std::sin(angle)));
        const estimation_error& u = residuals[i * residuals.size() / errors.size()];
        errors[i] = {radius * std::cos(angle) * plain.mean_sd() + s * u.mean, s * u.sigma_ratio};
    }
    return errors;
}

}  // namespace ewmachart::detail
