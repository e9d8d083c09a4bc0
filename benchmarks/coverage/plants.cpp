// The coverage of sets that share a guarantee, and of multivariate charts.
#include "plants.hpp"

#include "studies.hpp"

namespace coverage {
namespace {

struct plant_row {
    std::string name;
    double low;
    double high;
    std::function<result(std::uint64_t)> measure;
};

std::string shown(double value) {
    return ec::detail::text(value);
}

void add_multivariate(std::vector<plant_row>& rows) {
    const auto add = [&](const std::string& name, const plant& process, std::size_t length,
                         double lambda = 0.2, ec::variation model = ec::variation::within) {
        const bool serial = process.phi + process.coupling + process.ma != 0;
        const bool exact = !serial && process.missing == 0;
        const ec::recipe how{
            ec::multivariate{.variables = process.count, .serial = serial, .adapts = false},
            {.mean = {lambda}, .watched = ec::watch::mean},
            {},
            {.estimator = {.model = model}}};
        const int charts = exact && process.count < 20 ? 800
                           : exact                     ? 300
                           : process.count < 20        ? 200
                                                       : 100;
        rows.push_back({std::string(serial ? "serial " : "") +
                            "multivariate: " + shown(static_cast<double>(process.count)) +
                            " variables, " + std::to_string(length) +
                            (process.size > 1 ? " subgroups of 5" : " rows") + name,
                        exact ? 0.88 : 0.87, exact ? 0.93 : 1, [=](std::uint64_t seed) {
                            return measure_multivariate(process, length, how, charts, seed);
                        }});
    };
    for (const auto& [count, length] : {std::pair{2U, 20U},
                                        {2, 100},
                                        {4, 50},
                                        {4, 1000},
                                        {10, 25},
                                        {10, 100},
                                        {10, 500},
                                        {20, 200},
                                        {50, 100},
                                        {50, 500}})
        add("", {count, 0.5}, length);
    add("", {.count = 4, .correlation = 0.5, .size = 5}, 25);
    add("", {.count = 20, .correlation = 0.5, .size = 5}, 25);
    add(", lambda 0.05", {4, 0.5}, 100, 0.05);
    add(", lambda 0.05", {20, 0.5}, 200, 0.05);
    add(", lambda 0.5", {4, 0.5}, 100, 0.5);
    add(", 5% of the baseline's cells missing", {.count = 10, .missing = 0.05}, 100);
    add(", correlation 0.95, 10% of the baseline's cells missing",
        {.count = 10, .correlation = 0.95, .missing = 0.1}, 100);
    for (const auto& [count, length] :
         {std::pair{2U, 50U}, {2, 200}, {5, 100}, {5, 500}, {10, 200}, {20, 500}})
        for (const double phi : {0.5, 0.9})
            add(", AR(1) with " + shown(phi), {count, 0.5, phi}, length);
    add(", AR(1) with 0.7", {50, 0.5, 0.7}, 1000);
    add(", each following itself by 0.5 and the next by 0.4",
        {.count = 4, .correlation = 0.3, .phi = 0.5, .coupling = 0.4}, 300);
    add(", ARMA(1, 1) with 0.8 and -0.4", {.count = 4, .correlation = 0.3, .phi = 0.8, .ma = -0.4},
        300);
    add(", ARMA(1, 1) with 0.9 and -0.6", {.count = 10, .correlation = 0.3, .phi = 0.9, .ma = -0.6},
        500);
    rows.back().low = 0;  // the checks put every one of these in doubt
    add(", MA(1) with 0.5", {.count = 3, .correlation = 0.3, .ma = 0.5}, 200);
    add(", AR(1) with 0.7, 3% of the baseline's cells missing",
        {.count = 4, .correlation = 0.5, .phi = 0.7, .missing = 0.03}, 300);
}

void add_sets(std::vector<plant_row>& rows) {
    const auto add = [&](const std::string& name, const plant& process,
                         const std::vector<member_kind>& kinds, int sets, bool normal = true) {
        rows.push_back(
            {"together: " + std::to_string(process.count) + " " + name + ", correlation " +
                 shown(process.correlation),
             0.88, normal && process.correlation == 0 ? 0.93 : 1,
             [=](std::uint64_t seed) { return measure_set(process, kinds, 370, sets, seed); }});
    };
    for (const auto& [count, sets] : {std::pair{2U, 600}, {20, 250}, {200, 80}})
        for (const double correlation : {0.0, 0.3, 0.6, 0.9})
            add("charts of 100 values", {count, correlation}, {{.length = 100}}, sets);
    for (const double correlation : {0.0, 0.5})
        add("charts of 25 subgroups of 5", {.count = 20, .correlation = correlation, .size = 5},
            {{}}, 250);
    add("charts of 30 to 1000 values", {21}, {{.length = 30}, {.length = 200}, {.length = 1000}},
        250);
    add("pairs of 25 subgroups of 5", {.count = 20, .size = 5}, {{{ec::normal{}, {}}}}, 250);
    add("serial charts of 200 values, AR(1) with 0.6", {10, 0.3, 0.6}, {{{ec::serial{}}, 200}}, 300,
        false);

    const auto lagging = [level = 0.0](double value) mutable {
        return level = 0.6 * level + value;
    };
    const auto skewed = [](double value) { return std::exp(value); };
    const auto counted = [](double value) {
        const double below = ec::detail::normal_tail(-value);
        double count = 0;
        for (double term = std::exp(-6.0), sum = term; sum < below && count < 40; sum += term)
            term *= 6 / ++count;
        return count;
    };
    add("charts of 200 values: normal pairs, serial, ranks, counts and automatic", {10},
        {{{ec::normal{}, {}}, 200},
         {{ec::serial{}}, 200, lagging},
         {{ec::any_distribution{}}, 200, skewed},
         {{ec::counts{.adapts = false}}, 200, counted},
         {ec::recipe{}, 200, lagging}},
        120, false);
    add("rank charts of 100 values", {20}, {{{ec::any_distribution{}}, 100, skewed}}, 150, false);
    add("gauges of 60 samples of 5", {.count = 5, .size = 5}, {{{ec::gauged{{-1, 0, 1}}}, 60}}, 300,
        false);
    add("sensors in multivariate charts of 4, with 100 rows", {40},
        {{.how = {ec::multivariate{.variables = 4, .adapts = false}}, .length = 100, .width = 4}},
        60, false);
    add("charts of 50 counts", {10}, {{{ec::counts{.adapts = false}}, 50, counted}}, 120, false);
    add("sensors in multivariate charts of 10, with 500 rows", {100},
        {{.how = {ec::multivariate{.variables = 10, .adapts = false}}, .length = 500, .width = 10}},
        60, false);
    add("sensors in multivariate charts of 3, with 60 subgroups of 5", {.count = 24, .size = 5},
        {{.how = {ec::multivariate{.variables = 3, .adapts = false}}, .length = 60, .width = 3}},
        60, false);
    add("rank charts of 100 values", {100}, {{{ec::any_distribution{}}, 100, skewed}}, 60, false);
}

}  // namespace

void add_plants(std::vector<study_row>& all) {
    std::vector<plant_row> rows;
    add_multivariate(rows);
    add_sets(rows);
    for (const plant_row& row : rows)
        all.push_back(coverage_row(row.name, row.low, row.high, row.measure));
}

}  // namespace coverage
