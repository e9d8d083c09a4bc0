#include "sweep.hpp"

#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/poisson.hpp>

namespace sweep {
namespace {

using precise_length = ec::basic_run_length_distribution<long double>;

ec::normal_shift any_shift(runner& run) {
    const double kind = run.uniform(0, 1);
    return {run.note("shift", kind < 0.25 ? 0 : run.uniform(-1, 1) * (kind < 0.6 ? 1 : 8)),
            run.note("sd_ratio", run.chance(0.5) ? 1 : run.log_uniform(0.3, 4))};
}

/// In long double, with the standard library's exp and erfc and a third more nodes than it needs.
precise_length precisely(const ec::chart& c, const ec::normal_shift& shift) {
    const double span =
        c.limit / std::sqrt(c.lambda * (2 - c.lambda)) / std::min(shift.sd_ratio, 1.0);
    const auto nodes =
        static_cast<std::size_t>((c.sides == ec::sidedness::two ? 7 : 3.5) * span) + 16;
    return ec::run_length(
        ec::basic_chart<long double>{c.lambda, c.limit, c.limits, c.sides, c.start}, shift,
        ec::quadrature{nodes});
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
    using error_of =
        std::function<double(const ec::run_length_distribution&, const precise_length&)>;
    const auto row = [&](const char* name, int cases, double least_varying, double promise,
                         const error_of& error) {
        run.row(name, "long double, twice the nodes", cases, promise, [&] {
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
            const auto error = [](double found, long double exact) {
                return exact < 1e-12L ? std::abs(found) * 1e-3 : relative(found, exact);
            };
            return std::max({error(pdf(ours, t), pdf(truth, t)), error(cdf(ours, t), cdf(truth, t)),
                             error(cdf(complement(ours, t)), cdf(complement(truth, t)))});
        });
    row("run-length quantile", 200, 0.03, 1e-8, [&](const auto& ours, const auto& truth) {
        const double p = run.note("p", run.uniform(0.001, 0.999));
        return relative(quantile(ours, p), quantile(truth, p));
    });

    run.row("ARL, varying limits, lambda 0.001 to 0.03", "long double, twice the nodes", 12, 1e-9,
            [&] {
                const ec::chart c{run.note("lambda", run.log_uniform(0.001, 0.03)),
                                  run.note("limit", run.uniform(1, 3.5)), ec::limit_shape::varying};
                const ec::normal_shift shift{
                    run.note("shift", run.chance(0.5) ? 0 : run.uniform(0, 1))};
                return relative(mean(ec::run_length(c, shift)), mean(precisely(c, shift)));
            });
    run.row("ARL in long double", "a third more nodes", 300, 1e-12, [&] {
        const ec::chart c = run.any_chart(0.001, 0.1, 8.2);
        const auto shift = any_shift(run);
        if (!in_domain(ec::run_length(c, shift))) return -1.0;
        const ec::basic_chart<long double> wide{c.lambda, c.limit, c.limits, c.sides, c.start};
        return relative(mean(ec::run_length(wide, shift)), mean(precisely(c, shift)));
    });
    run.row("CUSUM ARL", "long double", 300, 1e-9, [&] {
        const ec::cusum c{run.note("k", run.uniform(0, 1.5)),
                          run.note("h", run.log_uniform(0.5, 20))};
        const ec::normal_shift shift{run.note("shift", run.uniform(-3, 3))};
        return relative(ec::cusum_run_length(c, shift).arl,
                        ec::cusum_run_length(ec::basic_cusum<long double>{c.k, c.h}, shift).arl);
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
        ec::detail::lattice_walker<double> fine(
            ec::detail::recursion_of(c), ec::detail::standardised(law.outcomes(), law), 200'003);
        return relative(ours, ec::detail::walk_moments(fine, 1e-9).mean);
    });
}

}  // namespace

void run_lengths(runner& run) {
    normal_rows(run);
    other_laws(run);
}

}  // namespace sweep
