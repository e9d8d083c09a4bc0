#include "cycles.hpp"
#include "support.hpp"

TEST_CASE("a regression recovers a known line and the levels of labels") {
    random_source random;
    ec::subgroups data;
    for (int i = 0; i < 600; ++i) {
        const double load = random.uniform(0, 10);
        data.add({5 + 2 * load + (i % 2 == 0 ? 3 : 0) + random.normal() / 10},
                 {.given = {load, ec::label_code(i % 2 == 0 ? "day" : "night")}});
    }
    const ec::raw_monitor fresh =
        ec::monitor_for(ec::fit(data, ec::expecting{.given = {"load", "shift"}}));
    const auto at = [&](double reading, double load, const char* shift) {
        return ec::raw_monitor(fresh).update(reading, {.given = {load, ec::label_code(shift)}});
    };
    CHECK_THAT(at(16, 4, "Day").predicted.value().expected, WithinAbs(16, 0.03));
    CHECK_THAT(at(13, 4, "night").predicted.value().expected, WithinAbs(13, 0.03));
    CHECK(at(16, 4, "night").signal);

    CHECK(at(205, 100, "night").predicted.value().outside);
    CHECK_FALSE(at(205, 100, "night").signal);
    CHECK(at(16, 4, "evening").predicted.value().incomplete);
    CHECK_FALSE(at(16, 4, "evening").signal);
    CHECK(at(1000, std::nan(""), "day").signal);
    CHECK_ERROR("number of covariates", ec::raw_monitor(fresh).update(1, {.given = {1}}));
}

TEST_CASE("a cycle is found where there is one, and a short baseline is told what would do") {
    ec::random_engine random(1);
    CHECK(coverage::smooth_days().fit(96, random).model.expects.value().cycles ==
          std::vector{24.0});
    const ec::control_chart brief = coverage::smooth_days().fit(56, random);
    CHECK_FALSE(brief.model.expects);
    CHECK_THAT(brief.warnings.back().message, mentions("72 subgroups, would do"));

    int found = 0;
    for (int i = 0; i < 20; ++i)
        found +=
            coverage::following([](double) { return 0; }).fit(96, random).model.expects ? 1 : 0;
    CHECK(found <= 1);
}

TEST_CASE("a regression that cannot be fitted is refused with its cause") {
    const std::vector<double> few{1, 3, 2, 5, 4, 6, 2, 4, 3, 5, 1, 2};
    CHECK_ERROR("dates and times", ec::fit(few, ec::expecting{{ec::weekly}}));
    CHECK_ERROR("20 subgroups", ec::fit(few, ec::expecting{{{.subgroups = 10}}}));
    CHECK_ERROR("too short for a regression", ec::fit(few, ec::expecting{.given = {"load"}}));
}

TEST_CASE("the guarantee holds under a cycle and under covariates, and a step is caught",
          "[long]") {
    for (const coverage::conditioned& process :
         {coverage::smooth_days(), coverage::with_covariates(3)}) {
        const coverage::conditioned_result found = coverage::measure_conditioned(process, 192, 60);
        CHECK(found.share() >= 0.87);
        CHECK(found.delay < 9);
    }
}
