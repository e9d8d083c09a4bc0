// The searches for the limit of a normal chart.
#pragma once

#include <ewmachart/design/detail/sampled_carl.hpp>

namespace ewmachart::detail {

[[noreturn]] inline void fail_any_limit(double arl) {
    fail("design", "arl = " + text(arl) +
                       " is impossible: a one-sided chart runs longer than that even with a limit "
                       "of zero");
}

inline double known_limit(const chart& c, double arl) {
    if (c.sides != sidedness::two && arl <= 2) fail_any_limit(arl);
    const double excess = arl - 1;
    work_meter meter;
    return solve_limit("design", c, {}, excess, guess_limit(c.lambda, excess),
                       quadrature_builder::tolerance / 2, meter)
        .x;
}

inline double guaranteed_limit(const chart& c, const guaranteed& goal,
                               const chi_square_errors& errors) {
    const double excess = goal.bound() - 1;
    const double risk = goal.risk;
    const auto mean_sd = errors.mean_sd();
    const auto sigma_sd = errors.log_sigma_sd();
    // A limit of zero fails only the baselines whose mean errs far enough towards it.
    if (c.sides != sidedness::two &&
        normal_tail(-normal_tail_inverse(1 / (1 + excess)) / mean_sd) <= risk)
        fail_any_limit(goal.bound());

    // First guess: the allowances for the two errors, added as independent ones are.
    const critical_limit::rough_model model(c, 1, excess);
    const double z = normal_tail_inverse(risk);
    const double z_mean = model.two_sided ? normal_tail_inverse(risk / 2) : max_of(z, 0.0);
    const double for_mean = std::log(model(z_mean * mean_sd) / model(0));
    const double allowance = z > 0 ? std::hypot(for_mean, z * sigma_sd) : for_mean + z * sigma_sd;
    const double guess = model(0) * std::exp(allowance) * errors.divisor;
    const double spread = std::hypot(sigma_sd * guess, model(mean_sd) - model(0));

    const double tolerance = limit_tolerance(errors);
    critical_limit curve("design", c, {}, excess,
                         expected_reach(with_limit(c, guess), 1, excess, errors), tolerance);
    const double target = std::log((1 - risk) / risk);
    const auto surplus = [&](double limit) {
        return exceedance("design", curve, with_limit(c, limit), errors, 0).log_odds() - target;
    };
    return find_root("design", surplus, {guess, 2 / spread}, tolerance / 2).x;
}

/// For each estimation error, the limit that just reaches the ARL: the critical limit at the mean's
/// error, over the sigma ratio.
inline std::vector<double> needed_limits(const chart& c, const guaranteed& goal,
                                         std::span<const estimation_error> errors) {
    constexpr double tolerance = 1e-6;  // far below the Monte Carlo error of any sample
    double reach = zero_limit;
    for (const auto& error : errors) reach = max_of(reach, std::abs(error.mean));
    critical_limit curve("design", c, {}, goal.bound() - 1, reach, tolerance);
    std::vector<double> needed;
    needed.reserve(errors.size());
    for (const auto& error : errors) needed.push_back(curve(-error.mean) / error.sigma_ratio);
    return needed;
}

enum class sampling {
    independent,
    even,    ///< as those of `even_normals`
    scarce,  ///< independent, but so costly that there may be too few for a quantile
};

/// The quantile of a lognormal distribution, raised by its standard error. Draws are scarce where a
/// limit rests on many variables, and such limits are close to lognormal.
inline simulated_value lognormal_quantile(const std::vector<double>& needed, double risk) {
    tally logs;
    for (const double limit : needed) logs.add(std::log(limit));
    const double z = normal_tail_inverse(risk);
    const double error = logs.standard_error() * std::sqrt(1 + z * z / 2);
    const double limit = std::exp(logs.mean + z * logs.sd() + error);
    return {limit, limit * error};
}

/// The one simulated guarantee: the limit that is enough for all but a share `risk` of the draws.
/// `common_error` is the relative error of a factor that all of them share.
inline design_result guarantee_among(const chart& c, const guaranteed& goal,
                                     const std::vector<double>& needed, double common_error = 0,
                                     sampling drawn = sampling::independent) {
    const auto count = static_cast<double>(needed.size());
    const double coverage_error = std::sqrt(goal.risk * (1 - goal.risk) / count);
    const bool too_few =
        drawn == sampling::scarce && count * min_of(goal.risk, 1 - goal.risk) < fewest_beyond;
    const auto [limit, own_error] = too_few ? lognormal_quantile(needed, goal.risk)
                                            : sample_quantile("design", needed, 1 - goal.risk);
    if (limit <= 0) fail_any_limit(goal.bound());
    const double ratio = drawn == sampling::even ? even_error_ratio(needed, limit, goal.risk) : 1;
    const double error = std::hypot(ratio * own_error, limit * common_error);
    return {with_limit(c, limit), goal.bound(), error,
            own_error > 0 ? coverage_error * error / own_error : coverage_error};
}

inline design_result simulated_guarantee(const chart& c, const guaranteed& goal,
                                         const baseline_law& law) {
    return guarantee_among(c, goal, needed_limits(c, goal, law.draws()),
                           simulated_part(law).common_error);
}

/// The root of log E[CARL] = log arl. Limits too near to divergence to compute count as too wide,
/// so the result is checked.
template <std::invocable<double> LogMean>
double limit_with_mean(double arl, double guess, LogMean&& log_mean) {
    const double target = std::log(arl);
    const auto surplus = [&](double limit) {
        try {
            return log_mean(limit) - target;
        } catch (const std::domain_error&) {
            if (limit < guess / 100) throw;
            return infinity<double>;
        }
    };
    const double limit = find_root("design", surplus, {guess, guess + 1}, 1e-9).x;
    if (!(std::abs(log_mean(limit) - target) < 1e-5))
        fail("design",
             "E[CARL] = " + text(arl) +
                 " is reached only on the brink of being infinite: use a longer baseline");
    return limit;
}

inline double average_limit(const chart& c, double arl, const chi_square_errors& errors) {
    // At a limit of zero a one-sided ARL is 1 / Phi(shift), which bounds E[CARL] from below.
    const auto mean_sd = errors.mean_sd();
    const auto at_zero = [&](double z) { return -log_normal_tail(z * mean_sd) - z * z / 2; };
    if (c.sides != sidedness::two &&
        normal_peak * std::exp(log_integral("design", at_zero, {0, 0.4, 0})) >= arl)
        fail_any_limit(arl);
    const double divergent = divergent_limit(c, 1, errors);
    // A first guess: a little above the textbook limit, and safely below the divergent one.
    const double guess = min_of(known_limit(c, arl) * (1 + 0.3 * mean_sd), 0.8 * divergent);
    mean_carl mean("design", with_limit(c, guess), {}, errors);
    return limit_with_mean(arl, guess, [&](double limit) { return mean.log_mean(limit); });
}

inline design_result simulated_average(const chart& c, double arl, const baseline_law& law) {
    // One table serves limits within this factor, which is enough for most searches.
    constexpr double leeway = 1.15;
    double centre = known_limit(c, arl);
    auto table = normal_carl_table(with_limit(c, centre), {}, law.draws(), leeway);
    const auto carls = [&](double limit) {
        if (limit > centre * leeway || limit < centre / leeway)
            table = normal_carl_table(with_limit(c, centre = limit), {}, law.draws(), leeway);
        return table.at(limit, simulated_part(law).threads);
    };
    const auto log_mean = [&](double limit) {
        const double mean = sample_mean(carls(limit)).value;
        return is_finite(mean) ? std::log(mean) : infinity<double>;
    };
    const double limit = limit_with_mean(arl, centre, log_mean);
    const simulated_value mean = reliable_mean("design", carls(limit), limit, law.draws());
    const double slope = (log_mean(limit * 1.001) - std::log(arl)) / (limit / 1000);
    const double error =
        std::hypot((mean.standard_error / arl) / slope, limit * simulated_part(law).common_error);
    return {with_limit(c, limit), arl, error, error * slope * arl};
}

}  // namespace ewmachart::detail
