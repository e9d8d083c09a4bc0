// The multivariate EWMA.

#include "sweep.hpp"

#include <boost/math/distributions/non_central_chi_squared.hpp>

namespace sweep {

void mewmas(runner& run) {
    const auto any_chart = [&](double least_lambda, double longest) {
        const ec::mewma c{
            run.note("lambda", least_lambda < 1 ? run.log_uniform(least_lambda, 1) : 1), 1,
            run.whole(2, 200)};
        run.note("variables", static_cast<double>(c.variables));
        return ec::design(c, ec::known{run.note("arl", run.log_uniform(2, longest))});
    };
    const auto finer = [](const ec::run_length_distribution& length) {
        return error_estimate(length) / mean(length);
    };
    run.row("multivariate: ARL in control, up to 1e12", "a third more nodes", 400, 1e-7,
            [&] { return finer(ec::run_length(any_chart(0.02, 1e12))); });
    run.row("multivariate: ARL after a shift", "a third more nodes each way", 150, 1e-4, [&] {
        const ec::mewma c = any_chart(0.03, 1e8);
        return finer(ec::run_length(c, {run.note("shift", run.log_uniform(0.1, 10)),
                                        run.note("ratio", run.log_uniform(0.9, 2))}));
    });
    run.row("multivariate: ARL after a tiny shift", "the chain in one dimension", 60, 1e-4, [&] {
        const ec::mewma c = any_chart(0.03, 1e8);
        return relative(mean(ec::run_length(c, {1e-6})), mean(ec::run_length(c)));
    });
    run.row("multivariate: ARL at lambda 1", "the noncentral chi-square tail", 100, 1e-6, [&] {
        const ec::mewma c = any_chart(1, 1e8);
        const double shift = run.note("shift", run.uniform(0, 6));
        const boost::math::non_central_chi_squared law(static_cast<double>(c.variables),
                                                       shift * shift);
        return relative(mean(ec::run_length(c, {shift})), 1 / cdf(complement(law, c.limit)));
    });
    run.row("multivariate: known design, ARL at h", "the target", 300, 1e-6, [&] {
        const double arl = run.note("arl", run.log_uniform(1.1, 1e12));
        const ec::mewma c{run.note("lambda", run.log_uniform(0.02, 1)), 1, run.whole(2, 200)};
        return relative(mean(ec::run_length(ec::design(c, ec::known{arl}))), arl);
    });
}

}  // namespace sweep
