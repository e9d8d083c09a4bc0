#include "support.hpp"

TEMPLATE_TEST_CASE("the main job takes data and monitors of each scalar type", "", float,
                   long double) {
    const double tolerance = std::same_as<TestType, float> ? 1e-5 : 1e-7;
    random_source random;
    const auto rows = rescaled(random.rows(25, 5), 10, 2);
    std::vector<std::vector<TestType>> own;
    for (const auto& row : rows) own.emplace_back(row.begin(), row.end());
    const auto expected = ec::fit(rows, {0.25});
    const auto fitted = ec::fit(own, {0.25});
    CHECK_THAT(fitted.chart.limit, WithinRel(expected.chart.limit, tolerance));
    CHECK_THAT(fitted.process.sigma, WithinRel(expected.process.sigma, tolerance));
    CHECK_THAT(static_cast<double>(ec::basic_monitor<TestType>(fitted).update(own[0]).ewma),
               WithinRel(ec::monitor(expected).update(rows[0]).ewma, tolerance));
}
