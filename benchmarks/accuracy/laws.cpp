// The laws of the estimation error that are fitted or recombined, against plain simulation.
#include "sweep.hpp"

#include <ewmachart/design/detail/estimator_law.hpp>
#include <ewmachart/phase1/detail/engine.hpp>

namespace sweep {
namespace {

/// The farthest that a design's coverage is from its promise, under so many independent baselines.
double coverage_error(const ec::baseline_shape& shape, ec::estimator choice, std::size_t baselines,
                      std::initializer_list<double> risks) {
    choice.scale = ec::scale_for(shape, choice);
    const ec::baseline_law law = ec::baseline_law_of(shape, choice);
    const auto truth = ec::detail::draw_errors(
        shape, ec::detail::estimator_engine(choice, ec::calibrate(shape, choice)),
        {.replications = baselines, .seed = 5}, ec::detail::stream::errors);
    const auto needed = ec::detail::needed_limits(ec::chart{}, {}, truth);
    double worst = 0;
    for (const double risk : risks) {
        const double limit = ec::design({}, ec::guaranteed{370, risk}, law).chart.limit;
        const auto failed = std::ranges::count_if(needed, [&](double own) { return own > limit; });
        worst = std::max(
            worst, std::abs(static_cast<double>(failed) / static_cast<double>(baselines) - risk));
    }
    return worst;
}

}  // namespace

void laws(runner& run) {
    using enum ec::scale;
    const std::vector<std::pair<ec::baseline_shape, ec::scale>> fitted{
        {{10, 1}, moving_range},
        {{15, 1}, moving_range},
        {{30, 1}, moving_range},
        {{100, 1}, moving_range},
        {{500, 1}, moving_range},
        {{5, 2}, range},
        {{2, 5}, range},
        {{4, 3}, range},
        {{25, 5}, range},
        {{3, 100}, range},
        {{8, 5, {5, 4, 5, 5, 3, 5, 5, 1}}, range},
        {{5, 2}, sbar},
        {{2, 5}, sbar},
        {{25, 5}, sbar},
        {{8, 5, {5, 4, 5, 5, 3, 5, 5, 1}}, sbar}};
    std::size_t next = 0;
    run.row("moving range, mean range and mean s: coverage, absolute",
            "2 million baselines of 10 to 500 values", static_cast<int>(fitted.size()), 1e-3, [&] {
                const auto& [shape, scale] = fitted.at(next++);
                run.note("case", static_cast<double>(next));
                return coverage_error(shape, {.scale = scale}, 2'000'000, {0.01, 0.05, 0.1, 0.25});
            });

    const ec::estimator screened{.location = ec::location::screened};
    const std::vector<std::pair<ec::baseline_shape, ec::estimator>> recombined{
        {{50, 5}, screened},
        {{400, 5}, screened},
        {{60, 1}, screened},
        {{1000, 2}, {.scale = biweight}},
        {{30, 4}, {.location = ec::location::changepoint}},
        {{30, 5}, {.screen_values = true}}};
    next = 0;
    run.row("screens and the biweight: coverage, absolute",
            "400,000 baselines of 60 to 2000 values", static_cast<int>(recombined.size()), 3e-3,
            [&] {
                const auto& [shape, choice] = recombined.at(next++);
                run.note("case", static_cast<double>(next));
                return coverage_error(shape, choice, 400'000, {0.1});
            });
}

}  // namespace sweep
