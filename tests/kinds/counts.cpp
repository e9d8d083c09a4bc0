#include "coverage.hpp"
#include "support.hpp"

#include <ewmachart/ewmachart.hpp>
#include <ewmachart/kinds/counts/detail/solver.hpp>
#include <ewmachart/phase1/detail/scales.hpp>

#include <boost/math/special_functions/beta.hpp>

namespace {

ec::subgroups periods_of(const coverage::counting& process, std::size_t count,
                         std::uint64_t seed = 1) {
    ec::random_engine random(seed);
    return coverage::series{.counts = process}.baseline(count, random);
}

const ec::counted& counts_in(const ec::control_chart& fitted) {
    return std::get<ec::counted>(fitted.model.kind);
}

/// A chart of counts whose shifts are in the rate's own unit.
ec::control_chart chart_of(const ec::chart& c, const ec::counted& kind) {
    return {c, {kind.rate, 1}, {{kind.rate, 1}, kind}};
}

ec::control_chart textbook_for(double rate, const ec::chart& c = {}) {
    return ec::design(ec::recipe{ec::counts{.rate = rate}, {.mean = c, .watched = ec::watch::mean}},
                      {});
}

}  // namespace

// pois.ewma.arl(lambda, lower, upper, mean, mean, actual, N = 1001) in spc 0.6.7.
TEST_CASE("Poisson ARLs are spc's") {
    for (const auto& [lambda, lower, upper, usual, actual, arl] :
         {std::array{0.2, 3.0, 3.0, 4.0, 4.0, 501.58562},
          {0.1, 2.5, 2.9, 0.5, 0.5, 448.77092},
          {0.27, 3.319, 3.319, 20, 24, 17.75856},
          {0.05, 2.4, 2.6, 1, 1, 389.26144}})
        CHECK_THAT(
            mean(ec::run_length(chart_of({lambda, upper}, {.rate = usual, .lower_limit = lower}),
                                {actual - usual})),
            WithinRel(arl, 1e-3));
}

TEST_CASE("a chart of rates plots the ratio of two EWMAs, within the rates that are possible") {
    const ec::counted kind{ec::denominator::trials, 0.1, {20}};
    ec::raw_monitor monitor = ec::monitor_for(chart_of({0.5, 3, ec::limit_shape::varying}, kind));
    const ec::point first = monitor.update({3, 10});
    CHECK_THAT(first.ewma, WithinRel((2.0 + 3) / (20 + 10), 1e-12));
    CHECK_THAT(first.upper, WithinRel(0.1 + 3 * std::sqrt(0.25 * 0.09 * 10) / 15, 1e-12));
    CHECK(monitor.update({0, 0}) ==
          ec::raw_point{{2, 0, 0.1, first.ewma, first.lower, first.upper, false}});
    const ec::raw_point next = monitor.update({20, 30, 10, 10});  // two rows
    CHECK_THAT(next.ewma, WithinRel((2.5 + 30) / (15 + 40), 1e-12));
    CHECK(next.mean_change.value().level == 0.75);

    const ec::point wide = ec::monitor_for(chart_of({1, 9}, kind)).update({1, 2});
    CHECK((wide.lower == 0 && wide.upper == 1));
    CHECK_ERROR("count = -1", monitor.update({-1, 5}));
    CHECK_ERROR("count = 1.5", monitor.update({1.5, 5}));
    CHECK_ERROR("not be above its number of trials", monitor.update({6, 5}));
    CHECK(monitor.count() == 3);
}

TEST_CASE("with varying denominators the ARL is the monitor's") {
    using enum ec::denominator;
    for (const auto& [process, form] :
         {std::pair{coverage::counting{exposure, 0.003, 1000, 10}, ec::chart{}},
          {{trials, 0.9, 60, 10}, {0.1, 3, ec::limit_shape::varying}},
          {{exposure, 0.5, 1, 10}, {.sides = ec::sidedness::lower}}}) {
        const auto fitted = ec::fit(periods_of(process, 3000),
                                    ec::counts{process.per, process.rate}, form, ec::known{50});
        ec::raw_monitor monitor = ec::monitor_for(fitted, ec::after_signal::restart);
        coverage::series stream{.counts = process};
        ec::random_engine random(2);
        double found = 0;
        for (int t = 0; t < 500'000; ++t)
            found += monitor.update(stream.next(random)).signal ? 1 : 0;
        CHECK_THAT(500'000 / found, WithinRel(50, 0.04));  // four standard errors
    }
}

TEST_CASE("extra variance that grows with the denominator is found, and its ARL is the monitor's") {
    using enum ec::denominator;
    const coverage::counting one_effect{exposure, 100, 1, 10, 4};
    const coverage::counting clusters{exposure, 100, 1, 10, 4, false};
    CHECK(ec::detail::count_baseline(periods_of(one_effect, 3000), exposure).growth() > 0.85);
    CHECK(ec::detail::count_baseline(periods_of(clusters, 3000), exposure).growth() < 0.15);

    const auto fitted = ec::fit(periods_of(one_effect, 20'000), ec::counts{exposure}, {},
                                ec::known{200}, {{.model = ec::variation::batch}});
    ec::raw_monitor monitor = ec::monitor_for(fitted, ec::after_signal::restart);
    coverage::series stream{.counts = one_effect};
    ec::random_engine random(2);
    double found = 0;
    for (int t = 0; t < 1'000'000; ++t) found += monitor.update(stream.next(random)).signal ? 1 : 0;
    // The variance is n (1 + 3n) times the rate, and the mean of n squared is 0.55 log(10) / 0.9.
    const double inflation = 1 + 3 * 0.55 * std::log(10) / 0.9;
    const ec::detail::count_problem problem{fitted.chart, counts_in(fitted)};
    // Four standard errors. Without the growth it would be a tenth shorter.
    CHECK_THAT(1'000'000 / found,
               WithinRel(ec::detail::count_arl(problem, {100, inflation, 1}), 0.06));
}

TEST_CASE("guaranteed limits give the ARL at both ends of Jeffreys's interval") {
    const auto fitted = ec::fit(periods_of({ec::denominator::trials, 0.1, 50}, 20),
                                ec::counts{ec::denominator::trials});
    const double events = counts_in(fitted).rate * 1000;
    for (const double share : {0.05, 0.95}) {
        const double rate = boost::math::ibeta_inv(events + 0.5, 1000.5 - events, share);
        CHECK_THAT(
            mean(ec::run_length(fitted, {(rate - fitted.process.mean) / fitted.process.sigma})),
            WithinAbs(374, 5));
    }
    CHECK(counts_in(fitted).lower_limit < fitted.chart.limit);
}

TEST_CASE("large counts get the normal chart's limits") {
    const auto known = textbook_for(1e10);
    CHECK_THAT(known.chart.limit, WithinRel(ec::design({}, ec::known{}).chart.limit, 3e-3));
    const auto laney = ec::fit(periods_of({ec::denominator::none, 1e7, 1, 1, 9}, 50), ec::counts{},
                               {}, {}, {{.model = ec::variation::batch}});
    CHECK_THAT(
        laney.chart.limit,
        WithinRel(ec::design({}, ec::guaranteed{}, ec::batch_baseline{50}).chart.limit, 0.01));
}

TEST_CASE("baselines of counts are checked") {
    const auto main_concern = [](const ec::subgroups& data) {
        const auto warnings = ec::fit(data, ec::counts{}, {}, ec::given_limit{}).warnings;
        return warnings.empty() ? ec::concern::other : warnings[0].kind;
    };
    CHECK(main_concern(periods_of({ec::denominator::none, 20, 1, 1, 3}, 30)) ==
          ec::concern::between_subgroup_variation);
    CHECK(main_concern(periods_of({ec::denominator::none, 0.5}, 20)) ==
          ec::concern::short_baseline);
    int warned = 0;
    for (std::uint64_t seed = 0; seed < 500; ++seed)
        warned += main_concern(periods_of({ec::denominator::none, seed % 2 == 0 ? 1.0 : 30}, 60,
                                          seed)) != ec::concern::other
                      ? 1
                      : 0;
    CHECK(warned <= 25);
    CHECK_ERROR("no exposure",
                ec::fit(ec::subgroups{{5, 5}, {7, 0}}, ec::counts{ec::denominator::exposure}));
    CHECK_ERROR("too small for such a limit", textbook_for(1, {1, 3, {}, ec::sidedness::lower}));
}

TEST_CASE("a baseline with no events, or nothing else, gets a chart that keeps its guarantee") {
    // At a higher rate than this, fewer than one baseline of 30 periods in ten has no events.
    const double highest = std::log(10.0) / 30;
    const auto none = ec::fit(std::vector<int>(30), ec::counts{});
    ec::raw_monitor monitor = ec::monitor_for(none, ec::after_signal::restart);
    ec::random_engine random(1);
    coverage::series process{.counts = coverage::counting{ec::denominator::none, highest}};
    CHECK(coverage::reaches(330, [&] { return monitor.update(process.next(random)).signal; }));
    CHECK(ec::monitor_for(none).update(5).signal);

    ec::raw_monitor perfect = ec::monitor_for(
        ec::fit(std::vector(30, std::vector{100.0, 100.0}), ec::counts{ec::denominator::trials}));
    CHECK_FALSE(perfect.update({100, 100}).signal);
    CHECK(perfect.update({90, 100}).signal);
}

TEST_CASE("very rare events get a limit whose ARL is the one asked for") {
    const double rate = GENERATE(0.01, 0.05);
    const auto fitted = ec::fit(std::vector<int>(30), ec::counts{.rate = rate});
    ec::raw_monitor monitor = ec::monitor_for(fitted, ec::after_signal::restart);
    ec::random_engine random(1);
    coverage::series process{.counts = coverage::counting{ec::denominator::none, rate}};
    constexpr int periods = 1'000'000;
    double signals = 0;
    for (int t = 0; t < periods; ++t)
        signals += monitor.update(process.next(random)).signal ? 1 : 0;
    CHECK_THAT(periods / signals, WithinRel(mean(ec::run_length(fitted)), 0.08));
    CHECK_THAT(periods / signals, WithinRel(370, 0.25));
}

TEST_CASE("by default, counts that vary between periods get the chart that allows for it") {
    const ec::subgroups data = periods_of({ec::denominator::none, 20, 1, 1, 3}, 30);
    const auto fitted = ec::fit(data, ec::counts{});
    CHECK(fitted.chart ==
          ec::fit(data, ec::counts{}, {}, {}, {{.model = ec::variation::batch}}).chart);
    CHECK(ec::main_doubt(fitted.warnings) == nullptr);
    CHECK(ec::main_doubt(ec::fit(data, ec::counts{.adapts = false}).warnings) != nullptr);
}

TEST_CASE("a fine gauge's guarantee is that of measurements") {
    std::vector<double> limits;
    for (int j = -12; j <= 12; ++j) limits.push_back(j / 4.0);
    const auto fitted = ec::design(ec::recipe{ec::gauged{limits}}, {.size = 5, .subgroups = 40});
    const auto measured = ec::baseline_law_of({40, 5}, {.scale = ec::scale::sd});
    CHECK_THAT(fitted.chart.limit,
               WithinRel(ec::design({}, ec::guaranteed{}, measured).chart.limit, 0.015));
    CHECK_THAT(quantile(ec::carl(fitted), 0.1), WithinRel(370, 0.06));
}

TEST_CASE("means with no s give sigma from their scaled moving ranges") {
    ec::subgroups means;
    for (const auto& [mean, size] : {std::pair{10.0, 4}, {11, 4}, {9, 12}})
        means.add_summary(mean, 0, size);
    const auto fitted =
        ec::fit(means, {}, ec::given_limit{}, {.estimator = {.scale = ec::scale::moving_means}});
    CHECK_THAT(fitted.process.mean, WithinRel(9.6, 1e-12));
    CHECK_THAT(fitted.process.sigma, WithinRel((std::sqrt(2.0) + 2 * std::sqrt(3.0)) / 2 *
                                                   std::sqrt(std::numbers::pi / 2),
                                               1e-12));

    const ec::baseline_shape shape{
        20, 2, {1, 4, 2, 2, 1, 3, 4, 1, 1, 2, 1, 4, 2, 2, 1, 3, 4, 1, 1, 2}};
    const auto c = ec::design({}, ec::guaranteed{},
                              ec::baseline_law_of(shape, {.scale = ec::scale::moving_means}))
                       .chart;
    const auto simulated = ec::baseline_law_of(shape, [](const ec::subgroups& data) {
        return ec::detail::classical_engine(ec::scale::moving_means)(data);
    });
    CHECK_THAT(cdf(ec::carl(c, simulated), 370), WithinAbs(0.098, 0.004));
}

// The ranges are the manual's, and three standard errors of these few baselines.
TEST_CASE("coverage: counts and gauges", "[long]") {
    const auto rare = [](const ec::subgroups& data) { return ec::fit(data, ec::counts{}); };
    CHECK(coverage::measure({.counts = {{ec::denominator::none, 0.3}}}, 120, rare, 120).share() >
          0.87 - 3 * 0.025);
    const auto gauged = [](const ec::subgroups& data) {
        return ec::fit(data, ec::gauged{{-0.5, 0.5, 1.5}}, {}, ec::guaranteed{},
                       {.simulation = {2048}});
    };
    CHECK(coverage::measure({}, 100, gauged, 100).share() > 0.87 - 3 * 0.03);
}

TEST_CASE("rows of events and denominators are not taken for two counts each") {
    CHECK_ERROR("per = denominator::none",
                ec::fit(ec::subgroups{{3, 410}, {7, 655}, {5, 380}}, ec::counts{}));
    CHECK_ERROR("per = denominator::none",
                ec::fit(ec::subgroups{{3, 4.5}, {7, 6}, {5, 3}}, ec::counts{}));
    const ec::subgroups shifts{{13, 14}, {7, 12}, {15, 9}, {10, 16}};
    CHECK(ec::fit(shifts, ec::counts{}, {}, ec::given_limit{}).process.mean == 12);
}
