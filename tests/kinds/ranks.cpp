#include "coverage.hpp"
#include "support.hpp"

#include <ewmachart/ewmachart.hpp>
#include <ewmachart/kinds/scores/detail/ranks.hpp>

namespace {

ec::subgroups drawn(coverage::noise law, std::size_t length, std::size_t size = 1) {
    ec::random_engine random(3);
    return coverage::series{law, {}, 0, size}.baseline(length, random);
}

const ec::rank_table& table_in(const ec::control_chart& fitted) {
    return std::get<ec::score_pipeline>(fitted.model.kind).ranks.value();
}

ec::control_chart ranks_for(const ec::baseline_shape& shape) {
    return ec::design(ec::recipe{ec::any_distribution{}},
                      {.size = shape.size, .subgroups = shape.subgroups});
}

}  // namespace

TEST_CASE("a score is the mean of its slice of the normal law") {
    // Three values leave four gaps, cut at the quartiles; the density there is 0.3177766.
    const ec::detail::rank_scores step({3, {1, 2}, {0, 1}, {1, 2}});
    const double outer = 4 * 0.3177766;
    const double inner = 4 * (0.3989423 - 0.3177766);
    CHECK_THAT(step.score_of(0), WithinAbs(-outer, 1e-6));
    CHECK_THAT(step.score_of(1), WithinAbs(-(outer + inner) / 2, 1e-6));
    CHECK_THAT(step.score_of(1.5), WithinAbs(-inner, 1e-6));
    CHECK_THAT(step.score_of(2), WithinAbs(outer / 3, 1e-6));
    CHECK_THAT(step.score_of(1e99), WithinAbs(outer, 1e-6));
    CHECK_ERROR("agree with the counts", ec::detail::rank_scores({3, {1, 2}, {0, 0}, {1, 2}}));
    CHECK_ERROR("not their mean", ec::raw_monitor({}, {}, {step}).update_mean(1, 5));
}

TEST_CASE("a rank chart is the same under any rising transformation") {
    const ec::control_chart normal =
        ec::fit(drawn(coverage::normal, 30, 4), ec::any_distribution{});
    const ec::control_chart skewed =
        ec::fit(drawn(coverage::lognormal, 30, 4), ec::any_distribution{});
    CHECK(normal.chart == skewed.chart);
    CHECK(normal.chart == ranks_for({30, 4}).chart);
    CHECK(ec::monitor_for(normal).update({-1, 0.5, 2}) ==
          ec::monitor_for(skewed).update({std::exp(-1), std::exp(0.5), std::exp(2)}));
}

TEST_CASE("a long baseline's table is small, and its scores are still the normal ones") {
    const ec::control_chart fitted =
        ec::fit(drawn(coverage::normal, 200'000), ec::any_distribution{}, {}, ec::given_limit{});
    const ec::rank_table& table = table_in(fitted);
    CHECK(table.values.size() < 320);
    for (const double z : {-2.5, -0.3, 0.0, 1.7})
        CHECK_THAT(ec::detail::rank_scores(table).score_of(z), WithinAbs(z, 0.04));
}

TEST_CASE("an endless baseline's rank limit is the textbook one") {
    CHECK_THAT(ranks_for({1'000'000'000, 100}).chart.limit,
               WithinRel(ec::design({}, ec::known{}).chart.limit, 1e-3));
}

TEST_CASE("on normal data ranks are nearly as quick as means") {
    for (const ec::baseline_shape& shape : {ec::baseline_shape{25, 5}, {100, 1}}) {
        const auto ranks = ranks_for(shape);
        const auto means = ec::design({}, ec::guaranteed{}, ec::baseline_law_of(shape));
        CHECK_THAT(mean(ec::run_length(ranks, {1})),
                   WithinRel(mean(ec::run_length(means.chart, {1})), 0.15));
    }
}

TEST_CASE("a rank chart's delays are those of the monitor") {
    for (const std::size_t size : {1U, 5U}) {
        const auto fitted = ec::fit(drawn(coverage::exponential, 100'000 / size, size),
                                    ec::any_distribution{}, {}, ec::given_limit{});
        const ec::detail::rank_scores step(table_in(fitted));
        const auto draw = [&](ec::random_engine& random) {
            double sum = 0;
            for (std::size_t j = 0; j < size; ++j)
                sum += step.score_of(coverage::exponential(random) +
                                     fitted.model.measured.standard_error());
            return sum / static_cast<double>(size);
        };
        CHECK_THAT(
            mean(ec::run_length(fitted, {1})),
            WithinRel(
                ec::simulate_run_length(ec::monitor(fitted.chart, fitted.process), draw).arl.value,
                0.03));
    }
}

TEST_CASE("baselines that cannot be ranked are refused with the cause") {
    CHECK_ERROR("too short for ranks: it has 19",
                ec::fit(drawn(coverage::normal, 19), ec::any_distribution{}));
    CHECK_ERROR("constant", ec::fit(std::vector<double>(50, 2.5), ec::any_distribution{}));
    CHECK_ERROR("too short for ranks at lambda 1",
                ec::fit(drawn(coverage::normal, 100), ec::any_distribution{}, {1}));
    CHECK_ERROR("estimator::scale cannot be combined with ranks",
                ec::fit(drawn(coverage::normal, 50), ec::any_distribution{}, {}, {},
                        {{.scale = ec::scale::sd}}));
}

// The ranges are the manual's, and three standard errors of these few baselines.
TEST_CASE("coverage: ranks", "[long]") {
    const ec::chart c = ranks_for({50, 1}).chart;
    const auto fit = [&](const ec::subgroups& data) {
        return ec::fit(data, ec::any_distribution{}, c, ec::given_limit{});
    };
    CHECK_THAT(coverage::measure({coverage::lognormal}, 50, fit, 700).share(),
               WithinAbs(0.905, 0.015 + 3 * 0.011));
}

TEST_CASE("coverage: ranks of coarse data", "[long]") {
    const auto fit = [](const ec::subgroups& data) {
        return ec::fit(data, ec::any_distribution{});
    };
    CHECK(coverage::measure({coverage::five_skewed}, 100, fit, 120).share() > 0.88 - 3 * 0.025);
}

TEST_CASE("at lambda 1 the limit clears the score that the closed form calls for", "[long]") {
    // If the k outermost gaps on each side signal, the coverage is P(Gamma(2 k) < (N + 1) / 370).
    // For k = 1 that is 0.75 with 1000 values and 0.97 with 2000, where k = 2 gives 0.79.
    CHECK_THROWS_AS(ec::fit(drawn(coverage::normal, 1000), ec::any_distribution{}, {1}),
                    std::domain_error);
    ec::subgroups baseline = drawn(coverage::normal, 2000);
    std::vector<double> sorted(baseline.values().begin(), baseline.values().end());
    std::ranges::sort(sorted);
    for (const std::uint64_t seed : {1U, 2U, 3U}) {
        auto monitor = ec::monitor_for(
            ec::fit(baseline, ec::any_distribution{}, {1}, {}, {.simulation = {.seed = seed}}));
        CHECK(!monitor.update((sorted[1998] + sorted[1999]) / 2).signal);
        CHECK(monitor.update(sorted[1999] + 1).signal);
    }
}
