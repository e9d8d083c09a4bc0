// For each kind, the share of fresh baselines whose monitor reaches the ARL. Each range leaves out
// what a design would give if its risk of 0.1 were doubled or halved: about 0.8 and 0.95.

#include "coverage.hpp"
#include "refits.hpp"
#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

namespace {

/// Of 2000 baselines, so its standard error is 0.007. A limit that depends only on the baseline's
/// shape is designed `once`.
double covered(ec::recipe how, const coverage::series& process, std::size_t length, bool once) {
    how.goal = ec::guaranteed{.arl = 100, .risk = 0.1};
    how.options.simulation.threads = 1;
    const auto fit = [how, once](const ec::subgroups& data) mutable {
        ec::control_chart fitted = ec::fit(data, how);
        if (once) how = {how.kind, fitted.pair(), ec::given_limit{}, how.options};
        fitted.design.arl0 = 100;
        return fitted;
    };
    return coverage::measure(process, length, fit, 2000).share();
}

}  // namespace

TEST_CASE("risk: means", "[long]") {
    CHECK_THAT(covered({ec::normal{}}, {.size = 5}, 25, true), WithinAbs(0.9, 0.025));
}

TEST_CASE("risk: the mean and the spread", "[long]") {
    CHECK_THAT(covered({ec::normal{}, ec::chart_pair{}}, {.size = 5}, 25, true),
               WithinAbs(0.9, 0.025));
}

TEST_CASE("risk: a Shewhart limit", "[long]") {
    CHECK_THAT(covered({.charts = ec::with_shewhart()}, {}, 100, true), WithinAbs(0.9, 0.025));
}

TEST_CASE("risk: ranks", "[long]") {
    CHECK_THAT(covered({ec::any_distribution{}}, {coverage::lognormal}, 100, true),
               WithinAbs(0.9, 0.025));
}

TEST_CASE("risk: serial", "[long]") {
    // This guarantee errs on the safe side, so the range is centred a little higher.
    CHECK_THAT(covered({ec::serial{1}}, {.ar = {0.5}}, 300, false), WithinAbs(0.915, 0.025));
}

TEST_CASE("risk: automatic", "[long]") {
    // It allows for dependence and for tails that normal data do not have, so it errs on the safe
    // side: the design is for 0.93, and its limits are then widened.
    CHECK_THAT(covered({ec::automatic{.spread = false, .range_share = 0}}, {}, 100, false),
               WithinAbs(0.95, 0.025));
}

TEST_CASE("risk: counts", "[long]") {
    const coverage::counting process{ec::denominator::none, 20};
    CHECK_THAT(covered({ec::counts{.adapts = false}}, {.counts = process}, 30, false),
               WithinAbs(0.9, 0.025));
}

TEST_CASE("risk: a gauge", "[long]") {
    CHECK_THAT(covered({ec::gauged{{-1, 0, 1}}}, {.size = 3}, 60, false), WithinAbs(0.9, 0.025));
}

TEST_CASE("risk: single units that are centred on a coarse gauge", "[long]") {
    CHECK_THAT(covered({ec::gauged{{-0.4, 0.4}}}, {}, 200, false), WithinAbs(0.9, 0.025));
}

TEST_CASE("range limits that learn from a short baseline raise few false alarms", "[long]") {
    ec::random_engine random(1);
    constexpr int charts = 60, length = 1500;
    int alarmed = 0;
    for (int k = 0; k < charts; ++k) {
        coverage::series process{.size = 5};
        ec::raw_monitor monitor = ec::monitor_for(
            ec::fit(process.baseline(25, random), ec::recipe{.refits = {.learn = true}}),
            ec::after_signal::restart);
        int alarms = 0;
        for (int t = 0; t < length; ++t)
            alarms += monitor.update(process.next(random)).range->signal ? 1 : 0;
        alarmed += alarms > 1 ? 1 : 0;
    }
    // At their tenth of the false alarms, 6% of charts would have two or more.
    CHECK(alarmed <= charts / 10);
}

TEST_CASE("learned limits keep the guarantee, and catch a small shift sooner", "[long]") {
    const auto found =
        coverage::measure_after({.size = 5}, 25, {.kind = ec::normal{}, .refits = {.learn = true}},
                                200, [](coverage::living_chart& one) { one.advance(100); });
    CHECK_THAT(found.share(), WithinAbs(0.9, 3 * std::sqrt(0.09 / 200)));
    CHECK(coverage::delays(true, 500, 0.5, 0, 300).mean < 55);
}
