// The references here share only `run_length` with the library: they use Boost's adaptive
// quadrature and root finder, with no interpolation.
#include "sweep.hpp"

#include <ewmachart/design/detail/simulated_law.hpp>

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/tools/roots.hpp>

namespace sweep {
namespace {

constexpr const char* direct = "direct integration";

struct baseline_case {
    ec::baseline_law law;
    double m;
    double df;
    double divisor;
};

baseline_case any_baseline(runner& run, double least) {
    const std::size_t count = run.whole(least, run.chance(0.8) ? 300 : 1e6);
    const std::size_t size = run.chance(0.3) ? 1 : run.whole(2, 30);
    const double m = run.note("m", static_cast<double>(count));
    const double n = run.note("n", static_cast<double>(size));
    if (size == 1) return {ec::batch_baseline{count}, m, m - 1, ec::c4(count)};
    return {ec::pooled_baseline{count, size}, m, m * (n - 1), 1};
}

double integrate(const std::function<double(double)>& f, const std::vector<double>& edges,
                 double tolerance) {
    double sum = 0;
    for (std::size_t i = 1; i < edges.size(); ++i)
        sum += boost::math::quadrature::gauss_kronrod<double, 21>::integrate(
            f, edges[i - 1], edges[i], 9, tolerance);
    return sum;
}

double arl_or_huge(ec::chart c, double limit, double shift) {
    c.limit = limit;
    try {
        return mean(ec::run_length(c, {shift}));
    } catch (const std::domain_error&) {
        return 1e290;
    }
}

/// P(CARL <= bound), with a root search at every node of the integral.
double direct_cdf(const ec::chart& c, const baseline_case& b, double shift, double bound) {
    const boost::math::chi_squared law(b.df);
    const auto limit_at = [&](double chi_square) {
        return c.limit / b.divisor * std::sqrt(chi_square / b.df);
    };
    const double highest = limit_at(quantile(complement(law, 1e-13)));
    const double lowest = limit_at(quantile(law, 1e-13));
    double critical = std::min(c.limit, 3.0);
    const auto at = [&](double z) {
        const auto surplus = [&](double limit) {
            return std::log(arl_or_huge(c, limit, shift - z / std::sqrt(b.m)) / bound);
        };
        if (surplus(lowest) > 0) return 0.0;
        if (b.df > 30 && surplus(highest) < 0) return ec::detail::normal_density(z);
        std::uintmax_t steps = 200;
        critical =
            boost::math::tools::bracket_and_solve_root(
                surplus, critical, 1.1, true, boost::math::tools::eps_tolerance<double>(38), steps)
                .first;
        return ec::detail::normal_density(z) *
               cdf(law, b.df * std::pow(critical * b.divisor / c.limit, 2));
    };
    return integrate(at, {-7.5, 7.5}, 1e-7);
}

double direct_mean(const ec::chart& c, const baseline_case& b, double shift) {
    const boost::math::chi_squared law(b.df);
    const double peak = std::clamp(shift * std::sqrt(b.m), -8.0, 8.0);
    const auto over_sigma = [&](double q) {
        const auto over_mean = [&](double z) {
            return ec::detail::normal_density(z) *
                   arl_or_huge(c, c.limit * q / b.divisor, shift - z / std::sqrt(b.m));
        };
        return 2 * b.df * q * pdf(law, b.df * q * q) * integrate(over_mean, {-24, peak, 24}, 1e-7);
    };
    const double spread = 1 / std::sqrt(2 * b.df);
    return integrate(over_sigma, {std::max(1e-6, 1 - 8 * spread), 1, 1 + 14 * spread}, 1e-7);
}

double towards_a_limit(runner& run, const ec::chart& c) {
    return run.note("shift", run.chance(0.5)
                                 ? 0
                                 : run.uniform(0, 3) * (c.sides == ec::sidedness::lower ? -1 : 1));
}

void exact_rows(runner& run) {
    run.row("known design: ARL at L", "the target", 2000, 1e-8, [&] {
        const ec::chart c = run.any_chart(0.001, 0.02, 3);
        const double arl =
            run.note("arl", c.sides == ec::sidedness::two ? 1 + run.log_uniform(0.01, 1e15) * 0.99
                                                          : run.log_uniform(2.01, 1e15));
        return relative(mean(ec::run_length(ec::design(c, ec::known{arl}).chart)), arl);
    });
    run.row("guaranteed design: risk at L", direct, 200, 1e-5, [&] {
        const ec::chart c = run.any_chart(0.01, 0.4, 3);
        const auto b = any_baseline(run, 2);
        const ec::guaranteed goal{
            run.note("arl", run.log_uniform(10, run.chance(0.7) ? 1e4 : 1e12)),
            run.note("risk", run.log_uniform(1e-6, 0.7))};
        return relative(direct_cdf(ec::design(c, goal, b.law).chart, b, 0, goal.arl), goal.risk);
    });
    run.row("CARL quantile and cdf: probability", direct, 200, 1e-5, [&] {
        ec::chart c = run.any_chart(0.01, 0.4, 3);
        c.limit += 1;
        const auto b = any_baseline(run, 3);
        const double shift = towards_a_limit(run, c);
        const double p = run.note("p", run.log_uniform(1e-4, 0.99));
        const auto carl = ec::carl(c, b.law, {shift});
        const double x = run.note("quantile", quantile(carl, p));
        if (x < 1.0001) return -1.0;
        const double truth = direct_cdf(c, b, shift, x);
        return std::max(relative(cdf(carl, x), truth), relative(p, truth));
    });
    // The reference's fixed range needs a light tail.
    const auto light = [](const ec::chart& c, const baseline_case& b) {
        return c.limit < 0.63 * ec::detail::divergent_limit(c, 1.0, {b.m, b.df, b.divisor});
    };
    run.row("E[CARL]", direct, 100, 1e-5, [&] {
        const ec::chart c = run.any_chart(0.01, 0.5, 4);
        const auto b = any_baseline(run, 8);
        const double shift = towards_a_limit(run, c);
        return light(c, b) ? relative(mean(ec::carl(c, b.law, {shift})), direct_mean(c, b, shift))
                           : -1;
    });
    run.row("average design: E[CARL] at L", direct, 60, 1e-5, [&] {
        const ec::chart form = run.any_chart(0.01, 0.5, 3);
        const auto b = any_baseline(run, 8);
        const double arl = run.note("arl", run.log_uniform(10, 1e6));
        const ec::chart c = ec::design(form, ec::average{arl}, b.law).chart;
        return light(c, b) ? relative(direct_mean(c, b, 0), arl) : -1;
    });
}

void derived_rows(runner& run) {
    run.row("sampled CARL", "a solve for each", 100, 1e-6, [&] {
        const ec::chart c = run.any_chart(0.01, 0.3, 3.5);
        const auto b = any_baseline(run, 5);
        const double shift = towards_a_limit(run, c);
        const auto draws = ec::sample_carl(c, b.law, {shift}, {5000});
        const auto errors = ec::detail::sample_errors(b.law, {5000});
        double worst = 0;
        for (std::size_t i = 0; i < draws.size(); i += 25)
            worst = std::max(worst, relative(draws[i], ec::conditional_arl(c, errors[i], {shift})));
        return worst;
    });
    run.row("smallest baseline: excess over the risk", direct, 40, 1e-6, [&] {
        const ec::guaranteed goal{run.note("arl", run.log_uniform(50, 1e4)),
                                  run.note("risk", run.log_uniform(0.001, 0.4)),
                                  run.note("tolerance", run.uniform(0.02, 0.6))};
        const ec::chart c = ec::design(run.any_chart(0.01, 0.3, 3), ec::known{goal.arl}).chart;
        const auto risk_with = [&](std::size_t count) {
            const auto m = static_cast<double>(count);
            return direct_cdf(c, {ec::pooled_baseline{count, 5}, m, 4 * m, 1}, 0, goal.bound());
        };
        const std::size_t count = ec::smallest_baseline(c, goal, 5).value();
        return std::max(
            {0.0, risk_with(count) - goal.risk, count > 2 ? goal.risk - risk_with(count - 1) : 0});
    });
    run.row("best lambda: delay over the best", "a grid of 200 lambdas", 40, 1e-5, [&] {
        const ec::known goal{run.note("arl", run.log_uniform(50, 1e5))};
        const double shift = run.note("shift", run.log_uniform(0.1, 4));
        const double ours = mean(ec::run_length(ec::best_lambda({}, shift, goal).chart, {shift}));
        double least = ours;
        for (int i = 0; i < 200; ++i)
            least = std::min(
                least, mean(ec::run_length(ec::design({std::pow(0.001, i / 199.0)}, goal).chart,
                                           {shift})));
        return ours / least - 1;
    });
}

}  // namespace

void designs(runner& run) {
    exact_rows(run);
    derived_rows(run);
}

}  // namespace sweep
