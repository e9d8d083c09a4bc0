// One guarantee for a set of charts.

#include "plants.hpp"
#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

#include <map>
#include <string>
#include <vector>

namespace {

using named_rows = std::map<std::string, std::vector<std::vector<double>>>;

named_rows sensors(std::size_t count) {
    random_source random;
    named_rows all;
    while (all.size() < count) all["s" + std::to_string(all.size())] = random.rows(25, 5);
    return all;
}

}  // namespace

TEST_CASE("together: the charts' exact rates of false alarms add up as promised") {
    const std::size_t count = GENERATE(1U, 2U, 50U);
    ec::chart_set set = ec::fit_together(sensors(count), {ec::normal{}});
    const ec::control_chart& one = set["s0"].fitted();
    CHECK((one.together->charts == count && one.together->arl == 370));
    CHECK_THAT(ec::false_alarm_interval(set).value(), WithinRel(370, 1e-9));

    constexpr std::size_t sets = 5000;
    const std::vector<double> arls =
        ec::sample_carl(one.chart, ec::pooled_baseline{25, 5}, {}, {.replications = sets * count});
    std::vector<double> rates(sets);
    for (std::size_t i = 0; i < arls.size(); ++i) rates[i % sets] += 1 / arls[i];
    const auto reached = std::ranges::count_if(rates, [](double rate) { return rate < 1 / 370.0; });
    CHECK_THAT(static_cast<double>(reached) / sets, WithinAbs(0.9, 0.02));
}

TEST_CASE("together: so do those of multivariate charts, whose CARL varies less") {
    const std::size_t size = GENERATE(1U, 5U);
    constexpr std::size_t count = 20, variables = 6, sets = 2000;
    const ec::recipe how{ec::multivariate{.variables = variables, .adapts = false}};
    ec::random_engine random(1);
    ec::set_designer designer;
    ec::subgroups baseline;
    for (std::size_t j = 0; j < count; ++j) {
        baseline = coverage::plant{.count = variables, .size = size}.baseline(300 / size, random);
        designer.add(baseline, how);
    }
    const auto arls = ec::carl(ec::fit(baseline, designer.applied_to(how)));
    std::vector<double> rates(200);
    for (std::size_t i = 0; i < rates.size(); ++i)
        rates[i] = 1 / quantile(arls, (static_cast<double>(i) + 0.5) / 200);
    double reached = 0;
    for (std::size_t set = 0; set < sets; ++set) {
        double rate = 0;
        for (std::size_t j = 0; j < count; ++j) rate += rates[random() % rates.size()];
        reached += rate < 1 / 370.0 ? 1 : 0;
    }
    CHECK_THAT(reached / sets, WithinAbs(0.935, 0.045));
}

TEST_CASE("together: known parameters share the ARL equally, and a refused chart takes no share") {
    named_rows all = sensors(4);
    all["flat"] = std::vector(25, std::vector(5, 1.0));
    ec::chart_set set = ec::fit_together(all, {.kind = ec::normal{}, .goal = ec::known{200}});
    CHECK_THAT(set.members[0].fault, mentions("zero variance"));
    CHECK_THAT(mean(ec::run_length(set["s0"].fitted())), WithinRel(800, 1e-6));
    CHECK_ERROR("guaranteed or known", ec::fit_together(all, {.goal = ec::average{}}));
}

TEST_CASE("together: it finds the correlation between the baselines") {
    const double correlation = GENERATE(0.0, 0.6);
    ec::random_engine random(1);
    const ec::subgroups table = coverage::plant{30, correlation}.baseline(400, random);
    ec::set_designer designer;
    for (std::size_t j = 0; j < 30; ++j) {
        ec::subgroups column;
        for (std::size_t t = 0; t < table.count(); ++t) column.add({table.values(t)[j]});
        designer.add(column, {ec::normal{}});
    }
    CHECK_THAT(designer.applied_to({}).together->correlation, WithinAbs(correlation, 0.06));
}

TEST_CASE("together: charts that join an open set never take it below its ARL") {
    const named_rows all = sensors(40);
    const ec::recipe how{.kind = ec::normal{}, .goal = ec::known{370}};
    ec::set_designer designer(how.goal, {}, true);
    for (int j = 0; j < 3; ++j) designer.add(ec::subgroups(all.at("s0")), how);
    const ec::recipe first = designer.applied_to(how);
    ec::chart_set set;
    double rate = 0;
    for (const auto& [name, rows] : all) {
        const std::size_t count = set.members.size();
        const ec::control_chart fitted =
            ec::fit(rows, count < 3 ? first : ec::joining(how, first.together.value(), count - 2));
        rate += 1 / mean(ec::run_length(fitted));
        set.members.push_back({name, ec::chart_run(fitted)});
    }
    // The first three take four fifths, and the others all but 3/40 of the rest.
    CHECK_THAT(370 * rate, WithinRel(1 - 0.2 * 3 / 40, 1e-6));
    CHECK_THAT(ec::report_of(set).sections.at(1).text, mentions("37 charts joined later"));
    CHECK_THAT(ec::report_of(ec::fit_each(sensors(3))).sections.at(1).text,
               mentions("With fit_together the whole set would run 370"));
}

TEST_CASE("risk: a set", "[long]") {
    const std::vector<coverage::member_kind> kinds{{.length = 30}, {.length = 100}};
    CHECK_THAT(coverage::measure_set({4}, kinds, 100, 1000).share(), WithinAbs(0.9, 0.035));
}
