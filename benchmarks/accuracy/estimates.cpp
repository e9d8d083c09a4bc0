#include "sweep.hpp"

#include <boost/math/quadrature/gauss_kronrod.hpp>

namespace sweep {
namespace {

void constant_rows(runner& run) {
    run.row("c4", "log-gamma in long double", 500, 1e-12, [&] {
        const std::size_t n = run.whole(2, 1e5);
        const long double df = n - 1;
        return relative(ec::c4(n), std::sqrt(2 / df) *
                                       std::exp(std::lgamma((df + 1) / 2) - std::lgamma(df / 2)));
    });
    run.row("d2", "twice the mean maximum, integrated", 200, 1e-12, [&] {
        const std::size_t n = run.whole(2, 1e6);
        const auto moment = [n](long double x) {
            return x * n * std::exp(-x * x / 2) / std::sqrt(2 * std::numbers::pi_v<long double>) *
                   std::pow(std::erfc(-x / std::sqrt(2.0L)) / 2, static_cast<long double>(n - 1));
        };
        return relative(ec::d2(n),
                        2 * boost::math::quadrature::gauss_kronrod<long double, 31>::integrate(
                                moment, -12, 12, 9, 1e-15L));
    });
}

void data_rows(runner& run) {
    const auto any_rows = [&](double offset) {
        std::vector<std::vector<double>> rows(run.whole(6, 200));
        for (auto& row : rows)
            for (std::size_t left = run.whole(2, 12); left > 0; --left)
                row.push_back(offset + run.uniform(-1, 1) + run.uniform(-1, 1));
        return rows;
    };
    run.row("estimates and ANOVA, in sigmas, on data up to 1e9", "the offset removed", 150, 1e-6,
            [&] {
                const double offset = run.note("offset", std::round(run.log_uniform(1, 1e9)));
                const auto rows = any_rows(offset);
                ec::subgroups centred;
                for (auto row : rows) {
                    for (double& value : row) value -= offset;
                    centred.add(row);
                }
                const ec::estimator choice{
                    .location = static_cast<ec::location>(static_cast<int>(run.uniform(0, 4))),
                    .scale = static_cast<ec::scale>(static_cast<int>(run.uniform(1, 8))),
                    .screening = {.limit = 2.6},
                    .changepoint = {.threshold = 5.75}};
                const auto ours = ec::estimate(rows, choice);
                const auto truth = ec::estimate(centred, choice);
                return std::max(
                    {relative(ours.sigma, truth.sigma),
                     static_cast<double>(std::abs(ours.mean - offset - truth.mean) / truth.sigma),
                     relative(ec::anova(rows).between.mean_square,
                              ec::anova(centred).between.mean_square)});
            });
    run.row("monitor, in standard errors", "long double", 300, 1e-12, [&] {
        const ec::chart c = run.any_chart(1e-4, 1e-4, 4);
        ec::monitor ours(c, {1, 1, 4});
        ec::basic_monitor<long double> truth({c.lambda, c.limit, c.limits, c.sides, c.start},
                                             {1, 1, 4});
        long double worst = 0;
        for (const auto& row : any_rows(1)) {
            const auto found = ours.update(row);
            const auto exact = truth.update(row);
            const bool lower = c.sides == ec::sidedness::lower;
            worst =
                std::max({worst, std::abs(found.ewma - exact.ewma),
                          std::abs(lower ? found.lower - exact.lower : found.upper - exact.upper)});
        }
        return static_cast<double>(2 * worst);
    });
}

void gauge_rows(runner& run) {
    const auto any_limits = [&] {
        std::vector<double> limits{run.note("first limit", run.uniform(-3, 1))};
        for (std::size_t more = run.whole(1, 7); more > 0; --more)
            limits.push_back(limits.back() + run.uniform(0.1, 0.9));
        return limits;
    };
    const auto unit = ec::normal_law(0, 1);
    run.row("conditional scores, in sigmas", "the closed form", 300, 1e-9, [&] {
        const auto limits = any_limits();
        const auto scores = ec::conditional_scores(limits, unit);
        const auto chances = ec::group_probabilities(limits, unit);
        const auto density = [&](std::size_t edge) {
            return edge == 0 || edge > limits.size() ? 0
                                                     : ec::detail::normal_density(limits[edge - 1]);
        };
        double worst = 0;
        for (std::size_t j = 0; j < scores.size(); ++j)
            worst =
                std::max(worst, std::abs(scores[j] - (density(j) - density(j + 1)) / chances[j]));
        return worst;
    });
    run.row("unbiased scores: bias in control", "zero", 500, 1e-8, [&] {
        const auto limits = any_limits();
        const auto bias = ec::bias_of(
            ec::gauge(limits, ec::unbiased_scores(limits, unit,
                                                  run.note("shift", run.log_uniform(0.05, 3)))),
            unit);
        return std::max(std::abs(bias.mean), std::abs(bias.variance));
    });
    run.row("law of the mean score: its variance", "one score's, over n", 100, 1e-6, [&] {
        const auto limits = any_limits();
        const ec::gauge gauge(limits, ec::conditional_scores(limits, unit));
        const std::size_t size = run.whole(1, 40);
        return relative(ec::mean_score_law(gauge, unit, size).standard_error(),
                        ec::score_process(gauge, unit, size).standard_error());
    });
    run.row("grouped maximum likelihood, in sigmas", "expected counts of a known process", 500,
            1e-6, [&] {
                const auto limits = any_limits();
                std::vector<std::size_t> counts;
                for (const double p : ec::group_probabilities(limits, unit))
                    counts.push_back(static_cast<std::size_t>(1e13 * p));
                const ec::process found = ec::estimate_grouped(limits, counts);
                return std::max(std::abs(found.mean), std::abs(found.sigma - 1));
            });
}

}  // namespace

void estimates(runner& run) {
    constant_rows(run);
    data_rows(run);
    gauge_rows(run);
}

}  // namespace sweep
