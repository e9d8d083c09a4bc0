#include "support.hpp"

#include <ewmachart/ewmachart.hpp>
#include <ewmachart/io/chart_file.hpp>

#include <algorithm>
#include <cmath>
#include <random>
#include <sstream>
#include <string>
#include <variant>
#include <vector>

TEST_CASE("the run length of a fitted chart of any kind is that of its monitor") {
    random_source random;
    const auto rows = random.rows(80, 3);
    // A gauge's and a rank chart's laws are those of their baselines, so the monitors get those
    // too.
    const auto fitted =
        GENERATE_COPY(ec::fit(rows, ec::normal{}), ec::fit(rows, ec::chart_pair{}),
                      ec::fit(rows, ec::gauged{{-1, 0, 1}}), ec::fit(rows, ec::any_distribution{}),
                      ec::fit(rows, ec::any_distribution{}, ec::chart_pair{}, ec::known{200}));
    const ec::process truth = fitted.model.measured;
    const bool ranks = only_ranks(fitted);
    ec::raw_monitor monitor = ec::monitor_for(fitted, ec::after_signal::restart);
    constexpr int runs = 3000;
    for (int ended = 0; ended < runs;) {
        std::vector<double> subgroup(3, 1.5 * truth.standard_error());
        for (double& value : subgroup)
            value += ranks ? rows[random.engine() % 80][random.engine() % 3]
                           : truth.mean + truth.sigma * random.normal();
        ended += monitor.update(subgroup).signal ? 1 : 0;
    }
    const auto length = ec::run_length(fitted, {.mean = 1.5});
    CHECK_THAT(mean(length), WithinAbs(static_cast<double>(monitor.count()) / runs,
                                       4 * standard_deviation(length) / std::sqrt(runs)));
}

TEST_CASE("the run length of a pair of charts of ranked errors is that of its monitor") {
    random_source random;
    std::vector<double> values(2000);
    double level = 0;
    for (double& value : values) value = level = 0.5 * level + random.normal();
    const ec::chart_pair charts{.watched = GENERATE(ec::watch::both, ec::watch::spread)};
    const auto fitted = ec::fit(values, ec::serial{1, true}, charts, ec::known{50});
    const ec::autoregression& series =
        std::get<ec::score_pipeline>(fitted.model.kind).series.value();
    const double phi = series.coefficients[0];
    const double shift = GENERATE(0.0, 2.0);

    // The process goes on from the baseline's end, with the baseline's own errors.
    constexpr int runs = 4000;
    double total = 0;
    for (int run = 0; run < runs; ++run) {
        ec::raw_monitor monitor = ec::monitor_for(fitted);
        for (double last = values.back() - series.mean;;) {
            const std::size_t i = 1 + random.engine() % (values.size() - 1);
            last = phi * last + values[i] - series.mean - phi * (values[i - 1] - series.mean);
            if (monitor.update(series.mean + last + shift * series.sigma()).signal) break;
        }
        total += static_cast<double>(monitor.count());
    }
    const auto length = ec::run_length(fitted, {.mean = shift});
    CHECK_THAT(mean(length),
               WithinAbs(total / runs, 4 * standard_deviation(length) / std::sqrt(runs)));
}

TEST_CASE("a fitted chart's run length and CARL are those of its parts") {
    random_source random;
    const auto rows = random.rows(60, 4);
    const auto plain = ec::fit(rows, ec::normal{});
    CHECK(mean(ec::run_length(plain, {.mean = 1})) ==
          mean(ec::run_length(plain.chart, ec::normal_shift{1})));
    CHECK_THAT(cdf(complement(ec::carl(plain), 370)), WithinAbs(0.9, 1e-5));
    std::istringstream saved(ec::file_text(plain));
    CHECK_THAT(quantile(ec::carl(ec::load_chart(saved, "saved")), 0.1), WithinRel(370, 1e-4));

    const auto serial = ec::fit(rows, ec::serial{1});
    const ec::autoregression& series =
        std::get<ec::score_pipeline>(serial.model.kind).series.value();
    const double step = series.sigma() / series.error_sigma;
    const ec::changing_law<ec::normal_shift> law{{{step}, {step * (1 - series.coefficients[0])}}};
    CHECK_THAT(mean(ec::run_length(serial, {.mean = 1})),
               WithinRel(mean(ec::run_length(serial.chart, law)), 1e-12));

    const auto counts = ec::fit(std::vector{3, 5, 4, 4, 2, 6, 4, 4}, ec::counts{.adapts = false});
    // The rate is 4, so a shift of one standard error takes it to 6.
    ec::control_chart in_events = counts;
    in_events.process.sigma = 1;
    CHECK(mean(ec::run_length(counts, {.mean = 1})) ==
          mean(ec::run_length(in_events, {.mean = 2})));
    CHECK_ERROR("sd ratio = 2", ec::run_length(counts, {.sd_ratio = 2}));
}

TEST_CASE("whatever fit returns can be monitored, assessed, saved and reported") {
    random_source random;
    const auto rows = random.rows(60, 4);
    const auto use = [](const auto& fitted, const std::vector<double>& subgroup) {
        CHECK(ec::monitor_for(fitted).update(subgroup).index == 1);
        const ec::control_chart assessed = ec::assess(fitted, 0.125);
        const auto& delays = assessed.design.delays;
        const auto own = std::find_if(delays.begin(), delays.end(),
                                      [](const auto& row) { return row.shift == 0.125; });
        REQUIRE(own != delays.end());
        // For a pair of charts of ranks, the delay shown is that of the mean's chart alone.
        const double joint = mean(ec::run_length(fitted, {.mean = 0.125}));
        const bool of_ranks = !std::holds_alternative<ec::normal>(assessed.model.kind);
        CHECK((of_ranks && assessed.watched == ec::watch::both ? own->arl > joint
                                                               : own->arl == joint));
        CHECK(ec::assess(assessed, 0.125).design.delays.size() == delays.size());
        CHECK_ERROR("cannot write", ec::save(fitted, "no/such/chart.json"));
        CHECK_THAT(ec::summary(fitted), mentions("Detection") && !mentions("--"));
    };
    use(ec::fit(rows), rows[0]);
    use(ec::fit(rows, ec::normal{}), rows[0]);
    use(ec::fit(std::vector<float>{1, 3, 2, 5, 4, 2, 3, 1, 4, 3}, ec::normal{}), {2});
    use(ec::fit(rows, ec::instrument{.error_variance = 0.1, .repeats = 2}), rows[0]);
    use(ec::fit(rows, ec::gauged{{-1, 0, 1}}), rows[0]);
    use(ec::fit(rows, ec::serial{.ranked = true}), rows[0]);
    use(ec::fit(rows, ec::any_distribution{}), rows[0]);
    use(ec::fit(random.rows(60, 1), ec::automatic{.spread = false}), {0});
    use(ec::fit(rows, ec::multivariate{}), rows[0]);
    use(ec::fit(rows, ec::chart_pair{}), rows[0]);
    use(ec::fit(std::vector{3, 5, 4, 4, 2, 6, 4, 4}, ec::counts{}), {4});
}

TEST_CASE("a chart's own recipe gives it again") {
    random_source random;
    const auto rows = random.rows(60, 4);
    for (const ec::recipe& how :
         {ec::recipe{},
          {ec::serial{.ranked = true}},
          {ec::automatic{}},
          {ec::multivariate{2}},
          {ec::gauged{{-1, 0, 1}}, {.watched = ec::watch::mean}, ec::known{200}},
          {.charts = {}, .options = {.estimator = {.scale = ec::scale::range}}},
          {.goal = ec::average{}, .options = {.size = 2, .mean = 0.1}}}) {
        const ec::control_chart fitted = ec::fit(rows, how);
        const ec::control_chart again = ec::fit(rows, ec::recipe_of(fitted));
        CHECK(same_chart(ec::monitor_for(again), ec::monitor_for(fitted)));
    }
    CHECK_ERROR("chart of the mean alone", ec::fit(rows, ec::recipe{ec::gauged{{-1, 0, 1}}, {}}));
}

TEST_CASE("a recipe is designed for a process that is given") {
    const ec::recipe shewhart{.charts = {.mean = {.lambda = 1}, .watched = ec::watch::mean}};
    CHECK_THAT(2 * upper_tail(ec::design(shewhart, {.mean = 5, .sigma = 2}).chart.limit),
               WithinRel(1 / 370.0, 1e-8));
    CHECK_THAT(ec::design(shewhart, {.distribution = "exponential"}).chart.limit,
               WithinRel(std::log(370) - 1, 1e-4));
    for (const char* name : {"gamma", "gamma:", "gamma:2x", "beta:1;2", "t:2"})
        CHECK_ERROR(std::string("distribution \"") + name,
                    ec::design(shewhart, {.distribution = name}));
}

TEST_CASE("CARL of any kind agrees with its guarantee, and centres on its delay") {
    random_source random;
    std::vector<double> values(300);
    std::vector<double> events(300);
    ec::random_engine engine(5);
    for (double& value : values) value = random.normal();
    for (double& count : events) count = std::poisson_distribution<int>(4)(engine);
    const ec::chart_pair both;
    const ec::guaranteed goal;
    for (const ec::control_chart& fitted :
         {ec::fit(values, ec::serial{1}), ec::fit(values, ec::serial{1, true}),
          ec::fit(values, ec::any_distribution{}), ec::fit(values, ec::serial{1}, both, goal),
          ec::fit(events, ec::counts{})}) {
        CHECK_THAT(cdf(complement(ec::carl(fitted), 370)), WithinAbs(0.9, 0.03));
        CHECK_THAT(median(ec::carl(fitted, {.mean = 1})),
                   WithinRel(mean(ec::run_length(fitted, {.mean = 1})), 0.05));
    }
    CHECK_ERROR("fitted to a baseline", ec::carl(ec::design(ec::recipe{.goal = ec::known{}}, {})));
}

TEST_CASE("every way to ask for a chart gives the same one") {
    random_source random;
    const auto rows = random.rows(60, 4);
    const ec::guaranteed goal{200};
    const auto same = [](const ec::control_chart& a, const ec::control_chart& b) {
        CHECK(ec::file_text(a) == ec::file_text(b));
    };
    same(ec::fit(rows, goal), ec::fit(rows, ec::recipe{.goal = goal}));
    same(ec::fit(rows, ec::automatic{}, goal), ec::fit(rows, goal));
    same(ec::fit(rows, ec::serial{}, goal), ec::fit(rows, ec::serial{}, {}, goal));
    same(ec::fit(rows, ec::serial{}, goal),
         ec::fit(rows, ec::recipe{.kind = ec::serial{}, .goal = goal}));
    same(ec::fit(rows, ec::normal{}, goal), ec::fit(rows, {}, goal));
    same(ec::fit(rows, ec::normal{}, goal), ec::fit(rows, {}, goal, {.size = 0}));
    same(ec::fit(rows, ec::chart_pair{}, goal),
         ec::fit(rows, ec::normal{}, ec::chart_pair{}, goal, {.size = 0}));
}

TEST_CASE("settings by name make the recipe, and are refused in the front end's words") {
    const ec::wording shouted = [](const ec::remedy& one) {
        return "<" + one.name + ":" + one.value + ">";
    };
    const auto request = [&](const std::map<std::string, std::string>& given) {
        return ec::chart_settings{.words = shouted, .given = given}.request();
    };
    CHECK(std::holds_alternative<ec::automatic>(request({{"lambda", "0.1"}}).kind));
    CHECK(request({{"lambda", "0.1"}}).charts.spread.lambda == 0.1);
    CHECK(std::holds_alternative<ec::normal>(request({{"location", "median"}}).kind));
    CHECK(std::get<ec::serial>(request({{"model", "serial"}, {"order", "3"}}).kind).order == 3);
    CHECK_ERROR("<lambda:> \"x\" must be a finite number", request({{"lambda", "x"}}));
    CHECK_ERROR("<order:> needs <model:serial>", request({{"order", "3"}}));
    CHECK_ERROR("<location:> cannot be combined with <model:serial>",
                request({{"model", "serial"}, {"location", "median"}}));
}
