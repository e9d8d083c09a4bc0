// Prints the manual's tables of coverage: coverage_study [PATTERN], for the rows that match it.
// Fails if a cell is outside its range by more than two standard errors.

#include "studies.hpp"

#include <ewmachart/ewmachart.hpp>

#include <string>

using namespace coverage;

namespace {

const ec::fit_options one_thread{.simulation = {.threads = 1}};

fitter by_forecasts(ec::serial kind = {}, ec::chart c = {}) {
    return [=](const ec::subgroups& data) { return ec::fit(data, kind, c, {}, one_thread); };
}

/// Without ties the limit depends on the baseline's shape alone, so it is designed once.
fitter by_ranks(bool ties, ec::chart c = {}) {
    return [=, goal = ec::criterion()](const ec::subgroups& data) mutable {
        ec::control_chart fitted = ec::fit(data, ec::any_distribution{}, c, goal, one_thread);
        if (ties) return fitted;
        c = fitted.chart;
        goal = ec::given_limit{};
        return fitted;
    };
}

/// Where the limits depend on the baseline's shape alone, they are designed `once`.
template <std::convertible_to<ec::kind_request> Kind>
fitter by_pair(Kind kind, bool once, ec::chart_pair c = {}, ec::estimator choice = {}) {
    return [=, goal = ec::criterion()](const ec::subgroups& data) mutable {
        ec::control_chart fitted = ec::fit(data, kind, c, goal, {choice, 0, one_thread.simulation});
        if (!once) return fitted;
        c = fitted.pair();
        goal = ec::given_limit{};
        return fitted;
    };
}

struct row {
    std::string name;
    series process;
    fitter fit;
};

row count_row(const std::string& name, const counting& process, ec::sidedness sides = {},
              double lambda = 0.2) {
    const ec::fit_options options{
        {.model = process.inflation > 1 ? ec::variation::batch : ec::variation::within}};
    return {name, {.counts = process}, [=](const ec::subgroups& data) {
                return ec::fit(data, ec::counts{.per = process.per, .adapts = false},
                               {.lambda = lambda, .sides = sides}, {}, options);
            }};
}

row gauge_row(const std::string& name, const ec::gauged& kind, std::size_t size) {
    return {name, {.size = size}, [=](const ec::subgroups& data) {
                return ec::fit(data, kind, {}, ec::guaranteed{}, one_thread);
            }};
}

struct table {
    std::string title;
    std::vector<std::size_t> lengths;  ///< in values
    std::size_t promised_from;
    double low;
    double high;
    int charts;
    std::vector<row> rows;
};

std::vector<table> tables() {
    const ec::chart upper{.sides = ec::sidedness::upper};
    using enum ec::denominator;
    const ec::normal means;
    const ec::any_distribution ranks;
    const ec::chart_pair two_sided{.spread = {.sides = ec::sidedness::two}};
    const ec::chart_pair alone{.watched = ec::watch::spread};
    const auto spread_of_ranks = [&](double lambda) {
        return by_pair(ranks, true, {.spread = {.lambda = lambda}, .watched = ec::watch::spread});
    };
    const ec::chart_pair all_three{.shewhart = ec::shewhart_chart{}};
    const fitter both = by_forecasts({.ranked = true});
    return {
        {"serial",
         {30, 50, 100, 300, 1000},
         100,
         0.88,
         0.96,
         1100,
         {{"AR(1), -0.5", {normal, {-0.5}}, by_forecasts()},
          {"independent", {}, by_forecasts()},
          {"AR(1), 0.5", {normal, {0.5}}, by_forecasts()},
          {"AR(1), 0.9", {normal, {0.9}}, by_forecasts()},
          {"AR(2), 0.5 and 0.3", {normal, {0.5, 0.3}}, by_forecasts()},
          {"AR(2), 1 and -0.5", {normal, {1, -0.5}}, by_forecasts()},
          {"MA(1), 0.5", {normal, {}, 0.5}, by_forecasts()}}},
        {"serial, other shapes",
         {500},
         100,
         0.88,
         0.96,
         1100,
         {{"AR(1), 0.8, in subgroups of 5", {normal, {0.8}, 0, 5}, by_forecasts()},
          {"AR(1), 0.5, upper chart", {normal, {0.5}}, by_forecasts({}, upper)},
          {"AR(1), 0.7, a tenth missing", {normal, {0.7}, 0, 1, 0.1}, by_forecasts()}}},
        {"any",
         {20, 50, 100, 500},
         50,
         0.89,
         0.92,
         1000,
         {{"normal", {}, by_ranks(false)},
          {"exponential", {exponential}, by_ranks(false)},
          {"lognormal", {lognormal}, by_ranks(false)},
          {"t(3)", {t3}, by_ranks(false)},
          {"two humps", {two_humps}, by_ranks(false)},
          {"lognormal, in subgroups of 5", {lognormal, {}, 0, 5}, by_ranks(false)},
          {"exponential, upper chart", {exponential}, by_ranks(false, upper)}}},
        {"any, other lambdas",
         {2000},
         50,
         0.89,
         0.92,
         1100,
         {{"lambda 0.05", {exponential}, by_ranks(false, {0.05})},
          {"lambda 0.5", {exponential}, by_ranks(false, {0.5})}}},
        {"any, with no memory",
         {2000},
         50,
         0.89,
         1,
         1100,
         {{"lambda 1", {exponential}, by_ranks(false, {1})}}},
        {"any, coarse",
         {50, 300},
         50,
         0.88,
         0.96,
         1100,
         {{"about 5 values", {coarse<12>}, by_ranks(true)},
          {"about 10 values", {coarse<6>}, by_ranks(true)},
          {"5 values, skewed", {five_skewed}, by_ranks(true)}}},
        {"both",
         {50, 100, 500},
         100,
         0.87,
         0.97,
         1100,
         {{"AR(1), 0.5, exponential", {exponential, {0.5}}, both},
          {"AR(1), 0.8, lognormal", {lognormal, {0.8}}, both},
          {"AR(1), 0.5, t(3)", {t3, {0.5}}, both}}},
        {"any, long",
         {5000},
         50,
         0.89,
         0.92,
         1100,
         {{"lambda 0.2", {exponential}, by_ranks(false)}}},
        {"pair, normal",
         {50, 125, 500},
         50,
         0.89,
         0.91,
         4000,
         {{"subgroups of 5", {normal, {}, 0, 5}, by_pair(means, true)},
          {"subgroups of 5, mean range",
           {normal, {}, 0, 5},
           by_pair(means, true, {}, {.scale = ec::scale::range})},
          {"subgroups of 5, two-sided", {normal, {}, 0, 5}, by_pair(means, true, two_sided)},
          {"individuals", {}, by_pair(means, true)},
          {"individuals, two-sided", {}, by_pair(means, true, two_sided)},
          {"individuals, spread alone", {}, by_pair(means, true, alone)}}},
        {"pair, ranks",
         {100, 500},
         50,
         0.87,
         0.97,
         1100,
         {{"t(3)", {t3}, by_pair(ranks, true)},
          {"t(3), two-sided", {t3}, by_pair(ranks, true, two_sided)},
          {"t(3), spread alone", {t3}, by_pair(ranks, true, alone)},
          {"lognormal, in subgroups of 2", {lognormal, {}, 0, 2}, by_pair(ranks, true)},
          {"lognormal, in subgroups of 5", {lognormal, {}, 0, 5}, by_pair(ranks, true)},
          {"lognormal, in subgroups of 5, two-sided",
           {lognormal, {}, 0, 5},
           by_pair(ranks, true, two_sided)},
          {"lognormal, in subgroups of 10, spread alone",
           {lognormal, {}, 0, 10},
           by_pair(ranks, true, alone)}}},
        {"pair, serial",
         {100, 500},
         50,
         0.87,
         0.97,
         600,
         {{"AR(1), 0.5", {normal, {0.5}}, by_pair(ec::serial{}, false)},
          {"AR(1), 0.9", {normal, {0.9}}, by_pair(ec::serial{}, false)},
          {"AR(1), 0.5, spread alone", {normal, {0.5}}, by_pair(ec::serial{}, false, alone)}}},
        {"pair, ranked errors",
         {100, 500},
         50,
         0.87,
         0.97,
         400,
         {{"AR(1), 0.5, t(3)", {t3, {0.5}}, by_pair(ec::serial{.ranked = true}, false)},
          {"AR(1), 0.5, exponential",
           {exponential, {0.5}},
           by_pair(ec::serial{.ranked = true}, false)}}},
        {"pair, coarse",
         {125},
         50,
         0.87,
         0.97,
         400,
         {{"about 10 values, in subgroups of 5", {coarse<6>, {}, 0, 5}, by_pair(ranks, false)}}},
        {"counts",
         {25},
         0,
         0.87,
         0.96,
         1000,
         {count_row("1.2 a period", {none, 1.2}),
          count_row("4 a period, exposures vary", {exposure, 0.004, 1000, 10}),
          count_row("10,000 a period, exposures vary", {exposure, 2, 5000, 10}),
          count_row("0.005 of 400, trials vary", {trials, 0.005, 400, 10}),
          count_row("0.95 of 50, trials vary", {trials, 0.95, 50, 10}),
          count_row("0.3 of 20, lambda 0.5", {trials, 0.3, 20}, {}, 0.5),
          count_row("4 a period, exposures vary, lower chart", {exposure, 0.004, 1000, 10},
                    ec::sidedness::lower)}},
        {"counts, long",
         {100},
         0,
         0.87,
         0.96,
         1000,
         {count_row("0.3 a period", {none, 0.3}),
          count_row("0.3 a period, exposures vary", {exposure, 0.3, 1, 10}),
          count_row("0.6 a period, exposures vary", {exposure, 0.6, 1, 10}),
          count_row("0.3 a period, upper chart", {none, 0.3}, ec::sidedness::upper),
          count_row("0.3 a period, lower chart", {none, 0.3}, ec::sidedness::lower),
          count_row("50 a period, exposures vary", {exposure, 50, 1, 10})}},
        {"counts, few events",
         {10, 25, 50},
         100,
         0,
         1,
         400,
         {count_row("0.3 a period", {none, 0.3})}},
        {"counts, overdispersed",
         {25, 100},
         0,
         0.85,
         0.97,
         500,
         {count_row("3 a period, twice the variance", {none, 3, 1, 1, 2}),
          count_row("100 a period, 4 times, one effect", {exposure, 100, 1, 10, 4}),
          count_row("100 a period, 4 times, in proportion", {exposure, 100, 1, 10, 4, false}),
          count_row("0.1 of 200, 3 times, one effect", {trials, 0.1, 200, 10, 3})}},
        {"gauge",
         {125, 500},
         0,
         0.87,
         0.96,
         1000,
         {gauge_row("3 groups, samples of 5", {{-0.6, 0.6}}, 5),
          gauge_row("3 groups, single units", {{-0.8, 0.8}}, 1),
          gauge_row("5 groups, single units", {{-1.2, -0.4, 0.4, 1.2}}, 1),
          gauge_row("4 groups off centre, single units", {{-0.5, 0.5, 1.5}}, 1),
          gauge_row("6 groups, unbiased scores, samples of 5",
                    {{-2, -1, 0, 1, 2}, ec::gauge_scoring::unbiased}, 5)}},
        {"Shewhart limit",
         {50, 125, 500},
         50,
         0.89,
         0.91,
         4000,
         {{"subgroups of 5", {.size = 5}, by_pair(means, true, ec::with_shewhart())},
          {"individuals", {}, by_pair(means, true, ec::with_shewhart())},
          {"subgroups of 5, K = 4.5",
           {.size = 5},
           by_pair(means, true, ec::with_shewhart({}, 4.5))},
          {"subgroups of 5, with the spread", {.size = 5}, by_pair(means, true, all_three)},
          {"individuals, with the spread", {}, by_pair(means, true, all_three)}}},
        {"Shewhart limit, serial",
         {100, 500},
         100,
         0.88,
         0.96,
         1000,
         {{"AR(1), 0.5", {.ar = {0.5}}, by_pair(ec::serial{}, false, ec::with_shewhart())},
          {"AR(1), 0.9", {.ar = {0.9}}, by_pair(ec::serial{}, false, ec::with_shewhart())},
          {"AR(1), 0.5, K = 4",
           {.ar = {0.5}},
           by_pair(ec::serial{}, false, ec::with_shewhart({}, 4))},
          {"AR(1), 0.5, with the spread", {.ar = {0.5}}, by_pair(ec::serial{}, false, all_three)}}},
        {"spread of many ranks",
         {2000},
         50,
         0.89,
         1,
         1100,
         {{"t(3), lambda 0.2", {t3}, spread_of_ranks(0.2)},
          {"t(3), lambda 0.5", {t3}, spread_of_ranks(0.5)},
          {"t(3), lambda 1", {t3}, spread_of_ranks(1)},
          {"lognormal, in subgroups of 2, lambda 1", {lognormal, {}, 0, 2}, spread_of_ranks(1)},
          {"lognormal, in subgroups of 5, lambda 1", {lognormal, {}, 0, 5}, spread_of_ranks(1)}}},
    };
}

}  // namespace

int main(int count, char** arguments) {
    std::vector<study_row> rows;
    for (const table& t : tables())
        for (const row& r : t.rows)
            for (const std::size_t length : t.lengths) {
                const bool is_promised = length >= t.promised_from;
                rows.push_back(coverage_row(t.title + ": " + r.name + ", " + std::to_string(length),
                                            is_promised ? t.low : 0, is_promised ? t.high : 1,
                                            [r, length, charts = t.charts](std::uint64_t seed) {
                                                return measure(r.process, length / r.process.size,
                                                               r.fit, charts, seed);
                                            }));
            }
    return print_rows(count > 1 ? arguments[1] : "", rows) ? 0 : 1;
}
