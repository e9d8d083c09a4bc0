// The main job: fit a chart to a baseline, then monitor. The data are simulated.
#include <ewmachart/design/fit.hpp>

#include <iostream>
#include <random>
#include <vector>

namespace ec = ewmachart;

int main() {
    std::mt19937 engine(1);
    std::normal_distribution noise(0.0, 0.02);
    const auto measure = [&](double mean) {
        std::vector<double> subgroup(5);
        for (double& value : subgroup) value = mean + noise(engine);
        return subgroup;
    };

    std::vector<std::vector<double>> baseline(25);
    for (auto& subgroup : baseline) subgroup = measure(20.00);

    const auto fitted = ec::fit(baseline, {.lambda = 0.1}, ec::guaranteed{.arl = 370, .risk = 0.1});
    for (const auto& warning : fitted.warnings) std::cout << "warning: " << warning.message << '\n';
    std::cout << "mean " << fitted.process.mean << ", sigma " << fitted.process.sigma << ", L "
              << fitted.chart.limit << '\n';

    ec::monitor monitor{fitted};
    for (int hour = 1; hour <= 100; ++hour) {
        if (!monitor.update(measure(hour <= 20 ? 20.00 : 20.02)).signal) continue;
        std::cout << "The mean moved at hour 21; the chart signalled at hour " << hour << ".\n";
        return 0;
    }
    return 1;
}
