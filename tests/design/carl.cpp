#include "support.hpp"

#include <ewmachart/design/detail/exact_carl.hpp>
#include <ewmachart/design/detail/sampled_carl.hpp>
#include <ewmachart/design/detail/simulated_law.hpp>
#include <ewmachart/ewmachart.hpp>
#include <ewmachart/phase1/detail/scales.hpp>

#include <algorithm>

TEST_CASE("the exact CARL distribution agrees with draws, for every chart shape") {
    const std::vector<std::pair<ec::chart, ec::normal_shift>> cases{
        {{0.1, 2.7}, {}},
        {{0.3, 2.5, ec::limit_shape::varying}, {0.5, 1.2}},
        {{.limit = 2.3, .sides = ec::sidedness::upper}, {}},
        {{.limit = 2.3, .sides = ec::sidedness::lower, .start = -0.5}, {-1}},
        {{.lambda = 0.02, .limit = 2, .start = 0.5}, {-0.2}}};
    for (const auto& [chart, shift] : cases) {
        CAPTURE(chart.lambda, chart.limit, shift.mean);
        const ec::baseline_law law = chart.start == 0 ? ec::baseline_law(ec::pooled_baseline{60, 4})
                                                      : ec::batch_baseline{80};
        const auto carl = ec::carl(chart, law, shift);
        const auto draws = ec::sample_carl(chart, law, shift, {100'000});
        for (const double p : {0.05, 0.5, 0.99}) {
            const double x = quantile(carl, p);
            CHECK_THAT(cdf(carl, x), WithinAbs(p, 2e-6));
            const auto below =
                std::count_if(draws.begin(), draws.end(), [x](double d) { return d <= x; });
            CHECK_THAT(static_cast<double>(below) / 1e5,
                       WithinAbs(p, 4 * std::sqrt(p * (1 - p) / 1e5)));
        }
        CHECK_THAT(mean(carl), agrees_with(ec::detail::sample_mean(draws)));
    }
}

TEST_CASE("a one-sided CARL below 2 is counted, though its critical limit is zero at the centre") {
    const ec::chart chart{.lambda = 0.7, .limit = 1.3, .sides = ec::sidedness::upper};
    const auto draws = ec::sample_carl(chart, ec::batch_baseline{3}, {}, {100'000});
    const auto below = std::count_if(draws.begin(), draws.end(), [](double d) { return d <= 1.9; });
    const double share = static_cast<double>(below) / 1e5;
    CHECK_THAT(cdf(ec::carl(chart, ec::batch_baseline{3}), 1.9),
               WithinAbs(share, 4 * std::sqrt(share / 1e5)));
}

TEST_CASE("drawn CARLs equal a solve for each, on any number of threads") {
    const ec::pooled_baseline law{20, 3};
    const auto draws =
        ec::sample_carl({0.1, 2.8}, law, {0.2}, {.replications = 20'000, .seed = 5, .threads = 1});
    CHECK(draws == ec::sample_carl({0.1, 2.8}, law, {0.2},
                                   {.replications = 20'000, .seed = 5, .threads = 3}));
    CHECK(draws != ec::sample_carl({0.1, 2.8}, law, {0.2}, {.replications = 20'000, .seed = 6}));
    const auto errors = ec::detail::sample_errors(law, {.replications = 20'000, .seed = 5});
    for (std::size_t i = 0; i < draws.size(); i += 97)
        REQUIRE_THAT(draws[i], WithinRel(ec::conditional_arl({0.1, 2.8}, errors[i], {0.2}), 1e-6));
}

TEST_CASE("with an endless baseline CARL is the ARL") {
    const auto carl = ec::carl({0.1, 2.7}, ec::pooled_baseline{1'000'000'000, 5}, {1});
    const double arl = mean(ec::run_length({0.1, 2.7}, {1}));
    CHECK_THAT(median(carl), WithinRel(arl, 1e-6));
    CHECK_THAT(mean(carl), WithinRel(arl, 2e-6));

    CHECK(cdf(carl, 1) == 0);
    CHECK(cdf(complement(carl, 2 * arl)) == 0);
}

TEST_CASE("E[CARL] is infinite exactly where it diverges") {
    const auto mean_at = [](double limit) {
        return mean(ec::carl({0.5, limit}, ec::pooled_baseline{3, 4}));
    };
    CHECK(std::isinf(mean_at(3)));
    // Just short of it, E[CARL] grows as (1 - L^2 / df)^(-df / 2).
    CHECK_THAT(mean_at(3 * std::sqrt(1 - 0.01)) / mean_at(3 * std::sqrt(1 - 0.02)),
               WithinRel(std::pow(2.0, 4.5), 0.03));
    // One-sided with lambda 1, it diverges from L^2 = df (1 - 1 / m).
    const auto one_sided = [](double limit) {
        return mean(ec::carl({.lambda = 1, .limit = limit, .sides = ec::sidedness::upper},
                             ec::pooled_baseline{4, 4}));
    };
    CHECK(std::isinf(one_sided(3.001)));
    CHECK(std::isfinite(one_sided(2.8)));
}

TEST_CASE("a simulated law matches the exact one and states its errors") {
    const auto pooled = [](const ec::subgroups& data) {
        return ec::process{ec::detail::overall(data).mean, ec::detail::pooled_sd(data)};
    };
    const ec::baseline_shape shape{
        .subgroups = 20, .size = 3, .sizes = {2, 9, 4, 4, 1, 7, 5, 5, 5, 3,
                                              2, 9, 4, 4, 1, 7, 5, 5, 5, 3}};
    const auto exact = ec::carl({0.2, 2.5}, ec::baseline_law_of(shape));
    const auto simulated = ec::carl({0.2, 2.5}, ec::baseline_law_of(shape, pooled));
    CHECK(mean_error(exact) == 0);
    CHECK_THAT(mean(exact), agrees_with({mean(simulated), mean_error(simulated)}));
    CHECK_THAT(cdf(exact, 100), agrees_with({cdf(simulated, 100), cdf_error(simulated, 100)}));
    CHECK_THAT(quantile(exact, 0.1),
               agrees_with({quantile(simulated, 0.1), quantile_error(simulated, 0.1)}));
    CHECK_ERROR("raise the replications", quantile(simulated, 1e-6));
    CHECK_ERROR("cannot be found reliably",
                mean(ec::carl({0.2, 3}, ec::baseline_law_of({10, 1}, {}, {20'000}))));
}
