// The coverage, the delays and the changes found by charts that fit themselves again.
#include "refits.hpp"

#include "processes.hpp"
#include "studies.hpp"

namespace coverage {
namespace {

struct refit_case {
    std::string name;
    series process;
    ec::recipe how;
    double sigma = 1;  ///< of one value
    std::size_t length = 25;
    int charts = 500;
    double low = 0.87;
    double high = 1;
    int series_of_steps = 100;
};

std::vector<refit_case> refit_cases() {
    const series fives{.size = 5};
    const ec::recipe means{ec::normal{}}, pair{ec::normal{}, ec::chart_pair{}};
    return {{"means", fives, means, 1, 25, 800, 0.88, 0.95},
            {"pair", fives, pair},
            {"serial, AR(1) with 0.5", {normal, {0.5}, 0, 5}, {ec::serial{}}, 1.15},
            {"ranks, exponential", {exponential, {}, 0, 5}, {ec::any_distribution{}}},
            {"counts, 10 a period",
             {.counts = counting{ec::denominator::none, 10}},
             {ec::counts{.adapts = false}},
             3.16},
            {"100 individuals", {}, means, 1, 100, 500},
            {"100 individuals, pair", {}, pair, 1, 100, 200, 0.87, 1, 30},
            {"default, normal", fives, {}, 1, 25, 300},
            {"default, AR(1) with 0.5 and t(3) errors", {t3, {0.5}, 0, 5}, {}, 2, 25, 300},
            {"default, 100 t(3) individuals", {t3}, {}, 1.73, 100, 300}};
}

void add_coverage(std::vector<study_row>& rows, const refit_case& one) {
    const auto add = [&](const std::string& name, ec::refit_policy policy, double high, auto live) {
        ec::recipe how = one.how;
        how.refits = policy;
        rows.push_back(coverage_row("refits: " + name + ", " + one.name,
                                    policy.learn ? one.low : 0.87, high, [=](std::uint64_t seed) {
                                        return measure_after(one.process, one.length, how,
                                                             one.charts, live, seed);
                                    }));
    };
    for (const std::size_t age : {0U, 100U, 400U, 1600U})
        if (age > 0 || one.high < 1)
            add("after " + std::to_string(age), {.learn = true}, one.high,
                [age](living_chart& chart) { chart.advance(age); });
    add("on a new baseline", {.rebaseline = 2 * one.length}, 1,
        [step = 3 * one.sigma](living_chart& chart) {
            constexpr int longest = 2000;
            chart.advance(50);
            chart.move_by(step);
            for (int t = 0; t < longest && chart.run().refits().empty(); ++t) chart.signals_next();
        });
}

void add_delays(std::vector<study_row>& rows) {
    const auto add = [&](const std::string& name, std::size_t stable, double shift, double drift) {
        rows.push_back({"refits: delay, " + name, [=](std::uint64_t) {
                            constexpr int runs = 10'000;
                            const auto learning = delays(true, stable, shift, drift, runs);
                            const auto frozen = delays(false, stable, shift, drift, runs);
                            return finding{
                                formatted("%.1f ± %.1f, frozen %.1f ± %.1f: %.2fx", learning.mean,
                                          learning.standard_error(), frozen.mean,
                                          frozen.standard_error(), learning.mean / frozen.mean),
                                stable > 0 ? learning.mean <= 55
                                           : learning.mean <= 1.35 * frozen.mean};
                        }});
    };
    add("half a standard error after 500", 500, 0.5, 0);
    add("half a standard error at once", 0, 0.5, 0);
    add("one standard error at once", 0, 1, 0);
    add("a drift of 0.001", 0, 0, 0.001);
    add("a drift of 0.01", 0, 0, 0.01);
}

void add_steps(std::vector<study_row>& rows, refit_case one) {
    one.how.refits = {.learn = true, .rebaseline = 100};
    rows.push_back({"refits: ten steps, " + one.name, [=](std::uint64_t) {
                        const steps_found sum = ten_steps(one.process, one.sigma, one.length,
                                                          one.how, one.series_of_steps);
                        return finding{formatted("%.2f found, %.2f again, %.2f extra", sum.found,
                                                 sum.twice, sum.extra),
                                       sum.found >= 9 && sum.twice + sum.extra <= 1};
                    }});
}

}  // namespace

void add_refits(std::vector<study_row>& rows) {
    add_delays(rows);
    for (const refit_case& one : refit_cases())
        if (!one.process.counts) add_steps(rows, one);
    add_steps(rows,
              {"default, 100 individuals, AR(1) with 0.8", {normal, {0.8}}, {}, 1 / 0.6, 100});
    for (const refit_case& one : refit_cases()) add_coverage(rows, one);
}

}  // namespace coverage
