// Built with -fno-exceptions: the monitors work, and a bad value ends the program with its message.
#include <ewmachart/chart/instrument.hpp>
#include <ewmachart/chart/monitor_bank.hpp>
#include <ewmachart/chart/raw_monitor.hpp>
#include <ewmachart/kinds/gauge/gauge.hpp>
#include <ewmachart/kinds/scores/detail/ranks.hpp>
#include <ewmachart/kinds/scores/detail/step.hpp>

#include <csignal>

namespace ec = ewmachart;

int main() {
    ec::raw_monitor raw({}, {}, {ec::repeated_readings{2}, ec::gauge_scores(ec::gauge({0, 9}))});
    ec::monitor_bank bank({}, std::vector<ec::process>(1));
    if (!raw.update({20, 22}).signal || bank.update(std::vector{9.0}) != 1) return 1;
    std::signal(SIGABRT, [](int /*signal*/) { std::_Exit(0); });
    ec::monitor({}, {}).update(std::nan(""));
    return 1;
}
