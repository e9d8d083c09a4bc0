#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

namespace {

/// A user's own step with a memory: each mean less the one before it.
struct differences {
    std::vector<double> last;

    void operator()(ec::sample& subgroup) {
        const double mean = subgroup.plotted().mean;
        subgroup = {{last.empty() ? 0 : mean - last[0]}};
        last = {mean};
    }
    std::vector<double> memory() const { return last; }
    void restore(const std::vector<double>& memory) { last = memory; }
};

}  // namespace

TEST_CASE("steps compose, and their memory continues a run") {
    const ec::raw_monitor fresh({1, 3}, {}, {ec::repeated_readings{2}, differences{}});
    ec::raw_monitor first = fresh;
    CHECK(first.update({1, 3, 5, 7}).value == 0);
    ec::raw_monitor second = fresh;
    second.restore(first.state());
    CHECK(second.update({10, 12}) == first.update({10, 12}));
    CHECK(second.update({1, 1}).value == -10);

    const auto before = second.state();
    CHECK_ERROR("readings = 3 must be a whole number of units", second.update({1, 2, 3}));
    CHECK_ERROR("value = nan", second.update({1, std::nan("")}));
    CHECK_ERROR("the number of memories", second.restore({{}, {{}}}));
    CHECK(second.state() == before);
}

TEST_CASE("a missing reading keeps its place in its unit") {
    const double none = std::nan("");
    ec::raw_monitor monitor({1, 3}, {}, {ec::repeated_readings{2}});
    const ec::point p = monitor.update_sample({{1, none, none, none, 4, 6}});
    CHECK((p.value == 3 && p.size == 2));
    CHECK(monitor.update_sample({.values = {1, 3, 8}, .unfinished = true}).value == 5);
    CHECK(monitor.update_mean(2.5, 7).size == 7);
}

TEST_CASE("a gauge's three inputs give one point") {
    const ec::gauge pins({53, 54, 55});
    const auto point_from = [&](ec::gauge_input input, const std::vector<double>& readings) {
        return ec::raw_monitor({}, {54, 1, 4}, {ec::gauge_scores(pins, input)}).update(readings);
    };
    const ec::point expected = ec::monitor({}, {54, 1, 4}).update(54.0, 4);
    CHECK(point_from(ec::gauge_input::values, {53, 53.1, 54.9, 70}) == expected);
    CHECK(point_from(ec::gauge_input::groups, {1, 2, 3, 4}) == expected);
    CHECK(point_from(ec::gauge_input::counts, {1, 0, 1, 1, 0, 1, 0, 0}) == expected);
    CHECK_ERROR("group = 5", point_from(ec::gauge_input::groups, {5}));
    CHECK_ERROR("count = 0.5", point_from(ec::gauge_input::counts, {0.5, 1, 1, 1}));
    CHECK_ERROR("number of counts = 3", point_from(ec::gauge_input::counts, {1, 1, 1}));
    CHECK_ERROR("not their mean",
                ec::raw_monitor({}, {}, {ec::gauge_scores(pins)}).update_mean(54, 4));
}

TEST_CASE("a fitted chart of any kind gives a monitor of raw data, and no other") {
    random_source random;
    const auto rows = rescaled(random.rows(40, 4), 54, 1);

    for (const ec::control_chart& other :
         {ec::fit(rows), ec::fit(rows, ec::serial{}), ec::fit(rows, ec::with_shewhart()),
          ec::fit(rows, ec::instrument{.repeats = 2})})
        CHECK_ERROR("needs monitor_for", ec::monitor{other});

    const auto plain = ec::fit(rows, ec::normal{});
    CHECK_THAT(ec::monitor_for(plain).update({53, 55, 57}).ewma,
               WithinRel(ec::monitor(plain).update({53, 55, 57}).ewma, 1e-15));

    const auto gauged = ec::fit(rows, ec::gauged{{53, 54, 55}}, ec::known{});
    CHECK(ec::monitor_for(gauged).update({50, 60, 60, 60}).value == 54.75);
    CHECK_THAT(gauged.design.nominal_arl.value(), WithinRel(370, 0.01));
    CHECK_ERROR("must not be average", ec::fit(rows, ec::gauged{{53, 54, 55}}, {}, ec::average{}));

    const auto repeated = ec::fit(rows, ec::instrument{.error_variance = 0.1, .repeats = 2});
    ec::subgroups units;
    for (const auto& r : rows) units.add({(r[0] + r[1]) / 2, (r[2] + r[3]) / 2});
    CHECK_THAT(repeated.process.sigma,
               WithinRel(ec::fit(units, ec::normal{}).process.sigma, 1e-12));
    CHECK_THAT(std::pow(repeated.model.truth.value().sigma, 2),
               WithinRel(std::pow(repeated.process.sigma, 2) - 0.05, 1e-12));
    CHECK(ec::monitor_for(repeated).update(rows[0]).size == 2);
}
