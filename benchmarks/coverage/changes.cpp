// How well incidents tell the start and the size of a change, and whether they flap.
#include "detection.hpp"
#include "studies.hpp"

namespace coverage {
namespace {

constexpr int before = 100;  // values between the baseline and the step

/// The standard deviation of a process's values.
double sigma_of(series process, ec::random_engine& random) {
    return ec::detail::tally::of(process.baseline(50'000, random).values()).sd();
}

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
            const double step = sigmas * sigma_of(start, random);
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

/// The verdict on a long stable run, and on one with a step of 2 sigmas for 100 subgroups in it.
study_row chance_row(const std::string& name, const series& start, std::size_t length) {
    return {"incidents by chance: " + name, [=](std::uint64_t seed) {
                constexpr int charts = 100, subgroups = 10'000, first = 500, last = 600;
                // A tenth of charts may miss their ARL, and a run may end in an open incident.
                constexpr double fewest = 80;
                ec::random_engine random(seed);
                const double step =
                    2 * sigma_of(start, random) / std::sqrt(static_cast<double>(start.size));
                double stable = 0, by_chance = 0, named = 0;
                for (int i = 0; i < charts; ++i) {
                    series process = start;
                    ec::chart_run run(fit_default(process.baseline(length, random)),
                                      {.pictures = false});
                    ec::chart_run changed = run;
                    for (int t = 0; t < subgroups; ++t) {
                        std::vector<double> values = process.next(random);
                        run.update(values);
                        for (double& value : values) value += t >= first && t < last ? step : 0;
                        changed.update(values);
                    }
                    const auto says = [](const ec::chart_run& one, const char* words) {
                        return ec::report_of(one, {.draws = ec::drawing::nothing})
                                   .verdict.find(words) != std::string::npos;
                    };
                    const bool is_stable = says(run, "Stable, with") || says(run, "not signalled");
                    stable += is_stable ? 1 : 0;
                    by_chance += is_stable || says(run, "than chance") ? 1 : 0;
                    named += says(changed, "Look for what") ? 1 : 0;
                }
                return finding{formatted("of 100 verdicts, %g name no change and %g tell of chance "
                                         "or of no signal; with a step, %g name a change",
                                         stable, by_chance, named),
                               by_chance >= fewest && named >= fewest};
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
    rows.push_back(chance_row("normal, 25 subgroups of 5", {.size = 5}, 25));
    rows.push_back(chance_row("normal", {}, 300));
    rows.push_back(chance_row("t(3)", {t3}, 300));
    rows.push_back(chance_row("AR(1) with 0.6", {normal, {0.6}}, 300));
}

}  // namespace coverage
