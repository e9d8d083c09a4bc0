// From a vector of readings to the program's own report: `report > report.html`. The data are
// simulated.

#include <ewmachart/design/fit.hpp>
#include <ewmachart/report/report.hpp>

#include <iostream>
#include <random>
#include <span>
#include <vector>

namespace ec = ewmachart;

int main() {
    std::mt19937 engine(2);
    std::normal_distribution noise(0.0, 0.4);
    std::vector<double> readings(160);
    for (std::size_t i = 0; i < readings.size(); ++i)
        readings[i] = (i < 140 ? 180.0 : 180.7) + noise(engine);

    const auto fitted = ec::fit(std::span(readings).first(100));
    ec::chart_run run(fitted, {.baseline = 100});
    for (const double reading : readings) run.update(reading);
    ec::write_report(std::cout, run);
    return run.signal_count() > 0 ? 0 : 1;
}
