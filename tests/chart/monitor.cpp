#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

#include <limits>

TEST_CASE("the monitor follows the textbook formulas") {
    const ec::chart chart{.lambda = 0.3, .limit = 2.5, .limits = ec::limit_shape::varying};
    ec::monitor monitor(chart, {.mean = 10, .sigma = 2, .size = 4});
    random_source random;
    double z = 10;
    for (int t = 1; t <= 200; ++t) {
        const double x = 10.5 + random.normal();
        z = 0.7 * z + 0.3 * x;
        const double width = 2.5 * std::sqrt(0.3 / 1.7 * (1 - std::pow(0.7, 2 * t)));
        const ec::point p = monitor.update(x);
        CHECK_THAT(p.ewma, WithinAbs(z, 1e-12));
        CHECK_THAT(p.upper, WithinAbs(10 + width, 1e-12));
        CHECK_THAT(p.lower, WithinAbs(10 - width, 1e-12));
        CHECK(p.signal == (std::abs(z - 10) > width));
    }
}

TEST_CASE("limits follow the variance recursion over unequal sizes") {
    for (const auto shape : {ec::limit_shape::asymptotic, ec::limit_shape::varying}) {
        ec::monitor monitor({0.2, 3, shape}, {.sigma = 2, .size = 5, .between_sigma = 0.5});
        double variance = shape == ec::limit_shape::varying ? 0 : (0.25 + 4.0 / 5) * 0.2 / 1.8;
        for (const std::size_t n : {5U, 5U, 1U, 20U, 5U, 2U, 5U}) {
            variance = 0.64 * variance + 0.04 * (0.25 + 4.0 / static_cast<double>(n));
            CHECK_THAT(monitor.update(0.0, n).upper, WithinRel(3 * std::sqrt(variance), 1e-13));
        }
    }
}

TEST_CASE("an empty subgroup keeps its row and changes nothing") {
    ec::monitor monitor({.limits = ec::limit_shape::varying}, {.size = 2});
    const ec::point before = monitor.update({9.0, 9.0});
    const ec::point empty = monitor.update(std::vector<double>{});
    CHECK(before.signal);
    CHECK(empty == ec::point{2, 0, 0, before.ewma, before.lower, before.upper, false});
    CHECK(monitor.update({9.0, 9.0}).signal);
}

TEST_CASE("one-sided statistics are held at the centre line") {
    ec::monitor upper({.lambda = 0.5, .sides = ec::sidedness::upper}, {.mean = 1});
    CHECK(upper.update(-99.0).ewma == 1);
    CHECK(upper.update(3.0).ewma == 2);
    CHECK(std::isinf(upper.update(1.0).lower));
    ec::monitor lower({.lambda = 0.5, .sides = ec::sidedness::lower}, {.mean = 1});
    CHECK_FALSE(lower.update(99.0).signal);
    CHECK(lower.update(-9.0).signal);
}

TEST_CASE("a restart returns to the start value and the first limits") {
    const ec::chart chart{.limits = ec::limit_shape::varying, .start = 0.25};
    ec::monitor monitor(chart, {}, ec::after_signal::restart);
    const ec::point first = monitor.update(0.1);
    CHECK_THAT(first.ewma, WithinAbs(0.8 * 0.25 + 0.02, 1e-15));
    REQUIRE(monitor.update(50.0).signal);
    ec::point again = monitor.update(0.1);
    CHECK(again.index == 3);
    again.index = 1;
    CHECK(again == first);
}

TEST_CASE("a restored or copied monitor continues bit for bit") {
    STATIC_REQUIRE(std::is_trivially_copyable_v<ec::monitor>);  // so it owns no memory
    const ec::chart chart{.lambda = 0.05, .limits = ec::limit_shape::varying};
    ec::monitor whole(chart, {.size = 3});
    random_source random;
    for (std::size_t t = 0; t < 1000; ++t) {
        ec::monitor resumed(chart, {.size = 3});
        resumed.restore(whole.state());
        const double x = random.normal();
        const std::size_t n = t < 50 ? t % 4 : 3;
        REQUIRE(resumed.update(x, n) == whole.update(x, n));
    }
}

TEST_CASE("bad input is named, and leaves the monitor as it was") {
    const double nan = std::numeric_limits<double>::quiet_NaN();
    CHECK_ERROR("lambda = 0 must be in (0, 1]", ec::monitor({.lambda = 0}, {}));
    CHECK_ERROR("lambda = nan", ec::monitor({.lambda = nan}, {}));
    CHECK_ERROR("limit = -1", ec::monitor({.limit = -1}, {}));
    CHECK_ERROR("sigma = 0", ec::monitor({}, {.sigma = 0}));
    CHECK_ERROR("start = -0.5", ec::monitor({.sides = ec::sidedness::upper, .start = -0.5}, {}));
    ec::monitor monitor({}, {});
    monitor.update(1.0);
    const auto before = monitor.state();
    CHECK_ERROR("value = nan", monitor.update({1.0, nan}));
    CHECK_ERROR("variance = -1", monitor.restore({0, 0, -1}));
    CHECK(monitor.state() == before);
}

TEST_CASE("a bank equals separate monitors") {
    random_source random;
    for (const auto sides : {ec::sidedness::two, ec::sidedness::upper, ec::sidedness::lower}) {
        ec::chart chart{.limits = ec::limit_shape::varying, .sides = sides};
        std::vector<ec::process> channels;
        std::vector<double> limits;
        std::vector<ec::monitor> monitors;
        for (std::size_t i = 0; i < 150; ++i) {
            channels.push_back({random.normal() / 2, random.uniform(0.5, 2), 1 + i % 3});
            limits.push_back(chart.limit = random.uniform(1, 3));
            monitors.emplace_back(chart, channels.back());
        }
        ec::monitor_bank bank(chart, channels, limits);
        for (const auto& row : random.rows(20, 150)) {
            const std::size_t signals = bank.update(row);
            auto spoilt = row;
            spoilt[70] = std::numeric_limits<double>::infinity();
            CHECK_ERROR("channel 70", bank.update(spoilt));
            std::size_t expected = 0;
            for (std::size_t i = 0; i < row.size(); ++i) {
                const ec::point p = monitors[i].update(row[i]);
                expected += p.signal ? 1 : 0;
                REQUIRE_THAT(bank.ewma(i), WithinAbs(p.ewma, 1e-13));
                REQUIRE(bank.signal(i) == p.signal);
            }
            CHECK(signals == expected);
        }
    }
}
