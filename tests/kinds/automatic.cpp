// The chart that assumes least. Its coverage on every process is measured by `./dev coverage`.

#include "processes.hpp"
#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

#include <variant>
#include <vector>

namespace {

ec::subgroups drawn(coverage::series process, std::size_t count, std::uint64_t seed = 1) {
    ec::random_engine random(seed);
    return process.baseline(count, random);
}

ec::adaptation form_for(const ec::subgroups& data) {
    return std::get<ec::score_pipeline>(ec::fit(data, ec::automatic{}).model.kind).form.value();
}

}  // namespace

TEST_CASE("automatic: it finds what each process calls for, and nothing in normal data") {
    const ec::adaptation plain = form_for(drawn({}, 1000));
    CHECK((!plain.held && plain.jitter == 0 && plain.width == 0 && plain.level_share == 0));
    CHECK(form_for(drawn(coverage::held(0.6, 0.5), 1000)).held);
    CHECK(form_for(drawn(coverage::slow_wander(), 3000)).level_share > 0.5);

    const ec::adaptation coarse = form_for(drawn({coverage::coarse<10>}, 1000));
    CHECK((!coarse.held && coarse.jitter == 1));

    // The logarithm makes this process linear, so equal ratios must become about equal steps.
    const ec::adaptation skewed = form_for(drawn(coverage::skewed_serial(), 3000));
    CHECK_THAT(skewed.transformed(3) - skewed.transformed(1),
               WithinRel(skewed.transformed(1) - skewed.transformed(1 / 3.0), 0.15));
}

TEST_CASE("automatic: its signals do not depend on the readings' units") {
    const ec::subgroups data = drawn(coverage::skewed_serial(), 400);
    std::vector<double> other;
    for (const double value : data.values()) other.push_back(1e6 + 50 * value);
    auto first = ec::monitor_for(ec::fit(data, ec::automatic{}));
    auto second = ec::monitor_for(ec::fit(other, ec::automatic{}));
    const ec::subgroups later = drawn(coverage::skewed_serial(), 200, 2);
    for (const double value : later.values())
        CHECK_THAT(second.update(1e6 + 50 * value).ewma, WithinAbs(first.update(value).ewma, 0.02));
}

TEST_CASE("automatic: a run that is restored goes on bit for bit, through gaps and held readings") {
    coverage::series process = GENERATE(coverage::held(0.6, 0.5), coverage::slow_wander(),
                                        coverage::series{coverage::coarse<10>, {}, 0, 3});
    process.missing = 0.05;
    ec::random_engine random(3);
    const auto fitted = ec::fit(process.baseline(1500, random), ec::automatic{}, ec::chart_pair{});
    ec::raw_monitor whole = ec::monitor_for(fitted);
    for (int t = 0; t < 200; ++t) {
        ec::raw_monitor resumed = ec::monitor_for(fitted);
        resumed.restore(whole.state());
        const std::vector<double> subgroup = process.next(random);
        const ec::raw_point expected = whole.update(subgroup);
        const ec::raw_point found = resumed.update(subgroup);
        CHECK(found == expected);
        CHECK(resumed.state() == whole.state());
    }
}

TEST_CASE("automatic: the local sigma does not hide a larger spread") {
    const auto fitted = ec::fit(drawn({}, 1000), ec::automatic{}, ec::chart_pair{});
    ec::raw_monitor monitor = ec::monitor_for(fitted);
    random_source random;
    int seen = 0;
    for (int t = 0; t < 1000; ++t)
        seen += monitor.update(2.5 * random.normal()).spread->signal ? 1 : 0;
    CHECK(seen > 500);
}

TEST_CASE("automatic: a short baseline gets a simpler chart") {
    for (const std::size_t count : {5U, 12U, 30U, 49U}) {
        const auto fitted = ec::fit(drawn({}, count), ec::automatic{});
        CHECK_THAT(fitted.model.fallback, mentions("needs 50"));
        CHECK(only_ranks(fitted) == (count >= 20));
        CHECK(std::holds_alternative<ec::automatic>(ec::recipe_of(fitted).kind));
    }
    std::vector<double> walk{0};
    random_source random;
    while (walk.size() < 300) walk.push_back(walk.back() + 0.2 + random.normal());
    CHECK(form_for(walk).level_share == 1);
}

TEST_CASE("automatic: other kinds doubt skewed serial data and bursts, and advise it") {
    for (const auto& process : {coverage::skewed_serial(), coverage::garch(0.1, 0.8)})
        for (const ec::recipe& how : {ec::recipe{ec::normal{}},
                                      {ec::serial{}},
                                      {ec::serial{.ranked = true}},
                                      {ec::any_distribution{}}}) {
            const ec::subgroups data = drawn(process, 1500);
            const ec::control_chart fitted = ec::fit(data, how);
            CHECK(ec::main_doubt(fitted.warnings) != nullptr);
            const ec::advice advice = ec::advise(data, fitted);
            CHECK(std::holds_alternative<ec::automatic>(advice.revised.kind));
            CHECK(advice.outcome == ec::prognosis::sound);
        }
}

TEST_CASE("automatic: it keeps the guarantee where ranked forecast errors do not", "[long]") {
    const auto share = [](const coverage::series& process, ec::kind_request kind) {
        const ec::recipe how{.kind = std::move(kind), .options = {.simulation = {.threads = 1}}};
        const auto fit = [&](const ec::subgroups& data) { return ec::fit(data, how); };
        return coverage::measure(process, 1500, fit, 100).share();
    };
    for (const auto& process : {coverage::skewed_serial(), coverage::garch(0.1, 0.8)}) {
        CHECK(share(process, ec::automatic{}) > 0.8);
        CHECK(share(process, ec::serial{.ranked = true}) < 0.55);
    }
}
