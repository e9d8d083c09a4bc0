// Beyond the papers: what the value screen and recursive changepoints gain and cost, and how often
// the guarantee holds when the baseline is not clean. Baselines are simulated, 50 subgroups of 5.
#include "comparison.hpp"

#include <ewmachart/ewmachart.hpp>

namespace papers {

void robust_extensions(comparison& out) {
    const ec::baseline_shape shape{50, 5};
    const std::vector<std::pair<std::string, ec::estimator>> estimators{
        {"grand mean, pooled", {}},
        {"screened", {.location = ec::location::screened}},
        {"screened, values too", {.location = ec::location::screened, .screen_values = true}},
        {"changepoint", {.location = ec::location::changepoint}},
        {"changepoint, recursive",
         {.location = ec::location::changepoint, .changepoint = {.recursive = true}}}};
    const std::vector<std::pair<std::string, ec::contamination>> scenarios{
        {"clean", {}},
        {"localized 1", {ec::scenario::localized, 1}},
        {"localized 2", {ec::scenario::localized, 2}},
        {"diffuse 1", {ec::scenario::diffuse, 1}},
        {"diffuse 2", {ec::scenario::diffuse, 2}},
        {"diffuse 4", {ec::scenario::diffuse, 4}},
        {"single step 1", {ec::scenario::single_step, 1}},
        {"single step 2", {ec::scenario::single_step, 2}},
        {"multiple steps 1", {ec::scenario::multiple_step, 1}},
        {"multiple steps 2", {ec::scenario::multiple_step, 2}}};

    for (const auto& [name, choice] : estimators) {
        const ec::chart chart =
            ec::design({}, ec::guaranteed{}, ec::baseline_law_of(shape, choice)).chart;
        comparison::table(
            name + ": lambda 0.2, guaranteed L = " + shown(chart.limit, 4) + " (shifts in sigmas)",
            {"1000 MSE", "its error", "true al. %", "false al. %", "coverage", "its error"});
        for (const auto& [scenario, dirt] : scenarios) {
            const auto found = ec::study_phase1(shape, choice, dirt, {.progress = show_progress});
            const auto carl = ec::carl(chart, found.law);
            const double coverage = cdf(complement(carl, 370));
            const std::vector<std::string> cells{
                shown(1000 * found.mse.value, 3),
                shown(1000 * found.mse.standard_error, 1),
                found.true_alarms ? shown(found.true_alarms->value, 3) : "-",
                shown(found.false_alarms.value().value, 3),
                shown(coverage, 3),
                shown(cdf_error(carl, 370), 1)};
            if (dirt.kind == ec::scenario::clean)
                out.check(scenario, cells, within(coverage, 0.9, 0.003));
            else
                comparison::row(scenario, cells);
        }
    }
}

}  // namespace papers
