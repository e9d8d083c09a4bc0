// The EWMA with a Shewhart limit.

#include "sweep.hpp"

namespace sweep {

void shewharts(runner& run) {
    const auto finer = [&](ec::limit_shape shape) {
        ec::chart c = run.any_chart(0.005, 0.05, 5);
        c.start = c.limits == shape ? c.start : 0;
        c.limits = shape;
        c.lambda = shape == ec::limit_shape::varying ? std::max(c.lambda, 0.03) : c.lambda;
        const auto length = ec::run_length(
            ec::with_shewhart(c, run.note("K", run.uniform(2, 6))),
            {run.note("shift", run.uniform(-1, 3)), run.note("ratio", run.log_uniform(0.7, 2))});
        return mean(length) < 1e12 ? error_estimate(length) / mean(length) : -1;
    };
    run.row("Shewhart limit: joint ARL", "panels half as wide", 400, 1e-6,
            [&] { return finer(ec::limit_shape::asymptotic); });
    run.row("Shewhart limit: joint ARL, varying limits", "panels half as wide", 200, 2e-4,
            [&] { return finer(ec::limit_shape::varying); });
}

}  // namespace sweep
