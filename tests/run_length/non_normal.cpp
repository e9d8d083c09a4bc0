#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/distributions/uniform.hpp>
#include <boost/random/binomial_distribution.hpp>
#include <boost/random/exponential_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <boost/random/student_t_distribution.hpp>

namespace {

using value_source = std::function<double(ec::random_engine&)>;

void check_by_simulation(const ec::run_length_distribution& length, const ec::monitor& monitor,
                         const value_source& draw) {
    const auto simulated = ec::simulate_run_length(monitor, draw, {60'000});
    CHECK_THAT(mean(length), agrees_with(simulated.arl));
    CHECK_THAT(standard_deviation(length), agrees_with(simulated.sdrl));
    CHECK(error_estimate(length) <= 1e-3 * mean(length));
}

value_source mean_scores(const ec::gauge& gauge, double mean, std::size_t size) {
    return [=](ec::random_engine& engine) {
        double sum = 0;
        for (std::size_t i = 0; i < size; ++i)
            sum += gauge.score_of(boost::random::normal_distribution<double>(mean)(engine));
        return sum / static_cast<double>(size);
    };
}

}  // namespace

TEST_CASE("continuous laws agree with simulation") {
    const ec::chart chart{0.2, 2.4};
    check_by_simulation(ec::run_length(chart, boost::math::students_t(5)),
                        ec::monitor(chart, {0, std::sqrt(5.0 / 3)}),
                        boost::random::student_t_distribution<double>(5));
    for (const auto sides : {ec::sidedness::two, ec::sidedness::upper, ec::sidedness::lower}) {
        const ec::chart skewed{0.2, 1.8, ec::limit_shape::varying, sides};
        check_by_simulation(
            ec::run_length(skewed,
                           ec::continuous_law(boost::math::exponential(2)).shifted({-0.2, 1.2})),
            ec::monitor(skewed, {0.5, 0.5}), [](ec::random_engine& engine) {
                return 0.4 +
                       1.2 * (boost::random::exponential_distribution<double>(2)(engine) - 0.5);
            });
    }
}

TEST_CASE("a user's own cdf gives the normal's run length within the error estimate") {
    const ec::continuous_law own([](double x) { return upper_tail((7 - x) / 2); }, 7, 2);
    for (const double shift : {0.0, 1.0}) {
        const auto length = ec::run_length({0.1, 2.8}, own.shifted({shift}));
        const auto exact = ec::run_length({0.1, 2.8}, {shift});
        CHECK_THAT(mean(length), WithinAbs(mean(exact), error_estimate(length)));
        CHECK_THAT(steady_state_arl(length), WithinRel(steady_state_arl(exact), 2e-4));
    }
    CHECK_ERROR("must be in [0, 1]",
                ec::run_length({}, ec::continuous_law([](double x) { return x; }, 0, 1)));
    CHECK_ERROR("must not be negative", ec::run_length({}, ec::continuous_law(upper_tail, 0, 1)));
}

TEST_CASE("limits that cannot be reached give an infinite ARL") {
    CHECK(std::isinf(
        mean(ec::run_length({0.5, 3.1}, ec::continuous_law(boost::math::uniform(0, 1))))));
    const auto stuck = ec::run_length(
        {0.5, 3}, ec::mean_score_law(ec::gauge({0.0}, {0, 1}), ec::normal_law(0, 1), 1));
    CHECK(std::isinf(mean(stuck)));
    CHECK(std::isinf(standard_deviation(stuck)));
    CHECK(std::isinf(median(stuck)));
    CHECK(cdf(stuck, 1e9) == 0);
}

TEST_CASE("gauged data agree with simulation") {
    const auto unit = ec::normal_law(0, 1);
    const std::vector<double> lopsided{-0.4, 0.5, 1.7};
    const std::vector<ec::gauge> gauges{
        ec::gauge(lopsided), {lopsided, ec::unbiased_scores(lopsided, unit)}, {{1.0}, {0, 1}}};
    int i = 0;
    for (const auto& gauge : gauges) {
        for (const std::size_t size : {1U, 4U}) {
            for (const double shift : {0.0, 1.0}) {
                const ec::chart chart{
                    i % 4 < 2 ? 0.1 : 0.3, 2.03, static_cast<ec::limit_shape>(i / 3 % 2),
                    i % 3 == 0 ? ec::sidedness::upper : ec::sidedness::two, i % 5 == 0 ? 0.3 : 0};
                CAPTURE(i++, size, shift);
                check_by_simulation(
                    ec::run_length(chart, ec::mean_score_law(gauge, unit, size, {shift})),
                    ec::monitor(chart, ec::score_process(gauge, unit, size)),
                    mean_scores(gauge, shift / std::sqrt(static_cast<double>(size)), size));
            }
        }
    }
}

TEST_CASE("a held pass/fail chart does not settle while its paths are still in flight") {
    const ec::gauge gauge({1.0}, {0, 1});
    const ec::chart chart{.lambda = 0.1, .limit = 3, .sides = ec::sidedness::upper};
    check_by_simulation(ec::run_length(chart, ec::mean_score_law(gauge, ec::normal_law(0, 1), 1)),
                        ec::monitor(chart, ec::score_process(gauge, ec::normal_law(0, 1), 1)),
                        mean_scores(gauge, 0, 1));
}

TEST_CASE("counts agree with simulation and with closed forms") {
    using boost::math::binomial;
    using boost::math::poisson;
    STATIC_REQUIRE(!std::convertible_to<poisson, ec::continuous_law>);
    const ec::chart lower{.limit = 2.5, .sides = ec::sidedness::lower};
    check_by_simulation(ec::run_length(lower, ec::count_law(poisson(4), poisson(3))),
                        ec::monitor(lower, {4, 2}), boost::random::poisson_distribution<int>(3));
    const ec::chart two{0.1, 2.2};
    check_by_simulation(ec::run_length(two, ec::count_law(binomial(50, 0.02))),
                        ec::monitor(two, {1, std::sqrt(0.98)}),
                        boost::random::binomial_distribution<int>(50, 0.02));
    // A count of 10 is on the limit, which is no signal.
    CHECK_THAT(mean(ec::run_length({1, 3}, ec::count_law(poisson(4)))),
               WithinRel(1 / cdf(complement(poisson(4), 10)), 1e-12));
}

TEST_CASE("a fine gauge has the normal's whole distribution") {
    std::vector<double> limits;
    for (int j = -120; j <= 120; ++j) limits.push_back(j / 20.0);
    const auto gauged = ec::run_length(
        {0.1, 2.7}, ec::mean_score_law(ec::gauge(limits), ec::normal_law(0, 1), 1, {0.5}));
    const auto measured = ec::run_length({0.1, 2.7}, {0.5});
    CHECK_THAT(steady_state_arl(gauged), WithinRel(steady_state_arl(measured), 1e-3));
    CHECK_THAT(cdf(gauged, 20), WithinRel(cdf(measured, 20), 2e-3));
    CHECK(quantile(gauged, 0.9) == quantile(measured, 0.9));
}

TEST_CASE("Steiner's six chains give the independent run of them") {
    const auto law = ec::mean_score_law(ec::gauge({-2, -1, 0, 1, 2}), ec::normal_law(0, 1), 1);
    const auto length = ec::run_length({0.25, 2.991}, law, ec::averaged_rounding{});
    CHECK_THAT(mean(length), WithinAbs(511.5, 0.05));
    CHECK_THAT(standard_deviation(length), WithinRel(mean(length), 0.02));
    CHECK_THAT(cdf(length, median(length)), WithinAbs(0.501, 0.001));
}

TEST_CASE("two-sided CUSUMs agree with simulation, on and off a lattice") {
    const ec::gauge gauge({-1.0, 0.0, 1.0});
    const auto law = ec::mean_score_law(gauge, ec::normal_law(0, 1), 1, {0.25}).centred_on(0, 1);
    const auto check = [](const ec::cusum& c, const ec::cusum_performance& found,
                          const value_source& draw) {
        ec::random_engine engine(3);
        ec::detail::tally lengths;
        for (int run = 0; run < 100'000; ++run) {
            double steps = 0;
            for (double up = 0, down = 0; up < c.h && down < c.h; ++steps) {
                const double x = draw(engine);
                up = std::max(0.0, up + x - c.k);
                down = std::max(0.0, down - x - c.k);
            }
            lengths.add(steps);
        }
        CHECK_THAT(found.arl, WithinAbs(lengths.mean, 4 * lengths.standard_error()));
        // For a nearly geometric law, s has sqrt(2) times the mean's standard error.
        CHECK_THAT(found.sdrl,
                   WithinAbs(lengths.sd(), 4 * std::sqrt(2.0) * lengths.standard_error()));
    };
    for (const ec::cusum c : {ec::cusum{0.25, 3}, ec::cusum{0.5, 3}, ec::cusum{0.31415926, 3.1}})
        check(c, ec::cusum_run_length(c, law), mean_scores(gauge, 0.25, 1));
    check({0.5, 3}, ec::cusum_run_length({0.5, 3}, {0.25}),
          boost::random::normal_distribution<double>(0.25));
}

TEST_CASE("a sample too large to convolve has nearly the ARL of the largest that is not") {
    const ec::gauge pins({-0.5, 1.5}, {-1, 0.3, 2.9});
    const auto arl = [&](std::size_t size) {
        return mean(ec::run_length({.lambda = 0.1, .limit = 2.7, .sides = ec::sidedness::upper},
                                   ec::mean_score_law(pins, ec::normal_law(0, 1), size)));
    };
    CHECK(std::abs(arl(1001) / arl(1000) - 1) < 0.003);
    CHECK_ERROR("far from normal",
                ec::mean_score_law(ec::gauge({3.0}, {0, 1}), ec::normal_law(0, 1), 2000));
}
