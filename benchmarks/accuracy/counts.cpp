// Charts of counts with denominators.
#include "sweep.hpp"

#include <ewmachart/kinds/counts/detail/fit.hpp>

namespace sweep {

void counts(runner& run) {
    const auto any_counts = [&](double range) {
        ec::counted kind{
            ec::denominator::exposure, run.note("mean", run.log_uniform(0.3, 1e4)), {}};
        for (int j = 0; j < 12; ++j) kind.denominators.push_back(std::pow(range, j / 11.0 - 0.5));
        return kind;
    };
    run.row("counts: known design, ARL at L", "the refined lattice", 40, 0.03, [&] {
        const auto designed =
            ec::detail::count_chart({run.note("lambda", run.log_uniform(0.03, 0.3))}, ec::known{},
                                    any_counts(1), nullptr, false);
        const auto& kind = std::get<ec::counted>(designed.model.kind);
        return relative(mean(ec::detail::count_run_length(designed.chart, kind, kind.rate)), 370);
    });
    run.row("counts: ARL with varying denominators", "a grid half as fine again", 100, 0.05, [&] {
        const ec::counted kind = any_counts(run.note("range", run.log_uniform(1.1, 10)));
        const ec::chart c{run.note("lambda", run.log_uniform(0.03, 0.5)),
                          run.note("L", run.uniform(2, 3.2))};
        const auto length = ec::detail::count_run_length(
            c, kind, kind.rate + run.uniform(0, 1) * std::sqrt(kind.rate));
        return error_estimate(length) / mean(length);
    });
}

}  // namespace sweep
