#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

TEMPLATE_TEST_CASE("the main job works in each scalar type", "", float, long double) {
    using real = TestType;
    const double tolerance = std::same_as<real, float> ? 1e-5 : 1e-7;
    const auto as_double = [](real x) { return static_cast<double>(x); };
    random_source random;
    const auto rows = rescaled(random.rows(25, 5), 10, 2);
    const auto expected = ec::fit(rows, {0.25});
    const auto fitted = ec::fit(ec::basic_subgroups<real>(rows), {real(0.25)});
    STATIC_REQUIRE(std::same_as<decltype(fitted.chart.limit), real>);
    CHECK_THAT(as_double(fitted.chart.limit), WithinRel(expected.chart.limit, tolerance));
    CHECK_THAT(as_double(fitted.process.sigma), WithinRel(expected.process.sigma, tolerance));
    CHECK_THAT(as_double(ec::basic_monitor<real>(fitted).update(rows[0]).ewma),
               WithinRel(ec::monitor(expected).update(rows[0]).ewma, tolerance));
    CHECK_THAT(as_double(cdf(ec::carl(fitted.chart, fitted.law.value()), 370)),
               WithinAbs(0.1, 10 * tolerance));

    const ec::basic_chart<real> chart{real(0.25), 3};
    const auto length = ec::run_length(chart, ec::normal_shift{1});
    CHECK_THAT(as_double(standard_deviation(length)),
               WithinRel(standard_deviation(ec::run_length({0.25, 3}, {1})), tolerance));
    const auto gauged =
        ec::mean_score_law(ec::basic_gauge<real>({-1, 0, 1}), ec::normal_law<real>(0, 1), 2, {1});
    CHECK_THAT(
        as_double(mean(ec::run_length(chart, gauged))),
        WithinRel(mean(ec::run_length({0.25, 3}, ec::mean_score_law(ec::gauge({-1, 0, 1}),
                                                                    ec::normal_law(0, 1), 2, {1}))),
                  1e-3));
}

TEST_CASE("long double gains digits, and float refuses what it cannot hold") {
    const long double exact = 1 / std::erfc(5 / std::sqrt(2.0L));
    CHECK(std::abs(mean(ec::run_length(ec::basic_chart<long double>{1, 5})) / exact - 1) < 1e-14L);
    CHECK_ERROR("does not fit the scalar type",
                mean(ec::run_length(ec::basic_chart<float>{1, 15})));
}
