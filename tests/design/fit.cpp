#include "support.hpp"

#include <ewmachart/ewmachart.hpp>
#include <ewmachart/phase1/detail/engine.hpp>

#include <thread>

namespace {

/// The true in-control ARL of a chart fitted to a process with this mean and standard error.
double true_arl(const ec::chart& chart, const ec::process& fitted, double mean,
                double standard_error) {
    return ec::conditional_arl(
        chart, {(fitted.mean - mean) / standard_error, fitted.standard_error() / standard_error});
}

auto covers(double promise, int baselines) {
    return WithinAbs(promise, 4 * std::sqrt(promise * (1 - promise) / baselines));
}

}  // namespace

TEST_CASE("end to end: the promised share of fitted charts reaches the ARL") {
    constexpr int baselines = 4000;
    random_source random;
    double guaranteed = 0;
    double textbook = 0;
    double batches = 0;
    for (int i = 0; i < baselines; ++i) {
        auto rows = rescaled(random.rows(25, 5), 74, 0.01);
        const auto reaches = [&](const ec::criterion& goal, ec::variation model,
                                 double standard_error) {
            const auto fitted = ec::fit(rows, {}, goal, {.estimator = {.model = model}});
            return true_arl(fitted.chart, fitted.process, 74, standard_error) > 370
                       ? 1.0 / baselines
                       : 0;
        };
        guaranteed += reaches(ec::guaranteed{}, ec::variation::within, 0.01 / std::sqrt(5));
        textbook += reaches(ec::known{}, ec::variation::within, 0.01 / std::sqrt(5));
        for (auto& row : rows) row = rescaled({row}, 0.02 * random.normal(), 1)[0];
        batches += reaches(ec::guaranteed{.risk = 0.25}, ec::variation::batch,
                           std::hypot(0.02, 0.01 / std::sqrt(5)));
    }
    CHECK_THAT(guaranteed, covers(0.9, baselines));
    CHECK_THAT(textbook, covers(0.21, baselines));
    CHECK_THAT(batches, covers(0.75, baselines));
}

TEST_CASE("the guarantee holds for readings from a noisy instrument") {
    constexpr int baselines = 2000;
    const ec::instrument device{.intercept = 1, .slope = 2, .error_variance = 3, .repeats = 2};
    const ec::process shown = ec::measured_process(ec::process{.mean = 5, .size = 3}, device);
    random_source random;
    double covered = 0;
    for (int i = 0; i < baselines; ++i) {
        auto rows = random.rows(20, 3);
        for (auto& row : rows)
            for (double& unit : row)
                unit =
                    1 + 2 * (5 + unit) + std::sqrt(3.0) * (random.normal() + random.normal()) / 2;
        const auto fitted = ec::fit(rows, {0.5});
        covered += true_arl(fitted.chart, fitted.process, shown.mean, shown.standard_error()) > 370
                       ? 1.0 / baselines
                       : 0;
    }
    CHECK_THAT(covered, covers(0.9, baselines));
}

TEST_CASE("fresh baselines confirm the coverage of simulated and fitted laws", "[long]") {
    const auto coverage = [](std::size_t count, std::size_t size, const ec::estimator& wanted) {
        constexpr int baselines = 400'000;  // a standard error of 0.0005
        random_source random;
        const auto fitted =
            ec::fit(random.rows(count, size), {}, ec::guaranteed{}, {.estimator = wanted});
        CHECK(fitted.design.criterion_error <= 0.003 / 4 * 1.001);
        CHECK((fitted.limit_error > 0) == (size > 1));
        ec::estimator choice = wanted;
        choice.scale = fitted.baseline.value().estimator.scale;
        ec::detail::estimator_engine estimate(choice, fitted.baseline.value().constants);
        double covered = 0;
        for (int i = 0; i < baselines; ++i) {
            ec::process found = estimate(ec::subgroups(random.rows(1, count * size)[0], size));
            found.size = size;
            covered +=
                true_arl(fitted.chart, found, 0, 1 / std::sqrt(static_cast<double>(size))) > 370
                    ? 1.0 / baselines
                    : 0;
        }
        return covered;
    };
    CHECK_THAT(coverage(25, 5, {.location = ec::location::screened}), WithinAbs(0.9, 0.003));
    CHECK_THAT(coverage(30, 1, {}), WithinAbs(0.9, 0.003));
}

TEST_CASE("a user's own pooled estimator gets the exact design, short baseline or long") {
    const auto pooled = [](const ec::subgroups& data) {
        return ec::process{ec::detail::overall(data).mean, 1.25 * ec::detail::pooled_sd(data)};
    };
    random_source random;
    for (const std::size_t count : {30U, 5000U}) {
        const auto rows = random.rows(count, 5);
        for (const ec::criterion goal :
             {ec::criterion(ec::guaranteed{}), ec::criterion(ec::average{})}) {
            const auto own =
                ec::fit(rows, {}, goal, pooled, {.simulation = {count < 100 ? 160'000U : 20'000U}});
            CAPTURE(count, goal.index());
            CHECK(own.limit_error < 0.003);
            CHECK_THAT(ec::fit(rows, {}, goal).chart.limit / 1.25,
                       agrees_with({own.chart.limit, own.limit_error}));
        }
    }
}

TEST_CASE("a very long baseline is fitted by simulating a shorter one") {
    random_source random;
    const auto rows = random.rows(50'000, 4);
    const ec::fit_options options{.estimator = {.scale = ec::scale::sbar}, .simulation = {20'000}};
    const auto fitted = ec::fit(rows, {}, ec::guaranteed{}, options);
    // The mean s is nearly as precise as the pooled s, so the allowance over the textbook L is
    // nearly the same.
    const double textbook = ec::design({}, ec::known{}).chart.limit;
    CHECK_THAT(fitted.chart.limit - textbook,
               WithinRel(1.034 * (ec::fit(rows, ec::normal{}).chart.limit - textbook), 0.04));
}

TEST_CASE("every location and scale gets a guarantee, the same on any number of threads") {
    random_source random;
    const auto rows = random.rows(8, 3);
    for (int i = 1; i <= 7; ++i) {
        ec::fit_options options{.estimator = {.location = static_cast<ec::location>(i % 4),
                                              .scale = static_cast<ec::scale>(i),
                                              .screening = {.limit = 2.6}},
                                .simulation = {.replications = 5000, .threads = 1}};
        const double limit = ec::fit(rows, {}, ec::guaranteed{}, options).chart.limit;
        options.simulation.threads = 3;
        CHECK(ec::fit(rows, {}, ec::guaranteed{}, options).chart.limit == limit);
        CHECK(limit > 4);
    }
}

TEST_CASE("fit: sizes, given limits, batches and warnings") {
    random_source random;
    auto rows = random.rows(20, 4);
    rows[3].pop_back();
    CHECK(ec::fit(rows, ec::normal{}).process.size == 4);
    CHECK(ec::fit(rows, {}, ec::guaranteed{}, {.size = 16}).chart.limit >
          ec::fit(rows, ec::normal{}).chart.limit);
    CHECK(ec::fit(rows, {.limit = 2.5}, ec::given_limit{}).chart.limit == 2.5);

    for (auto& row : rows) row = rescaled({row}, 2 * random.normal(), 1)[0];
    const auto batches =
        ec::fit(rows, {}, ec::guaranteed{}, {.estimator = {.model = ec::variation::batch}});
    CHECK_THAT(batches.process.standard_error(),
               WithinRel(ec::estimate(rows, {.model = ec::variation::batch}).sigma, 1e-14));
    CHECK_THAT(batches.process.sigma, WithinRel(ec::estimate(rows).sigma, 1e-14));
    CHECK(batches.warnings.back().kind == ec::concern::unequal_batches);
    CHECK(ec::fit(rows, ec::normal{}).warnings.back().kind ==
          ec::concern::between_subgroup_variation);
}

TEST_CASE("concurrent calls give the results of single ones") {
    const auto shared = ec::run_length({0.07, 2.9}, {0.3});
    const auto work = [&](std::size_t i) {
        const double lambda = 0.011 + 0.01 * static_cast<double>(i);
        return ec::design({lambda}, ec::guaranteed{}, ec::batch_baseline{40}).chart.limit +
               median(shared) + mean(shared);
    };
    std::vector<double> results(6);
    std::vector<std::thread> threads;
    for (std::size_t i = 0; i < results.size(); ++i)
        threads.emplace_back([&, i] { results[i] = work(i); });
    for (auto& thread : threads) thread.join();
    for (std::size_t i = 0; i < results.size(); ++i) CHECK(results[i] == work(i));
}
