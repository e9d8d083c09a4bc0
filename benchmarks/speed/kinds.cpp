// The spread, serial data, ranks, counts and the gauge's guarantee. This file is also compiled
// against the last release.
#include "time_call.hpp"

#include <ewmachart/ewmachart.hpp>

#include <boost/random/normal_distribution.hpp>

namespace ec = ewmachart;

namespace {

void add_spread_calls() {
    const ec::pooled_baseline usual{50, 5};
    time_call("spread_arl",
              [](double f) { return mean(ec::run_length(ec::spread_chart{0.1, 3 * f, 5})); });
    time_call("spread_limit", [](double f) {
        return ec::design(ec::spread_chart{0.1, 3, 5}, ec::known{370 * f}).chart.limit;
    });
    time_call("guaranteed_pair", [=](double f) {
        return ec::design(ec::chart_pair{{0.1}, {0.1, 3, 5}}, ec::guaranteed{370 * f}, usual)
            .chart.spread.limit;
    });
}

void add_kinds() {
    const ec::fit_options one_thread{.simulation = {.threads = 1}};
    for (const std::size_t length : {500U, 5000U, 50'000U, 500'000U}) {
        ec::random_engine engine;
        std::vector<double> values(length);
        double level = 0;
        for (double& value : values)
            value = level = 0.5 * level + boost::random::normal_distribution<double>()(engine);
        const auto time_fit = [&](const std::string& name, auto kind) {
            time_call(name + "/" + std::to_string(length), [=](double f) {
                return ec::fit(values, kind, {0.1}, ec::guaranteed{370 * f}, one_thread)
                    .chart.limit;
            });
        };
        time_fit("serial_by_length", ec::serial{});
        time_fit("ranks_by_length", ec::any_distribution{});
        time_fit("both_by_length", ec::serial{.ranked = true});
        if (length > 500) continue;
        time_call("automatic_pair", [=](double f) {
            return ec::fit(values, ec::automatic{}, ec::chart_pair{}, ec::guaranteed{370 * f},
                           one_thread)
                .chart.limit;
        });
        for (double& value : values) value = std::round(10 * value);
        time_fit("tied_ranks", ec::any_distribution{});
    }
}

void add_count_fits() {
    for (const auto& [name, rate, range, scatter] : {std::tuple{"equal", 4.0, 1.0, 1.0},
                                                     {"varying", 4, 10, 1},
                                                     {"large", 1e4, 10, 1},
                                                     {"overdispersed", 100, 10, 3}}) {
        ec::subgroups periods;
        for (int i = 0; i < 50; ++i) {
            const double exposure = std::pow(range, (i * 31 % 50) / 50.0 - 0.5);
            periods.add(
                {std::round(rate * exposure + scatter * std::sin(i) * std::sqrt(rate * exposure)),
                 exposure});
        }
        const ec::fit_options options{
            {.model = scatter > 1 ? ec::variation::batch : ec::variation::within}};
        time_call(std::string("count_fit/") + name, [=](double f) {
            return ec::fit(periods, ec::counts{ec::denominator::exposure}, {0.1},
                           ec::guaranteed{370 * f}, options)
                .chart.limit;
        });
    }
    time_call("gauge_guarantee", [](double f) {
        return ec::design(ec::recipe{ec::gauged{{-2, -1, 0, 1, 2}},
                                     {.mean = {0.1}, .watched = ec::watch::mean},
                                     ec::guaranteed{370 * f},
                                     {.simulation = {.threads = 1}}},
                          {.size = 5, .subgroups = 50})
            .chart.limit;
    });
}

[[maybe_unused]] const bool registered = (add_spread_calls(), add_kinds(), add_count_fits(), true);

}  // namespace
