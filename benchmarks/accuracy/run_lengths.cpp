#include "sweep.hpp"

#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/quadrature/gauss.hpp>

namespace sweep {
namespace {

ec::normal_shift any_shift(runner& run) {
    const double kind = run.uniform(0, 1);
    return {run.note("shift", kind < 0.25 ? 0 : run.uniform(-1, 1) * (kind < 0.6 ? 1 : 8)),
            run.note("sd_ratio", run.chance(0.5) ? 1 : run.log_uniform(0.3, 4))};
}

/// About twice the nodes that the chart needs.
std::size_t ample_nodes(const ec::chart& c, const ec::normal_shift& shift) {
    const double span =
        c.limit / std::sqrt(c.lambda * (2 - c.lambda)) / std::min(shift.sd_ratio, 1.0);
    return static_cast<std::size_t>((c.sides == ec::sidedness::two ? 7 : 3.5) * span) + 16;
}

ec::run_length_distribution precisely(const ec::chart& c, const ec::normal_shift& shift) {
    return ec::run_length(c, shift, ec::quadrature{ample_nodes(c, shift)});
}

/// The ARL from zero of z' = carry z + x, for normal x, which signals above `high` and either
/// signals or is `held` below `low`. It shares no code with the library: it is Nystrom's method in
/// long double, with states removed one at a time so that nothing is subtracted.
long double reference_arl(long double carry, long double mean, long double sd, long double low,
                          long double high, bool held) {
    using rule = boost::math::quadrature::gauss<long double, 20>;
    const auto panels = static_cast<int>(std::ceil((high - low) / (4 * sd)));
    const long double half = (high - low) / panels / 2;
    std::vector<long double> nodes{0}, weights{0};  // the start, to which a held statistic returns
    for (int panel = 0; panel < panels; ++panel)
        for (std::size_t k = 0; k < rule::abscissa().size(); ++k)
            for (const int side : {-1, 1}) {
                nodes.push_back(low + half * (2 * panel + 1 + side * rule::abscissa()[k]));
                weights.push_back(half * rule::weights()[k]);
            }
    const std::size_t size = nodes.size();
    std::vector<std::vector<long double>> moves(size, weights);
    std::vector<long double> exits(size), times(size, 1);
    for (std::size_t i = 0; i < size; ++i) {
        const auto score = [&](long double to) {
            return (to - carry * nodes[i] - mean) / sd / std::sqrt(2.0L);
        };
        for (std::size_t j = 0; j < size; ++j)
            moves[i][j] *= std::exp(-std::pow(score(nodes[j]), 2)) /
                           (sd * std::sqrt(2 * std::numbers::pi_v<long double>));
        (held ? moves[i][0] : exits[i]) = std::erfc(-score(low)) / 2;
        exits[i] += std::erfc(score(high)) / 2;
    }
    for (std::size_t k = size - 1; k > 0; --k) {
        moves[k].resize(k);
        const long double leaving = std::accumulate(moves[k].begin(), moves[k].end(), exits[k]);
        for (std::size_t i = 0; i < k; ++i) {
            const long double share = moves[i][k] / leaving;
            for (std::size_t j = 0; j < k; ++j) moves[i][j] += share * moves[k][j];
            exits[i] += share * exits[k];
            times[i] += share * times[k];
        }
    }
    return times[0] / exits[0];
}

/// Whether the ARL is within the stated domain, up to 1e15.
bool in_domain(const ec::run_length_distribution& length) {
    try {
        return mean(length) <= 1e15;
    } catch (const std::domain_error&) {
        return false;
    }
}

void normal_rows(runner& run) {
    using error_of = std::function<double(const ec::run_length_distribution&,
                                          const ec::run_length_distribution&)>;
    const auto row = [&](const char* name, int cases, double least_varying, double promise,
                         const error_of& error) {
        run.row(name, "twice the nodes", cases, promise, [&] {
            const ec::chart c = run.any_chart(0.001, least_varying, 8.2);
            const auto shift = any_shift(run);
            const auto length = ec::run_length(c, shift);
            return in_domain(length) ? error(length, precisely(c, shift)) : -1;
        });
    };
    row("ARL", 5000, 0.03, 1e-9,
        [](const auto& ours, const auto& truth) { return relative(mean(ours), mean(truth)); });
    row("steady-state ARL", 200, 0.03, 1e-9, [](const auto& ours, const auto& truth) {
        return relative(steady_state_arl(ours), steady_state_arl(truth));
    });
    row("SDRL, where above 0.001", 200, 0.03, 1e-8, [](const auto& ours, const auto& truth) {
        const double sd = standard_deviation(ours);
        return sd < 1e-3 ? -1 : relative(sd, standard_deviation(truth));
    });
    row("pmf, cdf and survival, where above 1e-12", 200, 0.03, 1e-7,
        [&](const auto& ours, const auto& truth) {
            const double t = run.note("t", std::ceil(mean(ours) * run.log_uniform(0.05, 4)));
            const auto error = [](double found, double exact) {
                return exact < 1e-12 ? std::abs(found) * 1e-3 : relative(found, exact);
            };
            return std::max({error(pdf(ours, t), pdf(truth, t)), error(cdf(ours, t), cdf(truth, t)),
                             error(cdf(complement(ours, t)), cdf(complement(truth, t)))});
        });
    row("run-length quantile", 200, 0.03, 1e-8, [&](const auto& ours, const auto& truth) {
        const double p = run.note("p", run.uniform(0.001, 0.999));
        return relative(quantile(ours, p), quantile(truth, p));
    });

    run.row("ARL, varying limits, lambda 0.001 to 0.03", "twice the nodes", 12, 1e-9, [&] {
        const ec::chart c{run.note("lambda", run.log_uniform(0.001, 0.03)),
                          run.note("limit", run.uniform(1, 3.5)), ec::limit_shape::varying};
        const ec::normal_shift shift{run.note("shift", run.chance(0.5) ? 0 : run.uniform(0, 1))};
        return relative(mean(ec::run_length(c, shift)), mean(precisely(c, shift)));
    });
    run.row("ARL, asymptotic limits", "another solver, in long double", 600, 1e-9, [&] {
        ec::chart c = run.any_chart(0.01, 1, 8.2);
        c.limits = ec::limit_shape::asymptotic;
        c.start = 0;
        const auto shift = any_shift(run);
        if (!in_domain(ec::run_length(c, shift))) return -1.0;
        const long double lambda = c.lambda;
        const long double limit = c.limit / std::sqrt(lambda * (2 - lambda));
        const bool held = c.sides != ec::sidedness::two;
        return relative(
            mean(ec::run_length(c, shift)),
            reference_arl(1 - lambda, c.sides == ec::sidedness::lower ? -shift.mean : shift.mean,
                          shift.sd_ratio, held ? 0 : -limit, limit, held));
    });
    run.row("CUSUM ARL", "another solver, in long double", 300, 1e-9, [&] {
        const ec::cusum c{run.note("k", run.uniform(0, 1.5)),
                          run.note("h", run.log_uniform(0.5, 20))};
        const double shift = run.note("shift", run.uniform(-3, 3));
        const auto rate = [&](double mean) {
            return 1 / reference_arl(1, mean - c.k, 1, 0, c.h, true);
        };
        return relative(ec::cusum_run_length(c, {shift}).arl, 1 / (rate(shift) + rate(-shift)));
    });
}

void other_laws(runner& run) {
    run.row("ARL by any cdf: the normal's", "quadrature", 150, 1e-3, [&] {
        const ec::chart c = run.any_chart(0.01, 0.2, 3.5);
        const ec::normal_shift shift{
            run.note("shift", run.uniform(-0.3, 2) * (c.sides == ec::sidedness::lower ? -1 : 1))};
        return relative(mean(ec::run_length(c, ec::normal_law(0, 1).shifted(shift))),
                        mean(ec::run_length(c, shift)));
    });
    run.row("ARL by any cdf: gamma, shape 1 to 8", "2001 states", 30, 1e-3, [&] {
        using in_double =
            boost::math::policies::policy<boost::math::policies::promote_double<false>>;
        const ec::chart c{run.note("lambda", run.log_uniform(0.03, 1)),
                          run.note("limit", run.uniform(1, 3.5))};
        const ec::continuous_law gamma(boost::math::gamma_distribution<double, in_double>(
            run.note("shape", static_cast<double>(run.whole(1, 8)))));
        const auto law = gamma.shifted({run.note("shift", run.uniform(-1, 1))});
        return relative(mean(ec::run_length(c, law)),
                        mean(ec::run_length(c, law, ec::markov_chain{2001})));
    });
    run.row("ARL of a changing normal law that does not change", "the steady law's solve", 200,
            1e-8, [&] {
                const ec::chart c = run.any_chart(0.01, 0.05, 5);
                const ec::normal_shift law{run.note("shift", run.uniform(-1, 3)),
                                           run.note("sd ratio", run.log_uniform(0.7, 2))};
                const double steady = mean(ec::run_length(c, law));
                return steady > 1e15
                           ? -1
                           : relative(mean(ec::run_length(
                                          c, ec::changing_law<ec::normal_shift>{{law, law, law}})),
                                      steady);
            });
    run.row("ARL of gauges and counts, up to 1e7", "a lattice of 200,003 cells", 400, 1e-3, [&] {
        const ec::chart c = run.any_chart(0.03, 0.1, 3.3);
        const double shift = run.note(
            "shift",
            run.chance(0.4) ? 0 : run.uniform(0, 3) * (c.sides == ec::sidedness::lower ? -0.3 : 1));
        std::vector<double> limits{run.note("first limit", run.uniform(-2, 1))};
        for (std::size_t more = run.whole(1, 5); more > 1; --more)
            limits.push_back(limits.back() + run.uniform(0.3, 1.2));
        const auto unit = ec::normal_law(0, 1);
        const double rate = run.log_uniform(1, 30);
        const auto law =
            run.chance(0.2)
                ? ec::count_law(boost::math::poisson(rate),
                                boost::math::poisson(rate + shift * std::sqrt(rate)))
                : ec::mean_score_law(ec::gauge(limits, ec::conditional_scores(limits, unit)), unit,
                                     run.whole(1, 4), {shift});
        run.note("outcomes", static_cast<double>(law.outcomes().size()));
        const double ours = mean(ec::run_length(c, law));
        if (ours > 1e7 || c.lambda == 1) return -1.0;
        ec::detail::lattice_walker fine(ec::detail::recursion_of(c),
                                        ec::detail::standardised(law.outcomes(), law), 200'003);
        return relative(ours, ec::detail::walk_moments(fine, 1e-9).mean);
    });
}

}  // namespace

void run_lengths(runner& run) {
    normal_rows(run);
    other_laws(run);
}

}  // namespace sweep
