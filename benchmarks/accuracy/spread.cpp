// The chart of the spread, alone and beside the mean's.
#include "sweep.hpp"

#include <ewmachart/design/detail/spread_carl.hpp>

namespace sweep {
namespace {

ec::spread_chart any_spread(runner& run, double least_lambda, double most_df) {
    ec::spread_chart c{run.note("lambda", run.chance(0.05) ? 1 : run.log_uniform(least_lambda, 1)),
                       run.uniform(0.3, 8), run.chance(0.2) ? 1 : run.whole(1, most_df) + 1,
                       static_cast<ec::sidedness>(run.uniform(0, 3))};
    const double unit = ec::detail::spread_unit(c);
    const double lower = -std::expm1(-run.uniform(0.3, 5) * unit) / unit;
    if (c.sides != ec::sidedness::upper)
        (c.sides == ec::sidedness::two ? c.lower_limit : c.limit) = lower;
    run.note("size", static_cast<double>(c.size));
    run.note("sides", static_cast<int>(c.sides));
    run.note("limit", c.limit);
    run.note("lower", c.lower_limit);
    return c;
}

ec::normal_shift any_change(runner& run, const ec::spread_chart& c) {
    const double reach = std::min(0.7, 3 * ec::detail::spread_unit(c));
    return {run.note("shift", run.chance(0.5) ? 0 : run.uniform(0, 2)),
            run.note("sd ratio", run.chance(0.4) ? 1 : std::exp(run.uniform(-reach, reach)))};
}

/// P(CARL > 370) by bisection in the sigma ratio, at 32 errors of the mean. Upper limits only.
double share_above(const ec::chart_pair& c, const ec::detail::chi_square_errors& errors) {
    double share = 0;
    for (double z = 0.08; z < 5.1; z += 0.16) {
        double low = 0.5;
        double high = 2.5;
        for (int halvings = 0; halvings < 24; ++halvings) {
            const double q = (low + high) / 2;
            (ec::detail::conditional_spread{c, {}}.excess({z * errors.mean_sd(), q}, 1e5) < 369
                 ? low
                 : high) = q;
        }
        share += 0.32 * ec::detail::normal_density(z) *
                 ec::detail::s_tails(errors.df, low * errors.divisor).second;
    }
    return share;
}

}  // namespace

void spreads(runner& run) {
    using namespace ec::detail;
    run.row("spread: ARL up to 1e12", "three times the pieces", 1000, 1e-6, [&] {
        const auto c = any_spread(run, 0.01, 1000);
        const auto change = any_change(run, c);
        const auto r = spread_recursion(c.lambda);
        const double reference =
            1 +
            excess_arl(spread_builder(r, spread_range::of(c), {c, change}, change.sd_ratio, 3), r);
        return reference > 0 && reference < 1e12
                   ? relative(mean(ec::run_length(c, change)), reference)
                   : -1;
    });
    run.row("spread: ARL from the distribution, up to 1e4", "the solve", 200, 1e-6, [&] {
        const auto c = any_spread(run, 0.01, 1000);
        const auto change = any_change(run, c);
        const double excess = spread_excess(as_pair(c), change, 1e4);
        return excess < 1e4
                   ? relative(walk_moments(*solver_of(as_pair(c), {change})->walk(), 1e-12).mean,
                              1 + excess)
                   : -1;
    });
    for (const bool upper : {true, false})
        run.row(std::string("spread: ARL of a pair of individuals up to 2000, ") +
                    (upper ? "upper limit" : "with a lower limit"),
                "half as many nodes again", 50, upper ? 0.01 : 0.1, [&] {
                    ec::chart_pair c{{}, any_spread(run, 0.03, 1)};
                    if (c.spread.size > 1 || upper != (c.spread.sides == ec::sidedness::upper))
                        return -1.0;
                    c.mean = {c.spread.lambda, run.note("L", run.uniform(2, 3.6))};
                    const auto change = any_change(run, c.spread);
                    if (!(spread_excess(c, change) < 2000)) return -1.0;
                    const auto length = ec::run_length(c, change);
                    return error_estimate(length) / mean(length);
                });
    run.row("spread: known design, ARL at L", "the target", 200, 1e-5, [&] {
        const auto c = any_spread(run, 0.01, 1000);
        const double arl = run.note("arl", run.log_uniform(20, 1e4));
        return relative(mean(ec::run_length(ec::design(c, ec::known{arl}).chart)), arl);
    });
    run.row("spread: guaranteed chart or pair, risk at L", "direct integration", 20, 5e-3, [&] {
        ec::chart_pair c{
            {}, any_spread(run, 0.05, 10), run.chance(0.3) ? ec::watch::spread : ec::watch::both};
        c.spread.sides = ec::sidedness::upper;
        c.mean.lambda = c.spread.lambda;
        const std::size_t count = run.whole(30, 300);
        const ec::baseline_law law =
            ec::baseline_law_of({count, c.spread.size},
                                {.scale = c.spread.size > 1 ? ec::scale::pooled : ec::scale::sd});
        return relative(
            1 - share_above(ec::design(c, ec::guaranteed{}, law).chart, exact_part(law)), 0.1);
    });
    run.row("spread: average design, E[CARL] at L", "direct integration", 30, 1e-5, [&] {
        const auto form = any_spread(run, 0.05, 30);
        if (form.size == 1) return -1.0;
        const ec::pooled_baseline law{run.whole(100, 1000), form.size};
        const auto c = ec::design(form, ec::average{}, law).chart;
        const auto df = static_cast<double>(law.subgroups * (law.size - 1));
        const double step = 0.1 / std::sqrt(2 * df);
        double sum = 0;
        for (int k = -90; k <= 90; ++k)
            sum += step *
                   std::exp(log_s_peak(df) + df * (k * step - std::expm1(2 * k * step) / 2)) *
                   ec::conditional_arl(c, {0, std::exp(k * step)});
        return relative(sum, 370);
    });
}

}  // namespace sweep
