#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

TEST_CASE("an instrument's run length agrees with simulated readings") {
    const ec::process truth{.mean = 4, .sigma = 1.5, .size = 2};
    const ec::instrument device{.intercept = 3,
                                .slope = -2,
                                .error_variance = 5,
                                .variance_slope = 4,
                                .repeats = 3,
                                .variance_follows_mean = true};
    const ec::chart chart{.limit = 2.5, .sides = ec::sidedness::lower};
    const double level = truth.mean + 1.2 * truth.standard_error();
    const auto readings = [level](ec::random_engine& engine) {
        boost::random::normal_distribution<double> normal;
        double sum = 0;
        for (int unit = 0; unit < 2; ++unit) {
            const double x = level + 1.5 * normal(engine);
            for (int k = 0; k < 3; ++k)
                sum += 3 - 2 * x + std::sqrt(5 + 4 * level) * normal(engine);
        }
        return sum / 6;
    };
    const auto simulated = ec::simulate_run_length(
        ec::monitor(chart, ec::measured_process(truth, device)), readings, {200'000});
    const auto length = ec::run_length(chart, ec::measured_shift(truth, device, {1.2}));
    CHECK_THAT(mean(length), agrees_with(simulated.arl));
    CHECK_THAT(standard_deviation(length), agrees_with(simulated.sdrl));

    const ec::process back = ec::true_process(ec::measured_process(truth, device), device);
    CHECK_THAT(back.mean, WithinRel(4.0, 1e-14));
    CHECK_THAT(back.sigma, WithinRel(1.5, 1e-14));
}

TEST_CASE("slowdown and the fewest repeats follow the paper's tables") {
    const ec::chart chart{0.25, 2.898};
    const ec::instrument device{.error_variance = 1};
    CHECK_THAT(ec::slowdown(chart, {}, device, 1), WithinRel(20.26 / 10.25, 1e-3));
    CHECK(ec::fewest_repeats(chart, {}, device, 1, 12.19) == 5U);  // five give 12.18
    CHECK(ec::fewest_repeats(chart, {}, device, 1, 12.17) == 6U);
    CHECK(ec::fewest_repeats(chart, {}, device, 1, 21) == 1U);
    CHECK_FALSE(ec::fewest_repeats(chart, {}, device, 1, 10.2));  // a perfect one gives 10.25
}

TEST_CASE("bad instruments are refused") {
    CHECK_ERROR("slope = 0", ec::measured_process(ec::process{}, {.slope = 0}));
    CHECK_ERROR("error_variance = -1", ec::measured_process(ec::process{}, {.error_variance = -1}));
    CHECK_ERROR("variance_slope * mean = -2",
                ec::measured_process(ec::process{.mean = -2}, {.variance_slope = 1}));
    CHECK_ERROR("repeats = 0", ec::measured_process(ec::process{}, {.repeats = 0}));
    CHECK_ERROR("leaves none for the process",
                ec::true_process(ec::process{}, {.error_variance = 2}));
}
