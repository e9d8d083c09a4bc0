// For each kind, the share of fresh baselines whose monitor reaches the ARL. Each range leaves out
// what a design would give if its risk of 0.1 were doubled or halved: about 0.8 and 0.95.

#include "coverage.hpp"
#include "refits.hpp"
#include "support.hpp"

#include <ewmachart/kinds/recipe.hpp>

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
    CHECK_THAT(covered({}, {.size = 5}, 25, true), WithinAbs(0.9, 0.025));
}

TEST_CASE("risk: the mean and the spread", "[long]") {
    CHECK_THAT(covered({.charts = {}}, {.size = 5}, 25, true), WithinAbs(0.9, 0.025));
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
    // Its limit is widened for dependence that normal data do not have, so it errs on the safe
    // side.
    CHECK_THAT(covered({ec::automatic{}}, {}, 100, false), WithinAbs(0.93, 0.025));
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

TEST_CASE("learned limits keep the guarantee, and catch a small shift sooner", "[long]") {
    const auto found =
        coverage::measure_after({.size = 5}, 25, {.refits = {.learn = true}}, 200,
                                [](coverage::living_chart& one) { one.advance(100); });
    CHECK_THAT(found.share(), WithinAbs(0.9, 3 * std::sqrt(0.09 / 200)));
    CHECK(coverage::delays(true, 500, 0.5, 0, 300).mean < 55);
}
