// The law of the estimation error of our own estimators: a formula if there is one, or a sample.
#pragma once

#include <ewmachart/design/detail/simulated_law.hpp>
#include <ewmachart/phase1/detail/calibration.hpp>

namespace ewmachart::detail {

// The laws of the moving range, the mean range and the mean s, without simulation.
//
// Each is independent of the grand mean, and is an average of terms that are independent or that
// depend only on their neighbours. A power of s with the same first three cumulants is then very
// close to its law, in both tails.

/// The cumulants of a positive variable that has been divided by its mean.
struct cumulants {
    double variance = 0;
    double third = 0;
    double fourth = 0;

    /// From E[X^k] / E[X]^k - 1, for k of 2, 3 and 4.
    static cumulants of_moments(double two, double three, double four) {
        return {two, three - 3 * two, four - 4 * three + 6 * two - 3 * two * two};
    }

    /// Skewness over the coefficient of variation, which tends to a limit as a baseline grows.
    double skewness_ratio() const { return third / (variance * variance); }
    double kurtosis() const { return fourth / (variance * variance); }
};

inline cumulants cumulants_of_s(double df, double power) {
    const double first = log_moment_of_s(df, power);
    const auto moment = [&](double k) {
        return std::expm1(log_moment_of_s(df, k * power) - k * first);
    };
    return cumulants::of_moments(moment(2), moment(3), moment(4));
}

/// The cumulants of the range of normal values, by integrating the joint density of the range w and
/// the midrange c, which is even in c.
inline cumulants cumulants_of_range(std::size_t size) {
    const auto n = static_cast<double>(size);
    const double extreme = std::sqrt(2 * std::log(n));
    // The bounds leave out a negligible share of the density, and the steps resolve it as it
    // narrows with the size. The accuracy sweep checks the laws that result.
    const double least = max_of(2 * extreme - 5, 0.0);
    const double radius = (std::hypot(2 * extreme, 10.0) - least) / 2;
    const double step = 0.6 / max_of(extreme, 1.5);
    const auto& rule = gauss_legendre::of_size(size <= 25 ? 32 : 64);
    std::array<double, 5> sums{};
    for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
        const double w = least + radius * (1 + rule.nodes[i]);
        double term = 0;
        for (double c = step / 2; c < 4.5; c += step)
            term += std::exp((n - 2) * std::log(normal_between(c - w / 2, c + w / 2)) - c * c);
        term *= rule.weights[i] * std::exp(-w * w / 4);
        for (double& sum : sums) sum += std::exchange(term, term * w);
    }
    const auto moment = [&](std::size_t k) {
        return sums[k] / sums[0] / std::pow(sums[1] / sums[0], k) - 1;
    };
    return cumulants::of_moments(moment(2), moment(3), moment(4));
}

/// The cumulants of the mean range or the mean s. Every subgroup of two or more has the same
/// weight.
inline cumulants cumulants_of_mean(scale kind, const baseline_shape& shape) {
    std::map<std::size_t, double> counts;
    if (shape.sizes.empty()) counts[shape.size] = static_cast<double>(shape.subgroups);
    for (const std::size_t size : shape.sizes)
        if (size > 1) ++counts[size];
    double all = 0;
    for (const auto& [size, count] : counts) all += count;
    cumulants sum;
    for (const auto& [size, count] : counts) {
        const cumulants one = kind == scale::range
                                  ? cumulants_of_range(size)
                                  : cumulants_of_s(static_cast<double>(size - 1), 1);
        sum.variance += count * one.variance / std::pow(all, 2);
        sum.third += count * one.third / std::pow(all, 3);
        sum.fourth += count * one.fourth / std::pow(all, 4);
    }
    return sum;
}

/// The mean moving range of subgroup means; the fourth cumulant is left out. The moments of two and
/// three correlated absolute normal values are Nabeya's (1951, 1952).
inline cumulants cumulants_of_moving_range(const baseline_shape& shape) {
    constexpr double square = std::numbers::pi / 2;  // the mean square of a range over its mean
    const auto inverse = [&](std::size_t i) { return 1 / static_cast<double>(shape.size_of(i)); };
    // The correlation of the two differences that subgroup i is part of.
    const auto correlation = [&](std::size_t i) {
        return inverse(i) /
               std::sqrt((inverse(i - 1) + inverse(i)) * (inverse(i) + inverse(i + 1)));
    };
    const auto covariance = [](double r) { return std::sqrt(1 - r * r) + r * std::asin(r) - 1; };
    const auto of_three = [&](double r, double s) {
        const double r_left = std::sqrt(1 - r * r);
        const double s_left = std::sqrt(1 - s * s);
        return std::sqrt(max_of(1 - r * r - s * s, 0.0)) + r * std::asin(min_of(r / s_left, 1.0)) +
               s * std::asin(min_of(s / r_left, 1.0)) -
               r * s * std::asin(min_of(r * s / (r_left * s_left), 1.0)) - covariance(r) -
               covariance(s) - 1;
    };

    const auto ranges = static_cast<double>(shape.subgroups - 1);
    cumulants sum{ranges * (square - 1), ranges * (2 - square)};
    // With equal sizes the first pair of neighbours, and the first three, stand for all.
    const bool equal = shape.sizes.empty();
    for (std::size_t i = 1; i + 1 < shape.subgroups && !(equal && i > 1); ++i) {
        const double r = correlation(i);
        const double pairs = equal ? ranges - 1 : 1;
        sum.variance += 2 * pairs * covariance(r);
        sum.third += 6 * pairs * (square * r * r - 2 * covariance(r));
        if (i + 2 < shape.subgroups)
            sum.third += 6 * (equal ? ranges - 2 : 1) * of_three(r, correlation(i + 1));
    }
    return {sum.variance / std::pow(ranges, 2), sum.third / std::pow(ranges, 3)};
}

/// Below this variance a law is all but normal, and its higher cumulants are lost in rounding.
inline constexpr double tiny_variance = 1e-4;

/// The power of s that has the cumulants of an unbiased estimator. On many degrees of freedom the
/// variance of s^power is power^2 / (2 df) and its skewness ratio is 3 - 2 / power; on few, those
/// are corrected by iteration.
inline chi_square_errors law_with_cumulants(const baseline_shape& shape, const cumulants& wanted) {
    double variance = wanted.variance;
    double skewness_ratio = wanted.skewness_ratio();
    chi_square_errors law = chi_square_law(shape, 1, false);
    // The caller checks the result, so none is wasted on a bad fit.
    constexpr int most_rounds = 40;
    for (int round = 0; round < most_rounds; ++round) {
        // A skewness ratio of 3 is the lognormal law's, for which the power is infinite; 100 is
        // close enough.
        law.power = std::clamp(2 / (3 - skewness_ratio), -100.0, 100.0);
        law.df = law.power * law.power / (2 * variance);
        if (variance < tiny_variance) break;
        const cumulants found = cumulants_of_s(law.df, law.power);
        if (std::abs(wanted.skewness_ratio() - found.skewness_ratio()) < 1e-6 && round > 1) break;
        variance *= wanted.variance / found.variance;
        skewness_ratio += wanted.skewness_ratio() - found.skewness_ratio();
    }
    law.divisor = std::exp(log_moment_of_s(law.df, law.power));
    return law;
}

/// The fitted law, or nothing where its probabilities may be more than 0.001 from the true ones.
inline std::optional<chi_square_errors> cumulant_law(scale kind, const baseline_shape& shape) {
    constexpr std::size_t fewest_values = 10;
    // An error e in the kurtosis moves a probability by up to e / 43 (Edgeworth).
    constexpr double kurtosis_leeway = 0.025;
    if (kind == scale::moving_means)
        return law_with_cumulants(shape, cumulants_of_moving_range(shape));
    if (shape.observations() < fewest_values) return std::nullopt;
    if (kind == scale::moving_range)
        return law_with_cumulants(shape, cumulants_of_moving_range({shape.observations(), 1}));
    const cumulants wanted = cumulants_of_mean(kind, shape);
    const chi_square_errors law = law_with_cumulants(shape, wanted);
    if (wanted.variance < tiny_variance && wanted.kurtosis() < kurtosis_leeway) return law;
    const cumulants found = cumulants_of_s(law.df, law.power);
    // A fit that has converged is far closer, so this only rejects one that has not.
    constexpr double skewness_leeway = 0.05;
    const bool close = std::abs(found.kurtosis() - wanted.kurtosis()) < kurtosis_leeway &&
                       std::abs(found.skewness_ratio() - wanted.skewness_ratio()) < skewness_leeway;
    return close ? std::optional(law) : std::nullopt;
}

/// The law by formula, if there is one. The estimator must have been through `resolved`, and the
/// shape through `estimated_shape`. If the user asked for `replications`, a law that would only be
/// fitted to its cumulants is left to simulation.
inline std::optional<baseline_law> exact_law(const baseline_shape& shape, const estimator& choice,
                                             std::size_t replications = 0) {
    if (choice.location != location::mean || choice.screen_values ||
        choice.scale == scale::biweight)
        return std::nullopt;
    if (choice.scale == scale::sd)
        return baseline_law(chi_square_law(shape, shape.observations() - 1, true));
    if (choice.scale == scale::pooled || choice.scale == scale::pooled_unbiased)
        return baseline_law(chi_square_law(shape, shape.observations() - shape.subgroups,
                                           choice.scale == scale::pooled_unbiased));
    const auto fitted = replications == 0 ? cumulant_law(choice.scale, shape) : std::nullopt;
    return fitted ? std::optional(baseline_law(*fitted)) : std::nullopt;
}

/// The law for the grand mean with a classical estimator of sigma.
inline baseline_law classical_law(const baseline_shape& shape, const estimator& choice,
                                  const simulation& run, double risk) {
    if (auto exact = exact_law(shape, choice, run.replications)) return *exact;
    const auto make = [&](const baseline_shape&) { return classical_engine(choice.scale); };
    return simulated_law(shape, make, planned(run, shape, risk),
                         [](const baseline_shape&) { return simulated_value{1, 0}; });
}

inline endless_ratio endless_ratio_of(const estimator& choice,
                                      const estimator_constants& constants) {
    if (choice.scale == scale::biweight)
        return [divisor = constants.biweight](const baseline_shape& shape) {
            return simulated_value{biweight_limit(shape) / divisor, biweight_limit_error(shape)};
        };
    // Setting extreme data aside biases a spread that is measured across what is left.
    const bool across = choice.scale == scale::sd || choice.scale == scale::moving_range ||
                        choice.scale == scale::moving_means;
    if (choice.screen_values || (across && sets_data_aside(choice))) return {};
    return [](const baseline_shape&) { return simulated_value{1, 0}; };
}

inline baseline_law law_with(const baseline_shape& shape, const estimator& choice,
                             const estimator_constants& constants, const simulation& wanted,
                             double risk) {
    if (auto exact = exact_law(shape, choice, wanted.replications)) return *exact;
    const bool searches = choice.location == location::changepoint;
    const auto make = [&](const baseline_shape& simulated) {
        estimator_constants own = constants;
        if (searches && simulated.subgroups < shape.subgroups)
            own.changepoint_threshold =
                constants_for(choice, simulated, wanted.threads).changepoint_threshold;
        return estimator_engine(choice, own);
    };
    const simulation run = planned(wanted, shape, risk);
    const endless_ratio endless = endless_ratio_of(choice, constants);
    if (run.replications < fewest_recombined) return simulated_law(shape, make, run, endless);
    // Where the biweight's limit is known, only part of the error is extrapolated, so half the
    // usual length is enough.
    const baseline_shape simulated =
        endless && !searches ? shortened(shape, simulated_values / 2) : shortened(shape);
    // The relative error with which the mean sigma ratio is already known. The biweight's constant
    // came from a simulation of its own; for other scales, 1 means that nothing is known.
    const double known = choice.scale == scale::biweight
                             ? max_of(constants.biweight_error / constants.biweight, 1e-12)
                             : 1;
    return recombined_law(simulated, shape, make, run, endless, known);
}

inline baseline_law own_law(const baseline_shape& shape, const own_estimator& own,
                            const simulation& run, double risk) {
    check("baseline_law_of", shape);
    return simulated_law(
        shape, [&](const baseline_shape&) { return own; }, planned(run, shape, risk));
}

}  // namespace ewmachart::detail
