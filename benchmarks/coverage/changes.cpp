// How well incidents tell the start and the size of a change, and whether they flap.
#include "detection.hpp"
#include "studies.hpp"

namespace coverage {
namespace {

constexpr int before = 100;  // values between the baseline and the step

/// The incidents of a run that were not over before the step.
std::vector<ec::incident> incidents_after(ec::chart_run run, series process,
                                          ec::random_engine& random, double step, int length) {
    for (int t = 0; t < before + length; ++t)
        run.update(process.next(random)[0] + (t < before ? 0 : step));
    std::vector<ec::incident> found = run.incidents();
    std::erase_if(found,
                  [](const ec::incident& one) { return one.end && one.end->index <= before; });
    return found;
}

/// The default chart is fitted to 300 values.
study_row incident_row(const std::string& name, const series& start, double sigmas, int length) {
    return {
        "incidents: " + name + formatted(", %g sigmas for %g points", sigmas, 1.0 * length),
        [=](std::uint64_t seed) {
            constexpr int charts = 100, runs_each = 5;
            ec::random_engine random(seed);
            const double step =
                sigmas *
                ec::detail::tally::of(series(start).baseline(50'000, random).values()).sd();
            double single = 0, missed = 0, drifts = 0;
            std::vector<double> sizes, errors;
            for (int i = 0; i < charts; ++i) {
                series process = start;
                const ec::chart_run fresh(fit_default(process.baseline(300, random)),
                                          {.pictures = false});
                for (int k = 0; k < runs_each; ++k) {
                    const std::vector<ec::incident> found =
                        incidents_after(fresh, process, random, step, length);
                    single += found.size() == 1 && !found[0].end ? 1 : 0;
                    missed += found.empty() ? 1 : 0;
                    if (found.empty()) continue;
                    drifts += found.back().drifts ? 1 : 0;
                    sizes.push_back(
                        (found.back().after.value_or(0) - found.back().before.value_or(0)) / step);
                    errors.push_back(
                        std::abs(static_cast<double>(found.back().start.index) - before - 1));
                }
            }
            constexpr double percent = 100.0 / (charts * runs_each);
            const double size = ec::detail::median_of(sizes);
            return finding{formatted("one open incident %.1f%%, none %.1f%%, drift %.1f%%; median "
                                     "size %.2fx, start off by %g",
                                     percent * single, percent * missed, percent * drifts, size,
                                     ec::detail::median_of(errors)),
                           std::abs(size - 1) <= 0.2 && (sigmas < 2 || percent * single >= 95)};
        }};
}

}  // namespace

void add_incidents(std::vector<study_row>& rows) {
    for (const double sigmas : {0.5, 1.0, 2.0, 5.0})
        rows.push_back(incident_row("normal", {}, sigmas, 500));
    rows.push_back(incident_row("normal", {}, 2, 3000));
    rows.push_back(incident_row("skewed", {exponential}, 2, 500));
    rows.push_back(incident_row("t(3)", {t3}, 2, 500));
    rows.push_back(incident_row("AR(1) with 0.6", {normal, {0.6}}, 2, 500));
}

}  // namespace coverage
