// A service that watches any number of metrics, and survives a restart.
//
//     service STATE.json < readings
//
// Each line of input has a metric's name, a Unix time and a value. Each alert is printed as JSON.
#include <ewmachart/io/results.hpp>
#include <ewmachart/io/runs.hpp>
#include <ewmachart/report/report.hpp>

#include <iostream>

namespace ec = ewmachart;

int main(int count, char** arguments) try {
    if (count != 2) throw std::runtime_error("usage: service STATE.json < readings");
    const std::filesystem::path state = arguments[1];
    ec::chart_set metrics =
        exists(state) ? ec::resume(ec::load_runs(state)) : ec::chart_set({.baseline = 300});

    constexpr int between_saves = 10'000;
    std::string name;
    std::int64_t seconds = 0;
    double value = 0;
    for (std::int64_t lines = 1; std::cin >> name >> seconds >> value; ++lines) {
        const auto time = std::chrono::sys_seconds(std::chrono::seconds(seconds));
        for (const ec::alert& alert : metrics.update(name, time, value))
            std::cout << ec::results_of(alert) << std::endl;
        // Alerts go out before the state is saved, so a kill can repeat one but never lose it.
        if (lines % between_saves == 0) ec::save(metrics, state);
    }
    ec::save(metrics, state);
    if (!std::cin.eof()) throw std::runtime_error("a line must have a name, a time and a value");
    std::cerr << ec::summary(metrics);
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
