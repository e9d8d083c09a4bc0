// The default chart: its choice of model, its range limits and what it says that it detects.

#include "detection.hpp"
#include "processes.hpp"
#include "support.hpp"

#include <variant>
#include <vector>

namespace {

ec::subgroups baseline_from(coverage::series process, std::size_t count, std::uint64_t seed = 1) {
    ec::random_engine random(seed);
    return process.baseline(count, random);
}

}  // namespace

TEST_CASE("default: most clean subgroups keep the papers' chart, and others get a remedy") {
    int kept = 0;
    for (std::uint64_t seed = 1; seed <= 20; ++seed) {
        const ec::subgroups data = baseline_from({.size = 5}, 25, seed);
        const ec::control_chart fitted = ec::fit(data);
        CHECK(
            (fitted.watched == ec::watch::both && fitted.ranges && !fitted.model.fallback.empty()));
        kept += fitted.process == ec::fit(data, ec::normal{}).process ? 1 : 0;
    }
    CHECK(kept >= 10);

    const ec::control_chart batches = ec::fit(baseline_from(coverage::normal_batches(4), 200));
    CHECK_THAT(batches.model.measured.standard_error(), WithinRel(std::sqrt(4.0 / 5), 0.15));
    CHECK(ec::main_doubt(batches.warnings) == nullptr);
    CHECK_FALSE(std::holds_alternative<ec::normal>(
        ec::fit(baseline_from({coverage::lognormal, {}, 0, 5}, 25)).model.kind));
}

TEST_CASE("default: a setting that only the papers' chart has selects that chart") {
    const ec::subgroups data = baseline_from({}, 100);
    for (ec::recipe how :
         {ec::recipe{.options = {.estimator = {.scale = ec::scale::sd}}},
          ec::recipe{.options = {.mean = 0}}, ec::recipe{.goal = ec::given_limit{}},
          ec::recipe{.charts = ec::with_shewhart()}}) {
        const ec::control_chart implied = ec::fit(data, how);
        how.kind = ec::normal{};
        CHECK(same_chart(ec::monitor_for(implied), ec::monitor_for(ec::fit(data, how))));
    }
}

TEST_CASE("default: the range limits are the baseline's range, widened by the stated factor") {
    std::vector<double> values(1000);
    random_source random;
    for (double& value : values) value = std::clamp(random.normal(), -2.0, 2.0);
    const double limit = 2 * std::cbrt(2.3 * 3700 / 1000);
    const ec::raw_monitor fresh = ec::monitor_for(ec::fit(values));
    for (const double side : {-1.0, 1.0}) {
        CHECK_FALSE(ec::raw_monitor(fresh).update(side * 0.99 * limit).range->signal);
        CHECK(ec::raw_monitor(fresh).update(side * 1.01 * limit).range->signal);
    }
}

TEST_CASE("default: a constant baseline gives an exact chart") {
    const double level = GENERATE(0.0, 0.1, -3e12);
    const ec::control_chart fitted = ec::fit(std::vector(30, level));
    REQUIRE(fitted.is_exact());
    ec::chart_run run(fitted);
    for (int t = 0; t < 100; ++t) run.update(level);
    CHECK(run.status() == ec::chart_status::stable);
    CHECK(run.update(level + 1).signal);
    CHECK_FALSE(run.update(level).signal);
    CHECK_THAT(ec::summary(fitted), mentions("any other value signals"));
}

TEST_CASE("default: gross changes are caught, and so is the step that it claims to detect") {
    const coverage::series process = GENERATE(coverage::series{}, coverage::skewed_serial(),
                                              coverage::series{coverage::normal, {0.9}});
    ec::random_engine random(1);
    coverage::detection found;
    for (; found.charts < 15; ++found.charts) {
        coverage::series own = process;
        const ec::subgroups data = own.baseline(100, random);
        coverage::add_detection(found, coverage::fit_default(data), data, own, random);
    }
    CHECK(found.share_of(found.spikes) == 1);
    CHECK(found.share_of(found.steps) >= 0.95);
    CHECK(found.share_of(found.noise) >= 0.9);
    CHECK(found.share_of(found.claims) >= 0.4);
}

TEST_CASE("a chart that would miss a step of its baseline's range says that first") {
    coverage::series process{coverage::normal, {0.95}};
    ec::random_engine random(1);
    ec::chart_run run(ec::fit(process.baseline(60, random)));
    run.update(process.next(random));
    const std::string verdict = ec::report_of(run).verdict;
    CHECK(verdict.starts_with("Nearly blind"));
    CHECK_THAT(verdict, mentions("subgroups would do") && !mentions("Carry on"));
}

TEST_CASE("risk: the default chart", "[long]") {
    for (const coverage::series& process :
         {coverage::normal_batches(2), coverage::series{coverage::t3, {0.5}}})
        CHECK(coverage::measure_default(process, 125 / process.size, 120).share() > 0.8);
}
