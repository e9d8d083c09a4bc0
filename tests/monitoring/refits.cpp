#include "support.hpp"

#include <ewmachart/io/runs.hpp>

#include <numeric>
#include <sstream>

namespace {

std::vector<double> noise_of(std::size_t count, std::uint64_t seed) {
    random_source random{ec::random_engine(seed)};
    std::vector<double> values(count);
    for (double& value : values) value = random.normal();
    return values;
}

ec::chart_run living_run(const std::vector<double>& baseline, ec::refit_policy policy,
                         const ec::kind_request& kind = ec::normal{}) {
    return ec::chart_run(ec::fit(baseline, ec::recipe{.kind = kind, .refits = policy}));
}

}  // namespace

TEST_CASE("a lasting step that a forecast hides gets a new baseline") {
    std::vector<double> values = noise_of(1200, 4);
    for (std::size_t t = 1; t < values.size(); ++t) values[t] += 0.8 * values[t - 1];
    const auto run_with = [&](double step) {
        ec::chart_run run(ec::fit(
            std::span(values).first(300),
            ec::recipe{
                .kind = ec::serial{}, .goal = ec::guaranteed{1e9}, .refits = {.rebaseline = 100}}));
        for (std::size_t t = 300; t < values.size(); ++t)
            run.update(values[t] + (t >= 700 ? step : 0));
        return run;
    };
    CHECK(run_with(0).incidents().empty());
    const ec::chart_run run = run_with(5);
    CHECK(run.signal_count() == 0);
    REQUIRE((run.refits().size() == 1 && run.incidents().size() == 1));
    CHECK_THAT(static_cast<double>(run.refits()[0].start), WithinAbs(401, 10));
    CHECK_THAT(run.fitted().model.measured.mean, WithinAbs(5, 1.5));
    CHECK(run.incidents()[0].rebaselined);
}

TEST_CASE("learning doubles the baseline, and gives the chart that a fit to those data does") {
    const std::vector<double> values = noise_of(3000, 1);
    ec::chart_run run = living_run({values.begin(), values.begin() + 40}, {.learn = true});
    for (const double value : std::span(values).subspan(40)) run.update(value);

    std::vector<std::size_t> lengths;
    for (const ec::refit& one : run.refits()) lengths.push_back(one.subgroups);
    CHECK(lengths == std::vector<std::size_t>{80, 160, 320, 640, 1280, 2000});
    // A third of the risk is left for the charts that are not yet replaced.
    const auto direct =
        ec::fit(std::span(values).first(80), ec::normal{}, ec::guaranteed{.risk = 0.1 * 2 / 3});
    CHECK(run.refits()[0].index == 40 + 50 + 1);
    CHECK(run.refits()[0].mean == direct.process.mean);
    CHECK(run.refits()[0].sigma == direct.process.sigma);
    CHECK_THAT(run.refits()[0].limit, WithinRel(direct.chart.limit, 1e-9));
    CHECK(run.fitted().design.risk == 0.1);
    // Once it is complete it holds no data.
    CHECK(run.fitted().source.baseline.values.empty());
    CHECK(run.refitting().waiting.values.empty());
}

TEST_CASE("a value that signalled is not learned") {
    std::vector<double> values = noise_of(240, 1);
    ec::chart_run run(ec::fit(std::span(values).first(40),
                              ec::recipe{.kind = ec::normal{}, .refits = {.learn = true}}),
                      {ec::after_signal::restart});
    values[45] = 1000;
    for (const double value : std::span(values).subspan(40)) run.update(value);
    REQUIRE(run.signal_positions() == std::vector<std::uint64_t>{6});
    REQUIRE(!run.refits().empty());
    values.erase(values.begin() + 45);
    CHECK_THAT(run.refits()[0].mean,
               WithinAbs(std::accumulate(values.begin(), values.begin() + 80, 0.0) / 80, 1e-14));
}

TEST_CASE("learning stalls on data that disagree, says why, and holds no more for it") {
    const std::vector<double> values = noise_of(20'000, 4);
    for (const auto& [shift, ratio, reason] :
         {std::tuple{5.0, 1.0, "signalled too often"}, {0, 0.3, "spread"}, {0.6, 0.6, "above"}}) {
        ec::chart_run run = living_run({values.begin(), values.begin() + 100}, {.learn = true});
        std::size_t most = 0;
        for (const double value : values) {
            run.update(shift + ratio * value);
            most = std::max(most, run.refitting().waiting.count);
        }
        CHECK(run.refits().empty());
        REQUIRE(!run.setbacks().empty());
        CHECK(run.setbacks()[0].message.find(reason) != std::string::npos);
        CHECK(most <= 400);
    }
}

TEST_CASE("a lasting change gets one new baseline, and a spike or a short excursion none") {
    std::vector<double> values = noise_of(700, 5);
    ec::chart_run run = living_run(noise_of(100, 6), {.rebaseline = 60});
    values[49] += 12;
    for (std::size_t t = 149; t < 157; ++t) values[t] -= 4;
    for (std::size_t t = 399; t < values.size(); ++t) values[t] += 4;
    std::uint64_t collecting = 0;
    for (std::size_t t = 0; t < values.size(); ++t) {
        const bool was_collecting = run.refitting().collecting;
        const ec::raw_point p = run.update(values[t], {.label = "v" + std::to_string(t + 1)});
        collecting += was_collecting ? 1 : 0;
        // The provisional limits hold the new level, and exclude a second step as large.
        if (was_collecting) CHECK((!p.signal && p.lower > 0 && p.upper < 8));
    }
    REQUIRE(run.refits().size() == 1);
    const ec::refit& done = run.refits()[0];
    CHECK(done.reason == ec::refit_reason::rebaselined);
    CHECK(done.start == 400);
    CHECK(done.start_names.label == "v400");
    CHECK(collecting == 60 - 20);
    const auto direct = ec::fit(std::span(values).subspan(done.index - 61, 60), ec::normal{});
    CHECK(done.mean == direct.process.mean);
    CHECK(run.fitted().chart.limit == direct.chart.limit);
}

TEST_CASE("a new baseline that is refused leaves the chart in force until one is not") {
    ec::chart_run run =
        living_run(noise_of(50, 6), {.rebaseline = 30},
                   GENERATE(ec::kind_request(ec::normal{}), ec::kind_request(ec::automatic{})));
    const double limit = run.fitted().chart.limit;
    for (int t = 0; t < 2000; ++t) run.update(9.0);
    CHECK(run.refits().empty());
    CHECK(run.fitted().chart.limit == limit);
    CHECK(run.refitting().waiting.count <= 4 * 30 + 15);
    REQUIRE(run.warnings().size() == 1);
    CHECK(run.warnings()[0].find("collection goes on") != std::string::npos);

    ec::chart_run returning = run;
    for (const double value : noise_of(150, 7)) {
        run.update(9 + value);
        returning.update(value);
    }
    CHECK(run.refits().size() == 1);
    CHECK(returning.refits().empty());
    CHECK(returning.status() == ec::chart_status::signalled);
    CHECK(returning.update(30).signal);
}

TEST_CASE("provisional limits catch a second change while a baseline is collected") {
    ec::chart_run run =
        living_run(noise_of(100, 6), {.rebaseline = 200},
                   GENERATE(ec::kind_request(ec::normal{}), ec::kind_request(ec::automatic{})));
    for (const double value : noise_of(70, 7)) run.update(10 + value);
    REQUIRE(run.status() == ec::chart_status::collecting);
    CHECK_FALSE(run.update(10).signal);
    CHECK(run.update(100).signal);
}

TEST_CASE("range limits learn a spike that recurs, but never a lone one") {
    ec::chart_run run = living_run(noise_of(100, 6), {.learn = true}, ec::automatic{});
    for (std::uint64_t spike = 1; spike <= 6; ++spike) {
        for (const double value : noise_of(120, spike))
            CHECK_FALSE(run.update(value).range->signal);
        CHECK(run.update(40).range->signal == (spike < 3));
    }
    CHECK(run.update(400).range->signal);
}

TEST_CASE("a run that is saved and resumed at any point equals the whole") {
    std::vector<double> values = noise_of(330, 8);
    for (std::size_t t = 140; t < values.size(); ++t) values[t] += 4;
    ec::chart_run whole = living_run(noise_of(30, 9), {true, 30});
    ec::chart_run cut = whole;
    std::size_t refits = 0;
    for (const double value : values) {
        std::istringstream text(ec::file_text(ec::state_of(cut)));
        cut = ec::resume(ec::load_run(text, "state"));
        REQUIRE(cut.update(value) == whole.update(value));
        refits += cut.refits().size();
    }
    CHECK(refits == 5);  // two doublings, a new baseline, and two more
    CHECK(whole.refits().size() == 5);
}

TEST_CASE("refitting refuses a chart with nothing to refit") {
    ec::control_chart known = ec::design(ec::recipe{}, ec::given_process{});
    known.refits.learn = true;
    CHECK_THROWS_AS(ec::chart_run(known), std::domain_error);
    CHECK_THROWS_AS(living_run(noise_of(30, 1), {.rebaseline = 1}), std::invalid_argument);
}
