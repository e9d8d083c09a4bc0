// The laws of the estimation error that are fitted to cumulants, or recombined from residuals.
#include "support.hpp"

#include <ewmachart/design/detail/estimator_law.hpp>
#include <ewmachart/ewmachart.hpp>

#include <algorithm>

namespace {

/// Simulates a baseline for each replication, as for a user's own estimator.
ec::baseline_law plainly_simulated(const ec::baseline_shape& shape, ec::estimator choice,
                                   std::size_t replications) {
    choice.scale = ec::scale_for(shape, choice);
    return ec::baseline_law_of(shape,
                               ec::detail::estimator_engine(choice, ec::calibrate(shape, choice)),
                               {.replications = replications, .seed = 77});
}

double coverage_under(const ec::baseline_law& truth, const ec::baseline_law& law, double risk) {
    const ec::chart designed = ec::design({}, ec::guaranteed{370, risk}, law).chart;
    return cdf(complement(ec::carl(designed, truth), 370));
}

}  // namespace

TEST_CASE("cumulants match published constants and closed forms") {
    using namespace ec::detail;
    // d3, the standard deviation of the range.
    for (const auto& [n, d3] : {std::pair{2U, 0.8525}, {5U, 0.8641}, {10U, 0.7971}, {25U, 0.7084}})
        CHECK_THAT(std::sqrt(cumulants_of_range(n).variance) * ec::d2(n), WithinAbs(d3, 5e-5));
    // The range of two values, their s and one moving range are all half-normal.
    const double third = 2 - std::numbers::pi / 2;
    CHECK_THAT(cumulants_of_range(2).third, WithinRel(third, 1e-7));
    CHECK_THAT(cumulants_of_s(1, 1).third, WithinRel(third, 1e-12));
    CHECK_THAT(cumulants_of_moving_range({2, 1}).third, WithinRel(third, 1e-12));
    const ec::baseline_shape listed{40, 3, std::vector<std::size_t>(40, 3)};
    CHECK_THAT(cumulants_of_moving_range(listed).third,
               WithinRel(cumulants_of_moving_range({40, 1}).third, 1e-12));
}

TEST_CASE("the ranges and the mean s keep the guarantee without simulation") {
    constexpr std::size_t baselines = 100'000;
    for (const auto& [shape, scale] :
         {std::pair{ec::baseline_shape{10, 1}, ec::scale::moving_range},
          {{5, 2}, ec::scale::range},
          {{3, 80}, ec::scale::range},
          {{8, 5, {5, 4, 5, 5, 3, 5, 5, 1}}, ec::scale::sbar}}) {
        const ec::baseline_law law = ec::baseline_law_of(shape, {.scale = scale});
        CAPTURE(shape.subgroups);
        REQUIRE(!law.is_simulated());
        const ec::baseline_law truth = plainly_simulated(shape, {.scale = scale}, baselines);
        for (const double risk : {0.1, 0.5})
            CHECK_THAT(coverage_under(truth, law, risk),
                       agrees_with({1 - risk, std::sqrt(risk * (1 - risk) / baselines)}));
    }
}

TEST_CASE("a law is still simulated where a fitted one would be poor, or if that is asked for") {
    CHECK(ec::baseline_law_of({9, 1}).is_simulated());
    CHECK(ec::baseline_law_of({2, 8, {2, 8}}, {.scale = ec::scale::sbar}).is_simulated());
    CHECK(ec::baseline_law_of({50, 1}, {}, {.replications = 3000}).draws().size() == 3000);
    CHECK(!ec::baseline_law_of({50, 1}, {}, {.seed = 9}).is_simulated());
}

TEST_CASE("the moving range has a mean CARL where its tail is light, and a plan") {
    const ec::carl_distribution simulated =
        ec::carl({0.2, 2.9}, plainly_simulated({100, 1}, {}, 50'000));
    CHECK_THAT(mean(ec::carl({0.2, 2.9}, ec::baseline_law_of({100, 1}))),
               agrees_with({mean(simulated), mean_error(simulated)}));
    CHECK_ERROR("cannot be found reliably", mean(ec::carl({0.2, 3}, ec::baseline_law_of({20, 1}))));

    const ec::chart wide{0.2, 3.3};
    const std::size_t enough = ec::smallest_baseline(wide, {}, 1).value();
    CHECK(ec::design({}, ec::guaranteed{}, ec::baseline_law_of({enough, 1})).chart.limit <= 3.3);
    CHECK(ec::design({}, ec::guaranteed{}, ec::baseline_law_of({enough - 1, 1})).chart.limit > 3.3);
}

TEST_CASE("recombined errors have the law of independent ones, and no more noise") {
    const ec::baseline_shape shape{12, 4};
    const ec::estimator choice{.location = ec::location::median, .scale = ec::scale::range};
    const ec::baseline_law truth = plainly_simulated(shape, choice, 200'000);
    const ec::design_result plain = ec::design({}, ec::guaranteed{}, truth);
    ec::detail::tally limits;
    ec::detail::tally stated;
    for (std::uint64_t seed = 1; seed <= 25; ++seed) {
        const auto found =
            ec::design({}, ec::guaranteed{}, ec::baseline_law_of(shape, choice, {40'000, seed}));
        limits.add(found.chart.limit);
        stated.add(found.limit_error);
    }
    CHECK_THAT(limits.mean, agrees_with({plain.chart.limit,
                                         std::hypot(plain.limit_error, limits.standard_error())}));
    CHECK(limits.sd() < 1.3 * stated.mean);  // the sd of 25 limits is itself good to 14%
}

TEST_CASE("the biweight of an endless baseline is that of very long simulated ones") {
    random_source random;
    for (const std::vector<std::size_t>& mix :
         {std::vector<std::size_t>{1}, {2}, {3}, {4}, {5}, {6}, {12}, {41}, {1, 2, 7, 7}}) {
        ec::baseline_shape shape{0, mix.back()};
        for (std::size_t values = 0; values < 30'000; values += shape.sizes.back())
            shape.sizes.push_back(mix[shape.subgroups++ % mix.size()]);
        ec::detail::baseline_source source(shape, random.engine);
        ec::detail::biweight biweight;
        ec::detail::tally ratios;
        while (ratios.count < 60) {
            const ec::subgroups& data = source.next();
            ratios.add(biweight(data) / (shape.size == 1 ? ec::detail::overall(data).sd()
                                                         : ec::detail::pooled_sd(data)));
        }
        CAPTURE(mix);
        CHECK_THAT(ec::detail::biweight_limit(shape),
                   agrees_with({ratios.mean, ratios.standard_error()}));
    }
}

TEST_CASE("the biweight's guarantee is as precise for a million values as for a few") {
    const auto found = ec::design(
        {}, ec::guaranteed{}, ec::baseline_law_of({200'000, 5}, {.scale = ec::scale::biweight}));
    CHECK(found.criterion_error < 0.001);
    // The allowance over the textbook's L grows as the root of the variance of sigma's estimate.
    const double textbook = ec::design({}, ec::known{}).chart.limit;
    const double pooled =
        ec::design({}, ec::guaranteed{}, ec::pooled_baseline{200'000, 5}).chart.limit;
    const auto shorter = plainly_simulated({300, 5}, {.scale = ec::scale::biweight}, 10'000);
    ec::detail::tally ratios;
    for (const auto& error : shorter.draws()) ratios.add(error.sigma_ratio);
    CHECK_THAT((found.chart.limit - textbook) / (pooled - textbook),
               WithinRel(ratios.sd() * std::sqrt(2 * 1200), 0.03));
}
