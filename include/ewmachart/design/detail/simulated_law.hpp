// The law of the estimation error by simulation, with many errors from each simulated baseline, and
// draws from any such law.
#pragma once

#include <ewmachart/design/baseline_law.hpp>
#include <ewmachart/detail/interpolation.hpp>
#include <ewmachart/detail/normal.hpp>
#include <ewmachart/detail/search.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>
#include <ewmachart/phase1/estimate.hpp>

#include <boost/random/chi_squared_distribution.hpp>
#include <boost/random/uniform_int_distribution.hpp>

namespace ewmachart::detail {

// Many estimation errors from each simulated baseline.
//
// The grand mean and overall s of normal data are independent of their standardised residuals u. An
// estimator that follows shifts and rescalings is (mean + s T(u), s S(u)), so one u serves for many
// means and values of s. Those are spread evenly over their laws, which removes their own noise.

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
    tally means;
    tally ratios;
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
inline std::vector<estimation_error> recombined(const std::vector<estimation_error>& residuals,
                                                const baseline_shape& shape,
                                                const simulation& run) {
    const chi_square_errors plain = chi_square_law(shape, shape.observations() - 1, true);
    const double slope = 1 / plain.log_sigma_sd();
    const auto log_s_at = [&](double z, std::optional<double>) {
        const double target = log_normal_tail(-z) - log_normal_tail(z);
        const auto surplus = [&](double s) {
            const auto [below, above] = plain.sigma_tails(s);
            return std::log(below / above) - target;
        };
        return std::log(find_root("simulation", surplus, {std::exp(z / slope), slope}, 1e-13).x);
    };
    lazy_curve log_s("simulation", log_s_at, {{-5, 5}, -infinity<double>, 2, 0, 1e-5 / slope});

    // Roberts's (2018) additive sequence fills the unit square evenly from any random start, and
    // Box and Muller's transformation takes that to two normal values.
    constexpr double plastic = 1.32471795724474602596;
    random_engine random(key_of(run, stream::lattice));
    double area = static_cast<double>(random()) * 0x1p-64;
    double turn = static_cast<double>(random()) * 0x1p-64;
    std::vector<estimation_error> errors(run.replications);
    for (std::size_t i = 0; i < errors.size(); ++i) {
        area += 1 / plastic - std::floor(area + 1 / plastic);
        turn += 1 / (plastic * plastic) - std::floor(turn + 1 / (plastic * plastic));
        const double radius = std::sqrt(-2 * std::log(max_of(1 - area, 1e-15)));
        const double angle = 2 * std::numbers::pi * turn;
        const double s = std::exp(log_s(radius * std::sin(angle)));
        const estimation_error& u = residuals[i * residuals.size() / errors.size()];
        errors[i] = {radius * std::cos(angle) * plain.mean_sd() + s * u.mean, s * u.sigma_ratio};
    }
    return errors;
}

/// The baselines to simulate for a guarantee at this risk.
inline std::size_t replications_for(double risk) {
    const double variance = risk * (1 - risk);
    // The promised 0.003 is four standard errors.
    constexpr double coverage_error = 0.003 / 4;
    return draws_for(
        risk, static_cast<std::size_t>(std::llround(variance / (coverage_error * coverage_error))));
}

/// Calls `next()` until a baseline gives estimates. One that gives no chart cannot break the
/// guarantee, so it is not counted.
template <std::invocable Next>
estimation_error next_error(Next&& next, std::size_t size) {
    for (int attempt = 0; attempt < 100; ++attempt) {
        const auto found = next();
        if (found.sigma == 0) continue;
        const estimation_error error{found.mean * std::sqrt(static_cast<double>(size)),
                                     found.sigma};
        require_finite("simulation", "the estimator's mean", error.mean);
        require_positive("simulation", "the estimator's sigma", error.sigma_ratio);
        return error;
    }
    fail("simulation", "the estimator failed on 100 simulated baselines in a row");
}

template <std::invocable<const subgroups&> Estimator>
std::vector<estimation_error> draw_errors(const baseline_shape& shape, const Estimator& prototype,
                                          const simulation& run, stream purpose) {
    return joined(simulate_blocks(run, purpose, [&](random_engine& random, std::size_t count) {
        baseline_source source(shape, random);
        Estimator estimate = prototype;
        std::vector<estimation_error> errors(count);
        for (auto& error : errors)
            error = next_error([&] { return estimate(source.next()); }, shape.size);
        return errors;
    }));
}

inline simulated_value mean_sigma_ratio(const std::vector<estimation_error>& errors) {
    tally ratios;
    for (const auto& error : errors) ratios.add(error.sigma_ratio);
    return {ratios.mean, ratios.standard_error()};
}

/// The mean sigma ratio of an endless baseline with a shape's mix of sizes. Empty if it is unknown.
using endless_ratio = std::function<simulated_value(const baseline_shape&)>;

/// A long baseline is simulated as a shorter `shape`, whose errors then shrink as 1 / sqrt(length)
/// and whose bias shrinks as 1 / length. `draw` gives the errors for a shape.
template <std::invocable<const baseline_shape&, stream> Draw>
simulated_errors lengthened(const baseline_shape& shape, const baseline_shape& full,
                            const endless_ratio& endless, const Draw& draw) {
    simulated_errors sample{draw(shape, stream::errors)};
    if (shape.subgroups == full.subgroups) return sample;

    const simulated_value own = mean_sigma_ratio(sample.draws);
    const double share = share_of(shape, full);
    simulated_value centre = endless
                                 ? endless(full)
                                 : extrapolated(own, shape, static_cast<double>(full.subgroups),
                                                [&](const baseline_shape& other, stream purpose) {
                                                    return mean_sigma_ratio(draw(other, purpose));
                                                });
    if (endless) centre.value += share * (own.value - endless(shape).value);
    for (auto& [mean, sigma_ratio] : sample.draws) {
        mean *= std::sqrt(share);
        sigma_ratio = centre.value + std::sqrt(share) * (sigma_ratio - own.value);
    }
    sample.common_error = centre.standard_error;
    return sample;
}

/// `run` with its default number of replications.
inline simulation planned(const simulation& run, const baseline_shape& full, double risk) {
    require_probability("baseline_law_of", "risk", risk);
    return with_default(run, affordable(replications_for(risk), shortened(full)));
}

/// A baseline for each replication. `make(shape)` gives the estimator for a shape.
template <std::invocable<const baseline_shape&> Make>
baseline_law simulated_law(const baseline_shape& full, const Make& make, const simulation& run,
                           const endless_ratio& endless = {}) {
    simulated_errors sample = lengthened(shortened(full), full, endless,
                                         [&](const baseline_shape& shape, stream purpose) {
                                             return draw_errors(shape, make(shape), run, purpose);
                                         });
    sample.threads = run.threads;
    return baseline_law(std::move(sample));
}

/// As precise as `simulated_law`, but from fewer baselines: see `recombined`. `known` is the
/// standard error with which the sigma ratios are known to average 1.
template <std::invocable<const baseline_shape&> Make>
baseline_law recombined_law(const baseline_shape& shape, const baseline_shape& full,
                            const Make& make, const simulation& run, const endless_ratio& endless,
                            double known) {
    const auto usual = make(shape);  // which may take a calibration
    const auto draw = [&](const baseline_shape& of, const simulation& some, stream purpose) {
        const auto standardised = [estimate = of.subgroups == shape.subgroups ? usual : make(of),
                                   unbiased =
                                       c4(of.observations())](const subgroups& data) mutable {
            const auto found = estimate(data);
            const auto all = overall(data);
            const double unit = unbiased / all.sd();
            return process{(found.mean - all.mean) * unit, found.sigma * unit};
        };
        return draw_errors(of, standardised, some, purpose);
    };
    const double scaled = endless ? share_of(shape, full) : 1;
    simulation fewer = run;
    fewer.replications =
        residuals_needed(draw(shape, {2 * block_size, run.seed, run.threads}, stream::trial), shape,
                         run.replications, scaled, known);
    simulated_errors sample = lengthened(
        shape, full, endless,
        [&](const baseline_shape& of, stream purpose) { return draw(of, fewer, purpose); });
    const simulated_value own = mean_sigma_ratio(sample.draws);
    const double variance = scaled * own.standard_error * own.standard_error;
    const double factor = 1 + (1 / own.value - 1) * variance / (variance + known * known);
    for (auto& error : sample.draws) error.sigma_ratio *= factor;
    sample.draws = recombined(sample.draws, full, run);
    sample.threads = run.threads;
    return baseline_law(std::move(sample));
}

/// The baselines that Diko et al. (2019) draw for each limit.
inline constexpr std::size_t paper_replications = 5000;

/// Draws estimation errors from the law. A simulated law is resampled.
inline std::vector<estimation_error> sample_errors(const baseline_law& law, const simulation& run) {
    return joined(
        simulate_blocks(run, stream::errors, [&](random_engine& engine, std::size_t count) {
            const auto& exact = exact_part(law);
            std::vector<estimation_error> errors(count);
            for (auto& error : errors) {
                if (law.is_simulated()) {
                    error = law.draws()[boost::random::uniform_int_distribution<std::size_t>(
                        0, law.draws().size() - 1)(engine)];
                    continue;
                }
                error.mean = boost::random::normal_distribution<double>()(engine) * exact.mean_sd();
                const double chi_square =
                    boost::random::chi_squared_distribution<double>(exact.df)(engine);
                error.sigma_ratio =
                    std::pow(std::sqrt(chi_square / exact.df), exact.power) / exact.divisor;
            }
            return errors;
        }));
}

}  // namespace ewmachart::detail
