#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

#include <boost/math/distributions/exponential.hpp>

#include <algorithm>
#include <map>

TEST_CASE("groups, probabilities and conditional means") {
    const ec::gauge gauge({53, 54, 55});
    CHECK(gauge.scores() == std::vector<double>{52.5, 53.5, 54.5, 55.5});
    CHECK(gauge.group_of(54) == 1);
    CHECK(gauge.group_of(54.001) == 2);
    CHECK(gauge.mean_score({1, 0, 0, 3}) == 54.75);

    CHECK_THAT(ec::group_probabilities({-1, 9}, ec::normal_law(0, 1))[2],
               WithinRel(upper_tail(9), 1e-12));
    CHECK_THAT(ec::conditional_scores({3}, ec::normal_law(3, 2))[1],
               WithinRel(3 + 2 * std::sqrt(2 / std::numbers::pi), 1e-9));
    const boost::math::exponential waiting(0.5);
    CHECK_THAT(ec::group_probabilities({1, 4}, waiting)[2], WithinRel(std::exp(-2.0), 1e-12));
    const auto scores = ec::conditional_scores({1, 4}, waiting);
    CHECK_THAT(scores[2], WithinRel(6.0, 1e-8));  // it has no memory
    CHECK_THAT(ec::bias_of(ec::gauge({1, 4}, scores), waiting).mean, WithinAbs(0, 1e-8));
    CHECK(ec::bias_of(ec::gauge({1, 4}, scores), waiting).variance < 0);
}

TEST_CASE("unbiased scores are the least biased of all ordered scores with the right moments") {
    random_source random;
    const auto unit = ec::normal_law(0, 1);
    for (std::size_t trial = 0; trial < 40; ++trial) {
        std::vector<double> limits{random.uniform(-2.5, 1.5)};
        while (limits.size() <= trial % 5)
            limits.push_back(limits.back() + random.uniform(0.2, 1.2));
        const double shift = random.uniform(0.2, 2);
        CAPTURE(limits, shift);
        const auto loss = [&](const ec::gauge& g) {
            return std::hypot(ec::bias_of(g, unit.shifted({shift})).mean,
                              ec::bias_of(g, unit.shifted({-shift})).mean);
        };
        const ec::gauge best(limits, ec::unbiased_scores(limits, unit, shift));
        CHECK_THAT(ec::bias_of(best, unit).mean, WithinAbs(0, 1e-9));
        CHECK_THAT(ec::bias_of(best, unit).variance, WithinAbs(0, 1e-9));

        double least = HUGE_VAL;
        for (int rival = 0; rival < 2000; ++rival) {
            std::vector<double> scores{0};
            for (std::size_t j = 0; j < limits.size(); ++j)
                scores.push_back(scores.back() + 1e-3 + std::pow(random.uniform(0, 1), 3));
            const ec::process moments = ec::score_process(ec::gauge(limits, scores), unit, 1);
            for (double& score : scores) score = (score - moments.mean) / moments.sigma;
            least = std::min(least, loss({limits, scores}));
        }
        CHECK(loss(best) <= least + 1e-7);
    }
}

TEST_CASE("the law of the mean score equals enumeration") {
    const ec::gauge gauge({-1, 0.5}, {-1.3, 0.1, 1.7});
    const auto p = ec::group_probabilities(gauge.limits(), ec::normal_law(0.25, 1));
    std::map<long, double> enumerated;
    for (std::size_t code = 0; code < 81; ++code) {
        double sum = 0;
        double chance = 1;
        for (const std::size_t power : {1U, 3U, 9U, 27U}) {
            sum += gauge.scores()[code / power % 3];
            chance *= p[code / power % 3];
        }
        enumerated[std::lround(sum * 10)] += chance;
    }
    const auto law = ec::mean_score_law(gauge, ec::normal_law(0, 1), 4, {0.5});
    REQUIRE(law.outcomes().size() == enumerated.size());
    for (const auto& [value, probability] : law.outcomes())
        CHECK_THAT(probability, WithinRel(enumerated[std::lround(value * 40)], 1e-12));

    const auto large = ec::mean_score_law(ec::gauge({-2, -1, 0, 1, 2}), ec::normal_law(0, 1), 25);
    CHECK(large.outcomes().size() == 126);
    CHECK_THAT(large.standard_error(),
               WithinRel(ec::score_process(ec::gauge({-2, -1, 0, 1, 2}), ec::normal_law(0, 1), 25)
                             .standard_error(),
                         1e-12));
}

TEST_CASE("bad gauges are refused") {
    CHECK_ERROR("strictly increasing", ec::gauge({1, 0}));
    CHECK_ERROR("strictly increasing", ec::gauge({0, 1, 1}));
    CHECK_ERROR("no group has a midpoint", ec::midpoint_scores({0}));
    CHECK_ERROR("groups' order", ec::gauge({0}, {1, 0}));
    CHECK_ERROR("the number of counts", ec::gauge({0, 1}).mean_score({1, 2}));
    CHECK_ERROR("count = -1", ec::gauge({0, 1}).mean_score({1, static_cast<std::size_t>(-1), 2}));
    CHECK_ERROR("process's units", ec::score_process(ec::gauge({53, 54}), ec::normal_law(0, 1), 1));
    CHECK_ERROR("sum of the probabilities", ec::discrete_law({{0, 0.5}, {1, 0.4}}));
}
