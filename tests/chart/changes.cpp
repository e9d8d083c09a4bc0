#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

TEST_CASE("a change is the step of greatest likelihood") {
    random_source random;
    int exact = 0;
    for (int run = 0; run < 1000; ++run) {
        ec::raw_monitor monitor({0.2, 3.5}, {5, 2});
        std::vector<double> seen;
        std::optional<ec::change> found;
        while (!found)
            found =
                monitor
                    .update(seen.emplace_back(5 + 2 * random.normal() - (seen.size() < 20 ? 0 : 8)))
                    .mean_change;
        std::pair<double, std::size_t> best;
        double sum = 0;
        for (std::size_t k = 1; k <= seen.size(); ++k)
            best = std::max(best, {std::abs(sum += seen[seen.size() - k] - 5) /
                                       std::sqrt(static_cast<double>(k)),
                                   k});
        REQUIRE(found->start == seen.size() + 1 - best.second);
        REQUIRE_THAT(std::abs(found->level - 5),
                     WithinRel(best.first / std::sqrt(static_cast<double>(best.second)), 1e-9));
        exact += found->start == 21 ? 1 : 0;
    }
    CHECK(exact >= 900);
}

TEST_CASE("a change that has ended is not blamed for the next") {
    ec::raw_monitor monitor({}, {});
    std::vector<ec::change> changes;
    for (const auto& [count, value] : {std::pair{5, 0.0}, {10, 9.0}, {40, -0.1}, {4, 3.0}})
        for (int i = 0; i < count; ++i)
            if (const auto found = monitor.update(value).mean_change) changes.push_back(*found);
    CHECK(changes ==
          std::vector<ec::change>{{ec::watch::mean, 6, 6, 9}, {ec::watch::mean, 57, 56, 3}});
}

TEST_CASE("a sigma too small to invert still finds its change") {
    ec::raw_monitor monitor({0.2, 3}, {0, 1e-310});
    for (int t = 0; t < 3; ++t) monitor.update(0.0);
    monitor.restore(monitor.state());
    CHECK(monitor.update(1e-308).mean_change == ec::change{ec::watch::mean, 4, 4, 1e-308});
}

TEST_CASE("the memory of changes is bounded, and a restored run finds the same ones") {
    random_source random;
    const ec::raw_monitor fresh({0.02, 2.5}, {0, 1, 2}, {}, {}, {ec::watch::both, {0.05, 2.5, 2}});
    ec::raw_monitor whole = fresh;
    ec::raw_monitor resumed = fresh;
    int changes = 0;
    for (int t = 0; t < 3000; ++t) {
        if (t % 37 == 0) {
            const ec::raw_monitor_state state = resumed.state();
            (resumed = fresh).restore(state);
        }
        const std::vector<double> values{random.normal() + 0.1, random.normal()};
        const ec::raw_point p = whole.update(values);
        REQUIRE(resumed.update(values) == p);
        changes += p.mean_change || p.spread_change ? 1 : 0;
    }
    CHECK(changes > 10);
    CHECK(whole.state().recent.size() <= 4 * 256 + 2);
    CHECK_ERROR("memory of changes", whole.restore({.recent = {1, 2, 3}}));
}
