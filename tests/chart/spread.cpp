#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

TEST_CASE("the spread's points follow the recursion, at each subgroup's own size") {
    ec::raw_monitor monitor({0.5, 3}, {10, 2, 3}, {}, {},
                            {ec::watch::both, {0.5, 1.2, 3, ec::sidedness::two}});
    const double unit = std::sqrt(1.0 / 3);
    const ec::point first = monitor.update({9, 10, 11}).spread.value();  // s = 1
    CHECK(first.value == 1);
    CHECK_THAT(first.ewma, WithinRel(2 * std::sqrt(0.625), 1e-12));
    CHECK_THAT(first.lower, WithinRel(2 * std::sqrt(1 - 1.2 * unit), 1e-12));

    const ec::point single = monitor.update({12}).spread.value();
    CHECK(single == ec::point{2, 0, 2, first.ewma, first.lower, first.upper, false});

    const ec::raw_point pair = monitor.update({6, 14});  // s^2 = 32, on one degree of freedom
    CHECK_THAT(pair.spread->ewma, WithinRel(2 * std::sqrt(0.3125 + 4), 1e-12));
    CHECK_THAT(pair.spread->upper,
               WithinRel(2 * std::sqrt(1 + 1.2 * std::sqrt(0.25 / 3 + 0.25 * 2)), 1e-12));
    CHECK((pair.signal && pair.spread->signal && !pair.mean_signal));
}

TEST_CASE("a stuck sensor signals below, and a limit never falls below zero") {
    ec::raw_monitor monitor({}, {0, 1, 9}, {}, {},
                            {ec::watch::spread, {0.5, 3, 9, ec::sidedness::lower}});
    CHECK(monitor.update({-5, 5, 0, 0, 0, 0, 0, 0, 0}).spread->ewma == 1);  // held
    CHECK(!monitor.update_mean(0, 9, 0.0).signal);
    CHECK(!monitor.update_mean(0, 9, 0.0).signal);
    const ec::raw_point p = monitor.update_mean(50, 9, 0.0);
    CHECK((p.signal && !p.mean_signal));
    CHECK(p.spread_change == ec::change{ec::watch::spread, 4, 2, 0});
    CHECK(monitor.update({1, 1}).spread->lower == 0);
    CHECK_ERROR("needs each subgroup's sd", monitor.update_mean(0, 9));
}

TEST_CASE("individuals chart their squared deviations, and a restart resets both charts") {
    ec::raw_monitor monitor({}, {10, 2}, {}, ec::after_signal::restart, {ec::watch::both, {}});
    CHECK_THAT(monitor.update(6).spread->ewma, WithinRel(2 * std::sqrt(0.8 + 0.2 * 4), 1e-12));
    CHECK(monitor.update(17).spread->signal);
    const ec::raw_point next = monitor.update(10);
    CHECK((next.ewma == 10 && next.spread->ewma == 2));
}
