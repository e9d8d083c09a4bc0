#include "support.hpp"

#include <ewmachart/ewmachart.hpp>
#include <ewmachart/io/runs.hpp>

#include <cmath>
#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

TEST_CASE("advice is a recipe whose chart passes its checks") {
    random_source random;
    std::vector<double> series{0};
    while (series.size() < 300) series.push_back(0.7 * series.back() + random.normal());
    const auto fitted = ec::fit(series, ec::normal{});
    const ec::advice advice = ec::advise(series, fitted);
    CHECK(advice.outcome == ec::prognosis::sound);
    CHECK(advice.remedies == std::vector<ec::remedy>{{"model", "serial"}});
    const ec::control_chart revised = ec::fit(series, advice.revised);
    CHECK(ec::main_doubt(revised.warnings) == nullptr);
    CHECK(ec::advise(series, revised).outcome == ec::prognosis::not_needed);
    CHECK_THAT(ec::with_advice(fitted, advice).warnings[0].message, mentions("Try serial{}"));
}

TEST_CASE("a run that is shown its baseline monitors as a fresh monitor does") {
    random_source random;
    const auto baseline = random.rows(80, 1);
    const ec::control_chart fitted = ec::fit(baseline, ec::serial{1});
    ec::chart_run run(fitted, {.baseline = 80});
    for (const auto& row : baseline) CHECK_FALSE(run.update(row).signal);
    ec::raw_monitor monitor = ec::monitor_for(fitted);
    std::vector<std::uint64_t> expected;
    for (const auto& row : rescaled(random.rows(30, 1), 2, 1)) {
        const ec::raw_point p = monitor.update(row);
        REQUIRE(run.update(row).ewma == p.ewma);
        if (p.signal) expected.push_back(p.index + 80);
    }
    REQUIRE(expected.size() > 5);
    CHECK(run.signal_positions() == expected);
    CHECK_ERROR("value = nan", run.update(std::nan("")));
    CHECK(run.watched() == 30);
}

TEST_CASE("a set gives each baseline its own chart, and resumes from its file") {
    random_source random;
    const std::map<std::string, std::vector<std::vector<double>>> baselines{
        {"a", random.rows(30, 2)},
        {"b", rescaled(random.rows(30, 2), 9, 3)},
        {"c", random.rows(20, 2)},
        {"short", {{1, 2}}}};
    ec::chart_set set = ec::fit_each(baselines);
    for (const char* name : {"a", "b", "c"})
        CHECK(same_chart(set[name].monitor(), ec::monitor_for(ec::fit(baselines.at(name)))));
    CHECK_FALSE(set.members[3].fault.empty());
    CHECK_ERROR("no chart named \"short\"", set["short"]);
    CHECK_THAT(ec::false_alarm_interval(set).value(), WithinRel(370.0 / 3));

    set["b"].update({12, 14});
    const auto path =
        std::filesystem::temp_directory_path() / ("ewmachart-set-" + std::to_string(::getpid()));
    ec::save(set, path);
    ec::chart_set resumed = ec::resume(ec::load_runs(path));
    std::filesystem::remove(path);
    CHECK(resumed["b"].update({13, 15}) == set["b"].update({13, 15}));
}

TEST_CASE("a run says whether it is watching") {
    random_source random;
    const auto baseline = random.rows(60, 1);
    ec::chart_run run(ec::fit(baseline), {.baseline = 60});
    for (const auto& row : baseline) run.update(row);
    CHECK(run.status() == ec::chart_status::no_data);
    run.update(0.1);
    CHECK(run.status() == ec::chart_status::stable);
    ec::chart_run spiked = run;
    spiked.update(20);
    CHECK(spiked.status() == ec::chart_status::signal);
    for (int i = 0; i < 40; ++i) run.update(0.1);
    CHECK(run.status() == ec::chart_status::stuck);
    ec::chart_set both;
    both.members = {{"a", spiked}, {"b", run}};
    CHECK(both.status() == ec::chart_status::stuck);
    run.update(0.2);
    CHECK(run.status() == ec::chart_status::stable);
}

TEST_CASE("a break in time is crossed as empty subgroups are") {
    random_source random;
    ec::subgroups broken;
    ec::subgroups padded;
    double level = 0;
    for (int i = 0; i < 200; ++i) {
        if (i % 20 == 19) broken.add_break(7);
        for (int k = 0; k < 7 && i % 20 == 19; ++k) padded.add({});
        level = 0.6 * level + random.normal();
        broken.add({level});
        padded.add({level});
    }
    ec::raw_monitor one = ec::monitor_for(ec::fit(broken, ec::serial{2}));
    ec::raw_monitor other = ec::monitor_for(ec::fit(padded, ec::serial{2}));
    one.skip(3);
    for (int k = 0; k < 3; ++k) other.update({});
    const ec::raw_point p = one.update(2);
    const ec::raw_point q = other.update(2);
    CHECK((p.index == 1 && p.value == q.value && p.upper == q.upper));
}

TEST_CASE("only a long step between regular times is a break") {
    CHECK(ec::usual_interval({60, 61, 59, 600, 60}) == 60);
    CHECK(ec::usual_interval({1, 9, 30, 4, 100}) == 0);
    CHECK(ec::missed_in(600, 60) == 9);
    CHECK(ec::missed_in(240, 60) == 0);
    CHECK(ec::missed_in(600, 0) == 0);
}
