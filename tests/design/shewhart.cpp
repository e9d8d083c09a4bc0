#include "coverage.hpp"
#include "reference_table.hpp"
#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

#include <cmath>
#include <vector>

TEST_CASE("the joint ARL with a Shewhart limit matches the reference") {
    for (const auto& row : papers::reference_table("shewhart")) {
        INFO(row.describe({"lambda", "limit", "shewhart", "shift"}));
        const ec::chart_pair c = ec::with_shewhart({row["lambda"], row["limit"]}, row["shewhart"]);
        CHECK_THAT(mean(ec::run_length(c, {row["shift"]})), WithinRel(row["arl"], 2e-4));
    }
}

TEST_CASE("where one of the two limits does all the signalling, the run length is that limit's") {
    const ec::normal_shift change{0.4, 1.1};
    for (const auto sides : {ec::sidedness::two, ec::sidedness::upper, ec::sidedness::lower}) {
        const ec::chart c{0.1, 2.7, ec::limit_shape::varying, sides};
        const auto joint = ec::run_length(ec::with_shewhart(c, 12), change);
        const auto alone = ec::run_length(c, change);
        CHECK_THAT(mean(joint), WithinRel(mean(alone), 1e-7));
        CHECK_THAT(steady_state_arl(joint), WithinRel(steady_state_arl(alone), 1e-7));
        // Values within K = 2 keep the statistic within 2 / sqrt(lambda / (2 - lambda)), which is
        // below 9.
        const double beyond = (sides == ec::sidedness::lower ? 0 : upper_tail(1.6 / 1.1)) +
                              (sides == ec::sidedness::upper ? 0 : upper_tail(2.4 / 1.1));
        const auto geometric = ec::run_length(ec::with_shewhart({0.1, 9, {}, sides}, 2), change);
        CHECK_THAT(mean(geometric), WithinRel(1 / beyond, 1e-7));
        CHECK_THAT(cdf(complement(geometric, 5)), WithinRel(std::pow(1 - beyond, 5), 1e-7));
    }
}

TEST_CASE("a monitor with a Shewhart limit runs as long as computed") {
    const auto how = GENERATE(
        ec::recipe{.charts = ec::with_shewhart({0.1, 2.5, ec::limit_shape::varying}, 2.4)},
        ec::recipe{.charts = ec::with_shewhart({0.3, 2.6, {}, ec::sidedness::upper, 0.5}, 2.2)},
        ec::recipe{.charts = {.mean = {0.2, 2.6}, .spread = {0.1, 4}, .shewhart = {{2.3}}}},
        ec::recipe{ec::serial{}, ec::with_shewhart({0.2, 2.8}, 2.5)});
    const auto size = GENERATE(std::size_t{1}, std::size_t{3});
    const bool serial = std::holds_alternative<ec::serial>(how.kind);
    const ec::control_chart fitted = ec::design(ec::recipe{how.kind, how.charts, ec::given_limit{}},
                                                {.size = size, .coefficients = {0.5}});
    random_source random;
    ec::detail::tally lengths;
    while (lengths.count < 8000) {
        ec::raw_monitor monitor = ec::monitor_for(fitted);
        // A serial run begins with a known past, and the step comes with its first point.
        if (serial) monitor.restore({.statistic = {.variance = 1}, .memory = {{0}}});
        double level = 0;
        for (bool signal = false; !signal;) {
            level = 0.5 * level + std::sqrt(0.75) * random.normal();
            std::vector<double> values(size, 0.7 * fitted.model.measured.standard_error());
            for (double& value : values) value += serial ? level : random.normal();
            signal = monitor.update(values).signal;
        }
        lengths.add(static_cast<double>(monitor.count()));
    }
    CHECK_THAT(mean(ec::run_length(fitted, {0.7})),
               agrees_with({lengths.mean, lengths.standard_error()}));
}

TEST_CASE("a Shewhart limit follows each subgroup's size, and says which chart signalled") {
    ec::raw_monitor monitor({0.05, 3}, {10, 2, 4}, {}, {}, {.shewhart = {{3.5}}});
    const ec::raw_point whole = monitor.update({13, 14, 14, 14});
    CHECK(whole.shewhart == ec::point{1, 4, 13.75, 13.75, 6.5, 13.5, true});
    CHECK((whole.signal && !whole.mean_signal));
    CHECK(monitor.update(13.75).shewhart == ec::point{2, 1, 13.75, 13.75, 3, 17, false});
    CHECK_FALSE(monitor.update({}).signal);
}

TEST_CASE("one criterion covers the EWMA and the Shewhart limit") {
    const ec::pooled_baseline baseline{25, 5};
    for (const double limit : {0.0, 4.0}) {
        const ec::chart_pair form = ec::with_shewhart({}, limit);
        CHECK_THAT(mean(ec::run_length(ec::design(form, ec::known{}).chart)), WithinRel(370, 1e-6));
        const ec::chart_pair c = ec::design(form, ec::guaranteed{}, baseline).chart;
        CHECK((limit == 0 || c.shewhart->limit == limit));
        // The share of baselines that reach the ARL, from their errors drawn directly.
        random_source random;
        double reached = 0;
        for (int draw = 0; draw < 6000; ++draw) {
            double squares = 0;
            for (int df = 0; df < 100; ++df) squares += std::pow(random.normal(), 2);
            reached += ec::conditional_arl(c, {random.normal() / 5, std::sqrt(squares / 100)}) > 370
                           ? 1
                           : 0;
        }
        CHECK_THAT(reached / 6000, WithinAbs(0.9, 0.015));
    }
}

TEST_CASE("a Shewhart limit that cannot serve is refused with the reason") {
    random_source random;
    const auto rows = random.rows(100, 1);
    CHECK_ERROR("K = 3 raises too many", ec::design(ec::with_shewhart({}, 3), ec::known{500}));
    CHECK_ERROR("K = 3.1 raises too many", ec::fit(rows, ec::with_shewhart({}, 3.1)));
    CHECK_ERROR("K = 3.1 raises too many", ec::fit(rows, ec::serial{}, ec::with_shewhart({}, 3.1)));
    CHECK_ERROR("same score", ec::fit(rows, ec::any_distribution{}, ec::with_shewhart()));
    CHECK_ERROR("same score", ec::fit(rows, ec::serial{.ranked = true}, ec::with_shewhart()));
    CHECK_ERROR("discrete", ec::fit(rows, ec::recipe{ec::counts{}, ec::with_shewhart()}));
    CHECK_ERROR("mean must be watched",
                ec::fit(rows, ec::chart_pair{.watched = ec::watch::spread, .shewhart = {{4}}}));
    CHECK_ERROR("Shewhart limit = 0", ec::run_length(ec::with_shewhart()));
    CHECK_ERROR("Shewhart limit = -1", ec::fit(rows, ec::with_shewhart({}, -1)));
}
