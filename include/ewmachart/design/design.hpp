// The limit L of a normal chart, for each criterion.
#pragma once

#include <ewmachart/carl/carl.hpp>
#include <ewmachart/design/criteria.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <stdexcept>
#include <variant>
#include <vector>

namespace ewmachart {
namespace detail {

[[noreturn]] inline void fail_any_limit(double arl) {
    fail("design", "arl = " + text(arl) +
                       " is impossible: a one-sided chart runs longer than that even with a limit "
                       "of zero");
}

template <std::floating_point W>
W known_limit(const basic_chart<W>& c, double arl) {
    if (c.sides != sidedness::two && arl <= 2) fail_any_limit(arl);
    const W excess = static_cast<W>(arl) - 1;
    work_meter meter;
    return solve_limit<W>("design", c, {}, excess, guess_limit(c.lambda, excess),
                          quadrature_builder<W>::tolerance / 2, meter)
        .x;
}

template <std::floating_point W>
W guaranteed_limit(const basic_chart<W>& c, const guaranteed& goal,
                   const chi_square_errors& errors) {
    const W excess = static_cast<W>(goal.bound()) - 1;
    const auto risk = static_cast<W>(goal.risk);
    const auto mean_sd = static_cast<W>(errors.mean_sd());
    const auto sigma_sd = static_cast<W>(errors.log_sigma_sd());
    // A limit of zero fails only the baselines whose mean errs far enough towards it.
    if (c.sides != sidedness::two &&
        normal_tail(-normal_tail_inverse(1 / (1 + excess)) / mean_sd) <= risk)
        fail_any_limit(goal.bound());

    // First guess: the allowances for the two errors, added as independent ones are.
    const typename critical_limit<W>::rough_model model(c, 1, excess);
    const W z = normal_tail_inverse(risk);
    const W z_mean = model.two_sided ? normal_tail_inverse(risk / 2) : std::max(z, W(0));
    const W for_mean = std::log(model(z_mean * mean_sd) / model(0));
    const W allowance = z > 0 ? std::hypot(for_mean, z * sigma_sd) : for_mean + z * sigma_sd;
    const W guess = model(0) * std::exp(allowance) * static_cast<W>(errors.divisor);
    const W spread = std::hypot(sigma_sd * guess, model(mean_sd) - model(0));

    const W tolerance = limit_tolerance<W>(errors);
    critical_limit<W> curve("design", c, {}, excess,
                            expected_reach<W>(with_limit(c, guess), 1, excess, errors), tolerance);
    const W target = std::log((1 - risk) / risk);
    const auto surplus = [&](W limit) {
        return exceedance<W>("design", curve, with_limit(c, limit), errors, 0).log_odds() - target;
    };
    return find_root<W>("design", surplus, {guess, 2 / spread}, tolerance / 2).x;
}

/// Each simulated baseline needs a limit of c(its mean's error) / its sigma ratio.
template <std::floating_point W>
basic_design_result<W> simulated_guarantee(const basic_chart<W>& c, const guaranteed& goal,
                                           const baseline_law& law) {
    double reach = 1e-6;
    for (const auto& error : law.draws()) reach = std::max(reach, std::abs(error.mean));
    critical_limit<W> curve("design", c, {}, static_cast<W>(goal.bound()) - 1,
                            static_cast<W>(reach), W(1e-6));
    std::vector<W> needed;
    needed.reserve(law.draws().size());
    for (const auto& error : law.draws())
        needed.push_back(curve(static_cast<W>(-error.mean)) / static_cast<W>(error.sigma_ratio));

    const auto [limit, own_error] = sample_quantile("design", std::move(needed), 1 - goal.risk);
    if (limit <= 0) fail_any_limit(goal.bound());
    const double error = std::hypot(own_error, limit * law_access::sample(law).common_error);
    const double coverage_error =
        std::sqrt(goal.risk * (1 - goal.risk) / static_cast<double>(law.draws().size()));
    return {with_limit(c, limit), goal.bound(), error,
            own_error > 0 ? coverage_error * error / own_error : coverage_error};
}

/// The root of log E[CARL] = log arl. Limits too near to divergence to compute count as too wide,
/// so the result is checked.
template <std::floating_point W, std::invocable<W> LogMean>
W limit_with_mean(double arl, W guess, LogMean&& log_mean) {
    const W target = std::log(static_cast<W>(arl));
    const auto surplus = [&](W limit) {
        try {
            return log_mean(limit) - target;
        } catch (const std::domain_error&) {
            if (limit < guess / 100) throw;
            return infinity<W>;
        }
    };
    const W limit = find_root<W>("design", surplus, {guess, guess + 1}, W(1e-9)).x;
    if (!(std::abs(log_mean(limit) - target) < W(1e-5)))
        fail("design",
             "E[CARL] = " + text(arl) +
                 " is reached only on the brink of being infinite: use a longer baseline");
    return limit;
}

template <std::floating_point W>
W average_limit(const basic_chart<W>& c, double arl, const chi_square_errors& errors) {
    // At a limit of zero a one-sided ARL is 1 / Phi(shift), which bounds E[CARL] from below.
    const auto mean_sd = static_cast<W>(errors.mean_sd());
    const auto at_zero = [&](W z) { return -log_normal_tail(z * mean_sd) - z * z / 2; };
    if (c.sides != sidedness::two &&
        normal_peak<W> * std::exp(log_integral<W>("design", at_zero, {0, W(0.4), 0})) >= arl)
        fail_any_limit(arl);
    const W divergent = divergent_limit<W>(c, 1, errors);
    const W guess = std::min(known_limit(c, arl) * (1 + W(0.3) * mean_sd), W(0.8) * divergent);
    mean_carl<W> mean("design", with_limit(c, guess), {}, errors);
    return limit_with_mean(arl, guess, [&](W limit) { return mean.log_mean(limit); });
}

template <std::floating_point W>
basic_design_result<W> simulated_average(const basic_chart<W>& c, double arl,
                                         const baseline_law& law) {
    constexpr W leeway = W(1.15);
    W centre = known_limit(c, arl);
    auto table = normal_carl_table<W>(with_limit(c, centre), {}, law.draws(), leeway);
    const auto carls = [&](W limit) {
        if (limit > centre * leeway || limit < centre / leeway)
            table = normal_carl_table<W>(with_limit(c, centre = limit), {}, law.draws(), leeway);
        return table.at(limit, law_access::sample(law).threads);
    };
    const auto log_mean = [&](W limit) {
        const double mean = sample_mean(carls(limit)).value;
        return is_finite(mean) ? std::log(static_cast<W>(mean)) : infinity<W>;
    };
    const W limit = limit_with_mean(arl, centre, log_mean);
    const simulated_value mean = reliable_mean("design", carls(limit), limit, law.draws());
    const W slope = (log_mean(limit * W(1.001)) - std::log(static_cast<W>(arl))) / (limit / 1000);
    const W error = std::hypot(static_cast<W>(mean.standard_error / arl) / slope,
                               limit * static_cast<W>(law_access::sample(law).common_error));
    return {with_limit(c, limit), arl, error, error * slope * arl};
}

template <std::floating_point Real>
basic_design_result<Real> narrowed(const basic_chart<Real>& c,
                                   const basic_design_result<wide_t<Real>>& found) {
    return {with_limit(c, narrow<Real>("design", found.chart.limit)),
            narrow<Real>("design", found.arl), static_cast<Real>(found.limit_error),
            static_cast<Real>(found.criterion_error)};
}

}  // namespace detail

/// The textbook limit.
template <std::floating_point Real = double>
basic_design_result<Real> design(const basic_chart<Real>& c, const known& goal) {
    detail::check_searchable("design", c);
    detail::check_target("design", "arl", goal.arl);
    const auto limit = static_cast<Real>(detail::known_limit(detail::widen(c), goal.arl));
    return {detail::with_limit(c, limit), static_cast<Real>(goal.arl)};
}

/// The limit that guarantees the ARL, for clean normal baselines of this law.
template <std::floating_point Real = double>
basic_design_result<Real> design(const basic_chart<Real>& c, const guaranteed& goal,
                                 const baseline_law& baseline) {
    detail::check_searchable("design", c);
    detail::check("design", goal);
    const auto form = detail::widen(c);
    if (baseline.is_simulated())
        return detail::narrowed(c, detail::simulated_guarantee(form, goal, baseline));
    const auto limit = detail::guaranteed_limit(form, goal, detail::law_access::exact(baseline));
    return detail::narrowed(c, {detail::with_limit(form, limit), goal.bound()});
}

/// The limit at which the ARL is right on average.
template <std::floating_point Real = double>
basic_design_result<Real> design(const basic_chart<Real>& c, const average& goal,
                                 const baseline_law& baseline) {
    detail::check_searchable("design", c);
    detail::check_target("design", "arl", goal.arl);
    const auto form = detail::widen(c);
    if (baseline.is_simulated())
        return detail::narrowed(c, detail::simulated_average(form, goal.arl, baseline));
    const auto limit = detail::average_limit(form, goal.arl, detail::law_access::exact(baseline));
    return detail::narrowed(c, {detail::with_limit(form, limit), goal.arl});
}

/// For a criterion chosen at run time. `known` and `given_limit` ignore the baseline, and
/// `given_limit` attains no ARL: that is left at 0.
template <std::floating_point Real = double>
basic_design_result<Real> design(const basic_chart<Real>& c, const criterion& goal,
                                 const baseline_law& baseline) {
    if (const auto* sure = std::get_if<guaranteed>(&goal)) return design(c, *sure, baseline);
    if (const auto* mean = std::get_if<average>(&goal)) return design(c, *mean, baseline);
    if (const auto* textbook = std::get_if<known>(&goal)) return design(c, *textbook);
    detail::check("design", c);
    return {c};
}

}  // namespace ewmachart
