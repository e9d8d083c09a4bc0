#include "support.hpp"

#include <ewmachart/ewmachart.hpp>

#include <map>
#include <sstream>
#include <string>
#include <vector>

TEST_CASE("a run's summary, picture and page tell its signals in the library's terms") {
    const ec::control_chart fitted =
        ec::design(ec::recipe{.charts = {{1, 3}, {1, 9}}, .goal = ec::given_limit{}}, {.mean = 10});
    ec::chart_run run(fitted);
    run.update(10.5, {"<first>"});
    const ec::raw_point p = run.update(13.5, {"second", "Tuesday"});
    CHECK(ec::summary(run, p).starts_with("mean 13.5, EWMA 13.5, SIGNAL: outside 7 to 13"));
    CHECK_THAT(ec::report_of(run, {ec::drawing::nothing}).sections.front().text,
               mentions("1 of the 2 subgroups monitored (1-2). From the mean: 2. The first, "
                        "\"second, Tuesday\"") &&
                   mentions("From the spread: none."));
    std::ostringstream svg;
    ec::write_svg(svg, run);
    CHECK_THAT(svg.str(), mentions("&lt;first&gt;") && mentions("running average of the spread") &&
                              mentions(", SIGNAL"));
    std::ostringstream page;
    ec::write_report(page, run);
    CHECK_THAT(page.str(), mentions("<h2>Signals</h2>") && mentions("How soon a shift is caught") &&
                               !mentions(" --"));
    CHECK_ERROR("run_options::pictures",
                ec::write_svg(svg, ec::chart_run(fitted, {.pictures = false})));
}

TEST_CASE("a set's summary lists the worst chart first") {
    random_source random;
    ec::chart_set set = ec::fit_each(std::map<std::string, std::vector<std::vector<double>>>{
        {"calm", random.rows(30, 2)}, {"wild", random.rows(30, 2)}, {"void", {}}});
    set["calm"].update({0, 0});
    set["wild"].update({50, 51});
    const ec::report whole = ec::report_of(set);
    CHECK(whole.sections[0].table[1][0] == "wild");
    CHECK_THAT(whole.overview, mentions("1 signal in 1") && mentions("not charted"));
    CHECK_THAT(ec::summary(ec::report_of(set, {.details = true})),
               mentions("fit_together") && mentions("\"void\" is not charted"));
}
