// The calls that are not compared with the last release, since its defaults differ.
#include "time_call.hpp"

#include <ewmachart/ewmachart.hpp>

#include <boost/random/normal_distribution.hpp>

namespace ec = ewmachart;

namespace {

void add_new_calls() {
    time_call("shewhart_design", [](double f) {
        return ec::design(ec::with_shewhart({0.1}), ec::guaranteed{370 * f},
                          ec::pooled_baseline{50, 5})
            .chart.mean.limit;
    });
    // The series is skewed, so that the automatic chart goes through its search for a transform.
    for (const std::size_t length : {1000U, 10'000U, 100'000U}) {
        ec::random_engine engine;
        std::vector<double> values(length);
        double level = 0;
        for (double& value : values) {
            level = 0.6 * level + boost::random::normal_distribution<double>()(engine);
            value = std::exp(0.6 * level);
        }
        const auto time_fit = [&](const std::string& name, auto kind) {
            time_call(name + "/" + std::to_string(length), [=](double f) {
                return ec::fit(values, kind, {}, ec::guaranteed{370 * f},
                               {.simulation = {.threads = 1}})
                    .chart.limit;
            });
        };
        time_fit("skewed_automatic", ec::automatic{.spread = false, .range_share = 0});
        time_fit("skewed_ranked", ec::serial{.ranked = true});
    }
}

/// Rows of sensors that each follow an AR(1), and share a common error.
std::vector<std::vector<double>> sensor_rows(std::size_t length, std::size_t sensors) {
    ec::random_engine engine;
    boost::random::normal_distribution<double> normal;
    std::vector<std::vector<double>> rows;
    for (std::vector<double> row(sensors); rows.size() < length; rows.push_back(row))
        for (const double common = normal(engine); double& value : row)
            value = 0.6 * value + common + normal(engine);
    return rows;
}

void add_multivariate_calls() {
    time_call("mewma_in_control",
              [](double f) { return mean(ec::run_length(ec::mewma{0.1, 14.4 * f, 4})); });
    time_call("mewma_shifted",
              [](double f) { return mean(ec::run_length(ec::mewma{0.1, 14.4 * f, 4}, {1})); });
    time_call("mewma_limit",
              [](double f) { return ec::design(ec::mewma{0.1, 1, 4}, ec::known{370 * f}).limit; });

    const ec::fit_options one_thread{.simulation = {.threads = 1}};
    const auto rows = sensor_rows(960, 52);
    time_call("plant_fit/multivariate", [=](double f) {
        return ec::fit(rows, ec::multivariate{.serial = true}, {}, ec::guaranteed{370 * f},
                       one_thread)
            .chart.limit;
    });
    time_call("plant_fit/each", [=](double f) {
        double sum = 0;
        std::vector<double> column(rows.size());
        for (std::size_t j = 0; j < rows[0].size(); ++j) {
            for (std::size_t t = 0; t < rows.size(); ++t) column[t] = rows[t][j];
            sum +=
                ec::fit(column, ec::serial{}, {}, ec::guaranteed{370 * f}, one_thread).chart.limit;
        }
        return sum;
    });
    for (const std::size_t sensors : {50U, 100U}) {
        const auto own = sensor_rows(1000, sensors);
        const auto monitor = std::make_shared<ec::raw_monitor>(
            ec::monitor_for(ec::fit(own, ec::multivariate{}, {.limit = 1e4}, ec::given_limit{})));
        time_call("mewma_update/" + std::to_string(sensors),
                  [=](double) { return monitor->update(own[monitor->count() % own.size()]).ewma; });
    }
}

/// The default chart on an AR(1) with 0.5, and on hourly values that add a day and a week to that.
void add_default_fits() {
    for (const auto& [name, length, swing] :
         {std::tuple{"500", 500, 0.0}, {"2000", 2000, 0}, {"cycles", 2000, 3}}) {
        ec::random_engine engine;
        ec::subgroups data;
        double level = 0;
        for (int hour = 0; hour < length; ++hour) {
            level = 0.5 * level + boost::random::normal_distribution<double>()(engine);
            const double cycles =
                std::sin(hour * std::numbers::pi / 12) + (hour / 24 % 7 < 2 ? -1 : 0);
            data.add({level + swing * cycles},
                     swing > 0 ? ec::conditions{3600.0 * hour} : ec::conditions{});
        }
        time_call(std::string("default_chart/") + name, [=](double f) {
            return ec::fit(data, ec::guaranteed{370 * f},
                           ec::fit_options{.simulation = {.threads = 1}})
                .chart.limit;
        });
    }
}

/// A fit of 100 values, and then a run of a million.
void add_long_runs() {
    const auto rows = sensor_rows(1, 1'000'100);
    for (const bool learn : {false, true})
        time_call(learn ? "million_points/learning" : "million_points/frozen",
                  [values = rows[0], learn](double f) {
                      ec::chart_run run(ec::fit(std::span(values).first(100),
                                                ec::recipe{.kind = ec::normal{},
                                                           .goal = ec::guaranteed{370 * f},
                                                           .refits = {.learn = learn}}),
                                        {.pictures = false});
                      for (const double value : std::span(values).subspan(100)) run.update(value);
                      return run.fitted().chart.limit;
                  });
    // Python's `monitor` does this, and also returns every point.
    time_call("million_points/drawn", [values = rows[0]](double f) {
        ec::chart_run run(ec::fit(std::span(values).first(100), {}, ec::guaranteed{370 * f}));
        double sum = 0;
        for (const double value : std::span(values).subspan(100)) sum += run.update(value).ewma;
        return sum;
    });
}

[[maybe_unused]] const bool registered =
    (add_long_runs(), add_default_fits(), add_new_calls(), add_multivariate_calls(), true);

}  // namespace
