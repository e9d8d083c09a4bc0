#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/poisson.hpp>

TEST_CASE("each criterion is met, for every chart shape") {
    random_source random;
    for (int i = 0; i < 12; ++i) {
        ec::chart form{.lambda = std::exp(random.uniform(-3, 0)),
                       .limits = static_cast<ec::limit_shape>(i % 2),
                       .sides = static_cast<ec::sidedness>(i % 3)};
        if (i % 6 < 2) form.start = 0.2;
        const ec::guaranteed goal{std::exp(random.uniform(3, 8)), random.uniform(0.01, 0.6),
                                  random.uniform(0, 0.3)};
        const ec::pooled_baseline law{static_cast<std::size_t>(random.uniform(15, 200)), 4};
        CAPTURE(i, form.lambda, goal.arl, goal.risk, law.subgroups);
        CHECK_THAT(mean(ec::run_length(ec::design(form, ec::known{goal.arl}).chart)),
                   WithinRel(goal.arl, 1e-8));
        CHECK_THAT(cdf(ec::carl(ec::design(form, goal, law).chart, law), goal.bound()),
                   WithinRel(goal.risk, 1e-5));
        CHECK_THAT(mean(ec::carl(ec::design(form, ec::average{goal.arl}, law).chart, law)),
                   WithinRel(goal.arl, 1e-5));
    }
}

TEST_CASE("the headline designs") {
    CHECK_THAT(ec::design({}, ec::guaranteed{}, ec::pooled_baseline{25, 5}).chart.limit,
               WithinAbs(3.68176, 5e-6));
    CHECK_THAT(ec::design({0.1}, ec::average{}, ec::pooled_baseline{50, 5}).chart.limit,
               WithinAbs(2.850259, 1e-6));
    CHECK_THAT(ec::design({1}, ec::known{1 / (2 * upper_tail(3))}).chart.limit,
               WithinRel(3.0, 1e-10));
}

TEST_CASE("impossible targets are named") {
    const ec::pooled_baseline law{30, 5};
    const ec::chart upper{.sides = ec::sidedness::upper};
    CHECK_ERROR("arl = 1 must be above 1", ec::design({}, ec::known{1}));
    CHECK_ERROR("arl = 1e+16", ec::design({}, ec::average{1e16}, law));
    CHECK_ERROR("risk = 0", ec::design({}, ec::guaranteed{.risk = 0}, law));
    CHECK_ERROR("tolerance = 1", ec::design({}, ec::guaranteed{.tolerance = 1}, law));
    CHECK_ERROR("is impossible", ec::design(upper, ec::known{1.5}));
    CHECK_ERROR("is impossible", ec::design(upper, ec::guaranteed{1.2}, law));
    CHECK_ERROR("is impossible", ec::design(upper, ec::average{2.001}, law));
    CHECK_ERROR("outside its varying limits",
                ec::design({.lambda = 0.05, .limits = ec::limit_shape::varying, .start = 0.5},
                           ec::known{}));
    CHECK_ERROR("subgroups = 1", ec::baseline_law(ec::batch_baseline{1}));
    CHECK_ERROR("size = 1", ec::baseline_law(ec::pooled_baseline{30, 1}));
}

TEST_CASE("the smallest baseline is enough, and one fewer is not") {
    const ec::chart wide{0.2, 3.2};
    const std::size_t count =
        ec::smallest_baseline(wide, {}, 4, {.model = ec::variation::batch}).value();
    CHECK(cdf(ec::carl(wide, ec::batch_baseline{count}), 370) <= 0.1);
    CHECK(cdf(ec::carl(wide, ec::batch_baseline{count - 1}), 370) > 0.1);
    CHECK_FALSE(ec::smallest_baseline(ec::design({}, ec::known{}).chart, {}, 5));
    CHECK_ERROR("exact distribution",
                ec::smallest_baseline(wide, {}, 5, {.scale = ec::scale::biweight}));
}

TEST_CASE("the best lambda beats its neighbours") {
    // Lucas and Saccucci (1990) give lambda 0.12 to 0.15 and an ARL of 10.2 for this case.
    const ec::chart best = ec::best_lambda({}, 1, ec::known{500}).chart;
    CHECK_THAT(best.lambda, WithinAbs(0.135, 0.015));
    CHECK_THAT(mean(ec::run_length(best, {1})), WithinAbs(10.2, 0.05));

    const ec::pooled_baseline law{40, 5};
    const ec::chart sure = ec::best_lambda({}, 1.5, ec::guaranteed{}, law).chart;
    for (const double factor : {0.95, 1.05})
        CHECK(mean(ec::run_length(sure, {1.5})) <
              mean(ec::run_length(ec::design({sure.lambda * factor}, ec::guaranteed{}, law).chart,
                                  {1.5})));
    CHECK_ERROR("towards a limit",
                ec::best_lambda({.sides = ec::sidedness::lower}, 1, ec::known{}));
}

TEST_CASE("non-normal designs match closed forms") {
    CHECK_THAT(ec::design({1}, ec::known{}, boost::math::exponential()).chart.limit,
               WithinAbs(std::log(370.0) - 1, 1e-4));
    CHECK_THAT(ec::design({0.1}, ec::known{}, ec::normal_law(0, 1)).chart.limit,
               WithinAbs(ec::design({0.1}, ec::known{}).chart.limit, 1e-4));

    // The ARL jumps from 352 to 1093 as the limit passes a count of 11.
    const boost::math::poisson counts(4);
    const auto jumped = ec::design({1}, ec::known{}, ec::count_law(counts));
    CHECK_THAT(jumped.chart.limit, WithinAbs(3.5, 1e-5));
    CHECK_THAT(jumped.arl, WithinRel(1 / cdf(complement(counts, 11)), 1e-12));
}

TEST_CASE("a gauge's limit is the smallest that reaches the target") {
    const auto law = ec::mean_score_law(ec::gauge({-1.0, 1.0}), ec::normal_law(0, 1), 1);
    for (const double lambda : {0.1, 0.25, 0.5}) {
        const auto found = ec::design({lambda}, ec::known{}, law);
        CHECK(found.arl >= 370);
        CHECK(mean(ec::run_length(found.chart, law)) == found.arl);
        CHECK(mean(ec::run_length({lambda, found.chart.limit * 0.997}, law)) < 370);
    }
}

TEST_CASE("Steiner's procedure finds the smallest sample") {
    const ec::gauge pins({53, 54, 55});
    const auto gap = ec::normal_law(54.2, 1.3);
    const auto found = ec::smallest_sample({0.1}, {}, pins, gap, 0.5, 8).value();
    const auto delay = [&](std::size_t n) {
        const ec::chart chart =
            ec::design({0.1}, ec::known{}, ec::mean_score_law(pins, gap, n)).chart;
        const double shift = 0.5 * std::sqrt(static_cast<double>(n));
        return std::max(mean(ec::run_length(chart, ec::mean_score_law(pins, gap, n, {shift}))),
                        mean(ec::run_length(chart, ec::mean_score_law(pins, gap, n, {-shift}))));
    };
    CHECK(delay(found.size) == found.delay);
    CHECK(found.delay <= 8);
    CHECK(delay(found.size - 1) > 8);
}

TEST_CASE("gauge placement") {
    // Max (1960) gives these limits and efficiencies.
    CHECK(ec::most_informative_limits(2, {5, 2}) == std::vector{5.0});
    CHECK_THAT(ec::gauge_efficiency({0}, {}), WithinRel(2 / std::numbers::pi, 1e-14));
    CHECK_THAT(ec::most_informative_limits(3)[1], WithinAbs(0.6120, 1e-4));
    const auto six = ec::most_informative_limits(6);
    CHECK_THAT(six[4], WithinAbs(1.447, 1e-3));
    CHECK_THAT(ec::gauge_efficiency(six, {}), WithinAbs(1 - 0.05798, 1e-5));

    const auto unit = ec::normal_law(0, 1);
    const auto fastest = ec::fastest_gauge({0.1}, {}, 3, {}, 1);
    CHECK(fastest.arl >= 370);
    CHECK(fastest.delay > mean(ec::run_length(ec::design({0.1}, ec::known{}).chart, {1})));
    for (const double t : {0.4, 0.612, 1.5}) {
        const ec::gauge rival({-t, t});
        const ec::chart chart =
            ec::design({0.1}, ec::known{}, ec::mean_score_law(rival, unit, 1)).chart;
        CHECK(fastest.delay < mean(ec::run_length(chart, ec::mean_score_law(rival, unit, 1, {1}))));
    }
}
