#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/normal.hpp>

TEST_CASE("the grand mean's MSE under each scenario has a closed form") {
    const auto mse = [](ec::scenario kind) {
        return ec::study_phase1({50, 5}, {}, {kind, 2}, {40'000}).mse;
    };
    CHECK_THAT(1.0 / 250, agrees_with(mse(ec::scenario::clean)));
    CHECK_THAT(1.0 / 250 + 4 * 0.01, agrees_with(mse(ec::scenario::single_step)));
    CHECK_THAT(1.0 / 250 + 4 * (0.01 + 0.09 / 50), agrees_with(mse(ec::scenario::localized)));
    CHECK_THAT(1.0 / 250 + 4 * (0.01 + 0.09 / 250), agrees_with(mse(ec::scenario::diffuse)));
}

TEST_CASE("screens set aside their stated share, unequal sizes and individuals included") {
    const ec::baseline_shape uneven{
        .subgroups = 12, .size = 4, .sizes = {4, 4, 2, 6, 1, 4, 4, 8, 3, 4, 4, 4}};
    const auto rate = [](const ec::baseline_shape& shape, const ec::estimator& choice) {
        return ec::study_phase1(shape, choice, {}, {60'000}).false_alarms.value().value;
    };
    CHECK_THAT(rate(uneven, {.location = ec::location::screened}), WithinAbs(1, 0.1));
    CHECK_THAT(rate(uneven, {.screen_values = true}), WithinAbs(1, 0.1));
    CHECK_THAT(rate({30, 1}, {.location = ec::location::screened, .false_alarm_rate = 0.02}),
               WithinAbs(2, 0.1));
    CHECK_THAT(rate({30, 1}, {.location = ec::location::changepoint}), WithinAbs(1, 0.1));
}

TEST_CASE("the two extensions help where they should") {
    const ec::simulation run{10'000};
    const auto mse = [&](const ec::estimator& choice, const ec::contamination& dirt) {
        return ec::study_phase1({50, 5}, choice, dirt, run).mse.value;
    };
    const ec::contamination diffuse{ec::scenario::diffuse, 4};
    CHECK(mse({.screen_values = true}, diffuse) < mse({}, diffuse) / 2);
    const ec::contamination steps{ec::scenario::multiple_step, 2};
    CHECK(mse({.location = ec::location::changepoint,
               .changepoint = {.recursive = true, .threshold = 5.75}},
              steps) <
          mse({.location = ec::location::changepoint, .changepoint = {.threshold = 5.75}}, steps) /
              2);
}

TEST_CASE("a study is the same on any number of threads, and reports its progress") {
    std::vector<double> shares;
    const auto study = [&](std::size_t threads) {
        return ec::study_phase1(
            {20, 3}, {.location = ec::location::changepoint, .changepoint = {.threshold = 5}},
            {ec::scenario::multiple_step, 1},
            {3000, 9, threads, [&](double share) { shares.push_back(share); }});
    };
    const auto one = study(1);
    const auto four = study(4);
    CHECK(one.mse.value == four.mse.value);
    CHECK(one.true_alarms.value().value == four.true_alarms.value().value);
    CHECK(shares.size() == 12);
    CHECK(shares.back() == 1);
}

TEST_CASE("the robustness study reproduces exact results") {
    const ec::chart chart{0.5, 2.8};
    const auto normal = ec::study_robustness(chart, boost::math::normal(3, 2), 100, {4000});
    const auto exact = ec::carl(chart, ec::batch_baseline{100});
    CHECK_THAT(mean(exact), agrees_with(normal.mean));
    CHECK_THAT(quantile(exact, 0.1), agrees_with(normal.tenth_percentile));
    // With a long baseline, a Shewhart chart of exponential values signals with chance exp(-1 - L).
    const auto skewed = ec::study_robustness({1, 3}, boost::math::exponential(), 2000, {1000}, {1});
    CHECK_THAT(skewed.median.value, WithinRel(std::exp(4.0), 0.02));
}

TEST_CASE("the paper's Monte Carlo search finds the exact limit", "[long]") {
    const ec::pooled_baseline law{50, 5};
    const auto found = ec::paper_design({0.5}, {}, law, {.states = 41, .simulation = {2000}});
    CHECK_THAT(found.chart.limit, WithinAbs(ec::design({0.5}, ec::guaranteed{}, law).chart.limit,
                                            0.01 + 4 * found.limit_error));

    const auto by_lu = ec::paper_carl_sample({0.1, 3}, law, {.simulation = {3}});
    const auto by_quadrature = ec::sample_carl({0.1, 3}, law, {}, {3});
    for (std::size_t i = 0; i < 3; ++i) CHECK_THAT(by_lu[i], WithinRel(by_quadrature[i], 0.002));
}
