// The coverage and the detection of the charts that are fitted when nothing is asked for.
#include "detection.hpp"
#include "plants.hpp"
#include "processes.hpp"
#include "studies.hpp"

namespace coverage {
namespace {

/// A share of runs may be this far below its target by chance: about two standard errors.
bool is_near(double share, double target, double charts) {
    return share >= target - 2 * std::sqrt(target * (1 - target) / charts);
}

/// Coverage is expected to be `low` or more. Steps and noise are expected to be caught from 100
/// values on.
study_row detection_row(const std::string& name, const series& process, std::size_t values,
                        double low, int charts) {
    return {
        "default: " + std::to_string(values) + " values, " + name, [=](std::uint64_t seed) {
            const detection found = measure_default(process, values / process.size, charts, seed);
            const double spikes = found.share_of(found.spikes), steps = found.share_of(found.steps),
                         noise = found.share_of(found.noise);
            const finding covered = coverage_of(found, low);
            return finding{
                covered.text +
                    formatted(" | spike %.3f, step %.3f, noise %.3f, claim %.2f, %.0f%% blind",
                              spikes, steps, noise, found.share_of(found.claims),
                              100 * found.blind / found.charts),
                covered.in_range && is_near(spikes, 0.99, charts) &&
                    (values < 100 ||
                     (is_near(steps, 0.95, charts) && is_near(noise, 0.9, charts)))};
        }};
}

void add_measurements(std::vector<study_row>& rows) {
    std::vector<named_series> all = tuning_processes();
    for (named_series& one : unseen_processes()) all.push_back(std::move(one));
    for (const std::size_t values : {60U, 100U, 300U, 1500U})
        for (const named_series& one : all)
            rows.push_back(detection_row(one.name, one.process, values,
                                         values >= one.shortest ? 0.87 : 0,
                                         values < 1500 ? 300 : 200));
    for (const double ratio : {1.0, 1.25, 1.5, 2.0, 3.0, 10.0})
        rows.push_back(detection_row("batches with a variance ratio of " + ec::detail::text(ratio),
                                     normal_batches(ratio), 125, 0.86, 1000));
    for (const named_series& one :
         std::vector<named_series>{{"t(3)", {t3, {}, 0, 5}},
                                   {"lognormal", {lognormal, {}, 0, 5}},
                                   {"AR(1), 0.5, t(3)", {t3, {0.5}, 0, 5}}})
        for (const std::size_t values : {125U, 300U})
            rows.push_back(
                detection_row("subgroups of 5, " + one.name, one.process, values, 0.86, 400));
}

/// Beside the papers' chart, which on all but normal data has far too many false alarms.
void add_default_delays(std::vector<study_row>& rows) {
    const fitter papers = [](const ec::subgroups& data) { return ec::fit(data, ec::normal{}); };
    const auto add = [&](const std::string& name, const series& process, std::size_t values,
                         double most_times) {
        rows.push_back(
            {"default delay: " + std::to_string(values) + " values, " + name, [=](std::uint64_t) {
                 const int charts = std::isfinite(most_times) ? 1000 : 200;
                 const double own =
                     median_delay(process, values / process.size, fit_default, charts);
                 const double theirs = median_delay(process, values / process.size, papers, charts);
                 return finding{
                     formatted("%.1f, the papers' chart %.1f: %.2fx", own, theirs, own / theirs),
                     own <= most_times * theirs};
             }});
    };
    add("normal subgroups of 5", {.size = 5}, 125, 1.45);
    add("normal", {}, 300, 1.45);
    add("normal", {}, 100, HUGE_VAL);
    for (const double phi : {0.3, 0.6, 0.9})
        for (const std::size_t values : {100U, 300U})
            add("AR(1), " + ec::detail::text(phi), {normal, {phi}}, values, HUGE_VAL);
}

void add_other_kinds(std::vector<study_row>& rows) {
    for (const double inflation : {1.0, 1.25, 1.5, 2.0, 4.0})
        for (const std::size_t periods : {25U, 100U})
            rows.push_back(coverage_row(
                "default counts: " + std::to_string(periods) + " periods, variance ratio " +
                    ec::detail::text(inflation),
                0.85, 1, [=](std::uint64_t seed) {
                    const fitter fit = [](const ec::subgroups& data) {
                        return ec::fit(data, ec::counts{});
                    };
                    return measure({.counts = counting{ec::denominator::none, 20, 1, 1, inflation}},
                                   periods, fit, 600, seed);
                }));
    for (const double phi : {0.0, 0.1, 0.2, 0.5, 0.9})
        rows.push_back(coverage_row(
            "default multivariate: 4 variables, 200 rows, AR(1) with " + ec::detail::text(phi),
            0.87, 1, [=](std::uint64_t seed) {
                return measure_multivariate({4, 0.5, phi}, 200, {ec::multivariate{4}}, 300, seed);
            }));
}

void add_default_sets(std::vector<study_row>& rows) {
    const auto add = [&](const std::string& name, const plant& process, const member_kind& kind) {
        rows.push_back(coverage_row("default set: " + name, 0.87, 1, [=](std::uint64_t seed) {
            return measure_set(process, {kind}, 370, 200, seed);
        }));
    };
    add("10 charts of 100 values", {10}, {ec::recipe{}, 100});
    add("10 charts of 300 values, AR(1) with 0.6", {10, 0.3, 0.6}, {ec::recipe{}, 300});
    add("10 charts of 25 subgroups of 5", {.count = 10, .size = 5}, {ec::recipe{}, 25});
    add("3 charts of 100 values, after 400 of learning", {3}, {{.refits = {.learn = true}}, 100});
    for (const named_series& one :
         std::vector<named_series>{{"normal", {}}, {"skewed AR(1)", skewed_serial()}})
        for (const std::size_t values : {60U, 100U, 300U, 1500U})
            rows.push_back(
                {"default set: 50 charts of " + std::to_string(values) + " values, " + one.name,
                 [start = one.process, values](std::uint64_t seed) {
                     const detection found = measure_in_set(start, values, 2, seed);
                     return finding{
                         formatted("spike %.3f, %.0f%% blind", found.share_of(found.spikes),
                                   100 * found.blind / found.charts),
                         is_near(found.share_of(found.spikes), 0.99, found.charts)};
                 }});
}

}  // namespace

void add_defaults(std::vector<study_row>& rows) {
    add_default_delays(rows);
    add_other_kinds(rows);
    add_default_sets(rows);
    add_measurements(rows);
}

}  // namespace coverage
