// A chart passes between the program and C++ through its files.
//
//     service CHART.json STATE.json   charts a subgroup a line of standard input, and keeps its run
//     service CHART.json              fits a chart to those subgroups instead, and saves it
//
// The chart may be of any kind, and may come from `ewmachart fit --output CHART.json`.
#include <ewmachart/io/chart_file.hpp>
#include <ewmachart/kinds/any_kind.hpp>

#include <iostream>
#include <iterator>
#include <sstream>
#include <vector>

namespace ec = ewmachart;

namespace {

bool read_subgroup(std::vector<double>& readings) {
    std::string line;
    if (!std::getline(std::cin, line)) return false;
    std::istringstream words(line);
    readings.assign(std::istream_iterator<double>(words), {});
    if (!words.eof()) throw std::runtime_error("not a row of numbers: " + line);
    return true;
}

void fit_and_save(const char* chart_path) {
    ec::subgroups baseline;
    for (std::vector<double> readings; read_subgroup(readings);) baseline.add(readings);
    ec::save(ec::fit(baseline), chart_path);
}

void serve(const char* chart_path, const char* state_path) {
    const bool resumes = std::filesystem::exists(state_path);
    const ec::saved_run run =
        resumes ? ec::load_run(state_path) : ec::saved_run{ec::load_chart(chart_path)};
    ec::raw_monitor monitor = resumes ? ec::monitor_for(run) : ec::monitor_for(run.fitted);
    std::cout.precision(17);
    for (std::vector<double> readings; read_subgroup(readings);) {
        const ec::point point = monitor.update(readings);
        std::cout << point.index << ' ' << point.ewma << (point.signal ? " signal" : " fine")
                  << std::endl;
        ec::save(run.fitted, monitor, state_path);
    }
}

}  // namespace

int main(int count, char** arguments) try {
    if (count == 2)
        fit_and_save(arguments[1]);
    else if (count == 3)
        serve(arguments[1], arguments[2]);
    else
        throw std::runtime_error("usage: service CHART.json [STATE.json] < subgroups");
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
