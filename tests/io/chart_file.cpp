#include "support.hpp"

#include <ewmachart/ewmachart.hpp>
#include <ewmachart/io/chart_file.hpp>

#include <sstream>

TEST_CASE("a chart and its run pass through their files unchanged") {
    random_source random;
    const auto rows = random.rows(60, 4);
    for (const ec::control_chart& fitted :
         {ec::fit(rows, ec::normal{}, {.limits = ec::limit_shape::varying}), ec::fit(rows),
          ec::fit(rows, ec::gauged{{-1, 0, 1}}), ec::fit(rows, ec::instrument{.repeats = 2}),
          ec::fit(rows, ec::any_distribution{}), ec::fit(rows, ec::chart_pair{}),
          ec::fit(rows, ec::serial{2, true})}) {
        std::istringstream chart_text(ec::file_text(fitted));
        const ec::control_chart loaded = ec::load_chart(chart_text, "chart");
        CHECK(ec::file_text(loaded) == chart_text.str());

        auto whole = ec::monitor_for(fitted, ec::after_signal::restart);
        auto resumed = ec::monitor_for(loaded, ec::after_signal::restart);
        for (const auto& row : rescaled(random.rows(12, 4), 1, 1)) {
            std::istringstream state(ec::file_text({loaded, resumed.policy(), resumed.state()}));
            resumed = ec::monitor_for(ec::load_run(state, "state"));
            REQUIRE(resumed.update(row) == whole.update(row));
        }
    }
}

TEST_CASE("a chart of counts and its run pass through their files unchanged") {
    const ec::subgroups periods{{3, 50}, {9, 120}, {4, 70}, {0, 0}, {8, 90}};
    const auto fitted = ec::fit(periods, ec::counts{ec::denominator::trials},
                                {.limits = ec::limit_shape::varying}, ec::given_limit{});
    auto whole = ec::monitor_for(fitted);
    auto resumed = whole;
    for (int events = 0; events < 20; ++events) {
        std::istringstream state(ec::file_text({fitted, resumed.policy(), resumed.state()}));
        resumed = ec::monitor_for(ec::load_run(state, "state"));
        const std::vector<int> period{events, 40 + 30 * (events % 3)};
        REQUIRE(resumed.update(period) == whole.update(period));
    }
}

TEST_CASE("files that cannot be used are refused by name") {
    CHECK_THROWS_AS(ec::load_chart("no/such/chart.json"), ec::file_error);
    CHECK_ERROR("cannot write no/such/chart.json",
                ec::save(ec::control_chart{}, "no/such/chart.json"));
    CHECK_ERROR("limit = -1", ec::file_text(ec::control_chart{{.limit = -1}}));
    std::istringstream chart(ec::file_text(ec::control_chart{}));
    CHECK_ERROR("line4.json is damaged, or is not an ewmachart state file",
                ec::load_run(chart, "line4.json"));
}

TEST_CASE("a run is saved only with the chart that its monitor was made from") {
    random_source random;
    const auto rows = random.rows(60, 4);
    const auto other = random.rows(60, 4);
    // The first two have the same limit and plot the same scores: only their baselines differ.
    const std::vector charts{
        ec::fit(rows, ec::any_distribution{}), ec::fit(other, ec::any_distribution{}),
        ec::fit(rows, ec::normal{}),           ec::fit(rows),
        ec::fit(rows, ec::chart_pair{}),       ec::fit(rows, ec::serial{})};
    for (const auto& a : charts)
        for (const auto& b : charts)
            CHECK_ERROR(&a == &b ? "cannot write" : "made from this chart",
                        ec::save(a, ec::monitor_for(b), "no/such/run.json"));
    const auto plain = ec::fit(rows, ec::normal{});
    CHECK_ERROR("cannot write", ec::save(plain, ec::monitor_for(plain), "no/such/run.json"));
}

TEST_CASE("a file of several charts names the function that reads it") {
    std::istringstream text(ec::file_text(ec::saved_set{{{.name = "a"}, {.name = "b"}}}));
    CHECK(error_of([&] { ec::load_chart(text, "set.json"); }) ==
          "set.json holds several charts: read it with load_charts");
}
