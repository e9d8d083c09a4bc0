#include "coverage.hpp"
#include "support.hpp"

#include <ewmachart/ewmachart.hpp>
#include <ewmachart/phase1/detail/baseline_checks.hpp>

namespace {

/// The share of 400 baselines whose first warning is of this kind.
double share_blamed(ec::concern kind, coverage::series process, std::size_t length, double step = 0,
                    const ec::chart& c = {}) {
    ec::random_engine random(5);
    double blamed = 0;
    for (int i = 0; i < 400; ++i) {
        const ec::subgroups clean = process.baseline(length, random);
        std::vector<double> values(clean.values().begin(), clean.values().end());
        for (std::size_t j = 2 * values.size() / 3; j < values.size(); ++j) values[j] += step;
        const auto warnings = ec::diagnose(ec::subgroups(values, process.size), {}, c);
        blamed += !warnings.empty() && warnings[0].kind == kind ? 1 : 0;
    }
    return blamed / 400;
}

}  // namespace

TEST_CASE("autocorrelation is not taken for a step, nor a step for autocorrelation") {
    for (const double coefficient : {0.3, 0.6, 0.9})
        CHECK(share_blamed(ec::concern::step_change, {coverage::normal, {coefficient}}, 100) <
              0.03);
    CHECK(share_blamed(ec::concern::autocorrelation, {coverage::normal, {0.6}}, 100) > 0.97);
    CHECK(share_blamed(ec::concern::autocorrelation, {coverage::lognormal, {0.5}}, 100) > 0.97);
    CHECK(share_blamed(ec::concern::autocorrelation, {coverage::normal, {0.9}, 0, 5}, 50) > 0.95);
    CHECK(share_blamed(ec::concern::step_change, {}, 100, 2) > 0.95);
}

TEST_CASE("a shape is blamed only where it matters to the chart") {
    CHECK(share_blamed(ec::concern::non_normal, {coverage::exponential}, 100) > 0.95);
    CHECK(share_blamed(ec::concern::non_normal, {coverage::t3}, 200) > 0.9);
    CHECK(share_blamed(ec::concern::non_normal, {coverage::lognormal, {}, 0, 5}, 25) > 0.95);
    CHECK(share_blamed(ec::concern::non_normal, {coverage::two_humps, {}, 0, 50}, 10) == 0);
    CHECK(share_blamed(ec::concern::non_normal, {coverage::two_humps}, 1000) > 0.95);
    CHECK(share_blamed(ec::concern::non_normal, {coverage::two_humps}, 1000, 0,
                       {.sides = ec::sidedness::lower}) == 0);
}

TEST_CASE("the lag-1 correlation pairs only neighbours") {
    // Deviations -3, -1, a gap, 1, 3: two products of 3, against squares of 20 over 3.
    CHECK_THAT(ec::detail::lag1_correlation(ec::subgroups{{1}, {3}, {}, {5}, {7}}).value(),
               WithinRel(0.45, 1e-14));
}
