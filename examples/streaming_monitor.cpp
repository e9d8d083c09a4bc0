// A monitor with known constants, suspended and resumed. This header needs neither Eigen nor Boost.
#include <ewmachart/chart/monitor.hpp>

#include <iostream>

namespace ec = ewmachart;

int main() {
    const ec::chart chart{.lambda = 0.2, .limit = 2.859, .limits = ec::limit_shape::varying};
    const ec::process process{.mean = 10, .sigma = 0.5, .size = 3};

    ec::monitor today(chart, process);
    today.update({10.2, 9.7, 10.1});
    today.update({10.4, 10.6});  // a short subgroup gets limits of its own
    const ec::monitor_state saved = today.state();

    ec::monitor tomorrow(chart, process);
    tomorrow.restore(saved);
    const ec::point point = tomorrow.update({11.4, 11.1, 11.3});
    std::cout << "subgroup " << point.index << ": EWMA " << point.ewma << " against " << point.lower
              << " to " << point.upper << (point.signal ? ", a signal\n" : "\n");
    return point.signal ? 0 : 1;
}
