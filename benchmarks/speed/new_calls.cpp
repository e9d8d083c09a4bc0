// The calls that the last release lacks.
#include "time_call.hpp"

#include <ewmachart/design/fit_automatic.hpp>
#include <ewmachart/design/spread.hpp>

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
        time_fit("skewed_automatic", ec::automatic{});
        time_fit("skewed_ranked", ec::serial{.ranked = true});
    }
}

[[maybe_unused]] const bool registered = (add_new_calls(), true);

}  // namespace
