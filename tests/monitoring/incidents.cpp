#include "support.hpp"

#include <ewmachart/io/runs.hpp>

#include <sstream>

namespace {

/// A run of the default chart, after a baseline of 300 standard normal values.
ec::chart_run normal_run(random_source& random) {
    return ec::chart_run(ec::fit(random.rows(300, 1)), {.pictures = false});
}

}  // namespace

TEST_CASE("a step, a drift, a spike and more noise are each one incident of their own kind") {
    random_source random;
    const ec::chart_run fresh = normal_run(random);
    const auto changed = [&](auto reading) {
        ec::chart_run run = fresh;
        for (int t = 1; t <= 300; ++t) run.update(t > 50 ? reading(t - 50) : random.normal());
        // A false alarm may follow once the change is over.
        REQUIRE(std::count_if(run.incidents().begin(), run.incidents().end(),
                              [](const ec::incident& one) { return one.start.index < 200; }) == 1);
        return run.incidents()[0];
    };
    const ec::incident step = changed([&](int t) { return random.normal() - (t <= 100 ? 5 : 0); });
    CHECK((step.what == ec::incident_kind::level && !step.drifts && !step.is_up()));
    CHECK(step.start.index == 51);
    CHECK(step.end.value().index == 151);
    CHECK_THAT(step.after.value(), WithinAbs(-5, 0.4));

    const ec::incident drift = changed([&](int t) { return random.normal() + t / 50.0; });
    CHECK((drift.drifts && !drift.end));
    CHECK_THAT(drift.after.value(), WithinAbs(5, 0.5));

    const ec::incident spike = changed([&](int t) { return t == 1 ? 100 : random.normal(); });
    CHECK((spike.what == ec::incident_kind::extreme && spike.start.index == 51 && spike.end));
    CHECK_THAT(spike.after.value(), WithinAbs(100, 1e-9));

    const ec::incident noise = changed([&](int) { return 4 * random.normal(); });
    CHECK((noise.what == ec::incident_kind::spread && !noise.end));
    CHECK_THAT(noise.after.value(), WithinRel(4, 0.2));

    const ec::incident stuck = changed([&](int) { return 0.01; });
    CHECK((stuck.what == ec::incident_kind::stuck && stuck.start.index == 52));
}

TEST_CASE("a long run's verdict tells of its real change, and puts the rest down to chance") {
    random_source random;
    ec::chart_run run(ec::fit(random.rows(2000, 1), ec::normal{}),
                      {.pictures = false, .most_incidents = 20});
    const auto verdict_after = [&](int length, double step) {
        for (int t = 0; t < length; ++t) run.update(random.normal() + step);
        while (run.incident_state().open) run.update(random.normal());
        return ec::report_of(run, {.draws = ec::drawing::nothing}).verdict;
    };
    CHECK_THAT(verdict_after(100'000, 0), mentions("Stable, with"));
    const std::string start = std::to_string(run.incident_state().watched + 1);
    verdict_after(30, 8);
    const std::string verdict = verdict_after(50'000, 0);
    CHECK_THAT(verdict, mentions("not throughout: at subgroup " + start + ", the mean moved up"));
    CHECK_THAT(verdict, mentions("no more than chance"));
    CHECK(run.incidents().size() == 20);
}

TEST_CASE("a false alarm closes although a short baseline has misplaced the centre") {
    random_source random;
    const ec::control_chart fitted = ec::fit(random.rows(20, 1), ec::normal{});
    ec::chart_run run(fitted, {.pictures = false});
    // The true mean is 1.5 standard errors from the baseline's.
    const ec::process& usual = fitted.process;
    const double truth = usual.mean + 1.5 * usual.sigma / std::sqrt(20.0);
    for (int t = 0; t < 3; ++t) run.update(usual.mean + (4 + t) * usual.sigma);
    for (int t = 0; t < 300; ++t) run.update(truth + (t % 2 - 0.5) * usual.sigma);
    REQUIRE(run.incidents().size() == 1);
    CHECK(run.incidents()[0].end);
}

TEST_CASE("without times, a set notices a member that misses its turns") {
    random_source random;
    ec::chart_set set({.baseline = 30, .how = {.kind = ec::normal{}, .goal = ec::guaranteed{1e5}}});
    std::vector<ec::alert> alerts;
    for (int t = 0; t < 120; ++t) {
        for (const std::string_view name : {"steady", "pauses", "young"})
            if (name == "steady" || (name == "young" ? t < 20 : t < 70 || t >= 110))
                for (const ec::alert& one : set.update(name, ec::sample{{random.normal()}}))
                    alerts.push_back(one);
        if (t == 75) set = ec::resume(ec::state_of(set));
        if (t == 75 || t == 100) CHECK(alerts.size() == (t == 75 ? 1 : 2));
    }
    REQUIRE(alerts.size() == 3);
    CHECK((alerts[0].id() == "young#1@21" && alerts[0].what == ec::incident_kind::no_data));
    CHECK((alerts[1].id() == "pauses#1@71" && alerts[1].what == ec::incident_kind::no_data));
    CHECK((alerts[2].end && alerts[2].id() == alerts[1].id()));
    CHECK(set.members.at(2).status() == ec::chart_status::no_data);
}

TEST_CASE("a member that stops while it collects its baseline is an incident") {
    random_source random;
    ec::chart_set set({.baseline = 100, .how = {.kind = ec::normal{}}});
    const auto minute = [](int t) { return std::chrono::sys_seconds(std::chrono::minutes(t)); };
    std::vector<ec::alert> alerts;
    for (int t = 0; t < 90; ++t)
        for (const std::string name : {"steady", "stops"})
            if (name == "steady" || t < 20 || t >= 60)
                for (const ec::alert& one : set.update(name, minute(t), random.normal()))
                    alerts.push_back(one);
    REQUIRE(alerts.size() == 2);
    CHECK((alerts[0].id() == "stops#1@21" && alerts[1].id() == alerts[0].id() && !alerts[0].end));
    CHECK(alerts[0].start.time == "1970-01-01 00:20:00");
    CHECK(alerts[1].end.value().time == "1970-01-01 01:00:00");
    // A timer notices when all have stopped, and says so once.
    CHECK(set.check_feeds(minute(300)).size() == 2);
    CHECK(set.check_feeds(minute(301)).empty());
    CHECK(set.status() == ec::chart_status::no_data);
}

TEST_CASE("a set makes its members, notices one that stops, and is saved whole") {
    random_source random;
    ec::chart_set set({.baseline = 60,
                       .how = {.kind = ec::normal{},
                               .charts = {.mean = {.lambda = 0.3}, .watched = ec::watch::mean}}});
    std::vector<ec::alert> alerts;
    const auto feed = [&](const char* name, int minute, double value) {
        for (const ec::alert& one :
             set.update(name, std::chrono::sys_seconds(std::chrono::minutes(minute)), value))
            alerts.push_back(one);
    };
    for (int t = 0; t < 150; ++t) {
        feed("steady", t, random.normal());
        if (t < 100) feed("stops", t, random.normal());
        if (t >= 120) feed("late", t, random.normal());
    }
    set.members.push_back({.name = "broken", .fault = "no sensor"});
    REQUIRE(alerts.size() == 1);
    CHECK((alerts[0].chart == "stops" && alerts[0].what == ec::incident_kind::no_data));
    CHECK(alerts[0].start.time == "1970-01-01 01:40:00");

    const std::string text = ec::file_text(ec::state_of(set));
    std::istringstream stream(text);
    set = ec::resume(ec::load_runs(stream, "the text"));
    CHECK(ec::file_text(ec::state_of(set)) == text);
    CHECK(set.members.at(2).collected == 30U);
    CHECK(set.members.at(3).fault == "no sensor");

    feed("stops", 150, 0);
    CHECK((alerts.back().end && alerts.back().id() == alerts[0].id()));
    set.new_baseline("steady");
    for (int t = 150; t < 220; ++t)
        for (const char* name : {"steady", "late", "stops"})
            feed(name, t + 1, random.normal() + (name[2] == 'e' ? 50 : 0));
    CHECK_THAT(set["steady"].fitted().process.mean, WithinAbs(50, 0.5));
    CHECK(set["steady"].fitted().together.value().joined == 0);
    CHECK(set["late"].fitted().together.value().joined == 1);
    CHECK(set["late"].fitted().chart.lambda == 0.3);
    CHECK(alerts.size() == 2);
}
