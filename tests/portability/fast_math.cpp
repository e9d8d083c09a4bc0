// Built with -ffast-math, under which the compiler takes every number to be finite.
#include <ewmachart/chart/monitor_bank.hpp>
#include <ewmachart/chart/raw_monitor.hpp>
#include <ewmachart/phase1/subgroups.hpp>

#include <cstdlib>
#include <functional>

namespace ec = ewmachart;

namespace {

bool refused(const std::function<void()>& call) {
    try {
        call();
    } catch (const std::invalid_argument&) {
        return true;
    }
    return false;
}

template <std::floating_point Real>
bool survives(Real bad) {
    ec::basic_monitor<Real> monitor({.sides = ec::sidedness::upper}, {});
    ec::basic_monitor_bank<Real> bank({}, std::vector<ec::basic_process<Real>>(70));
    ec::raw_monitor raw({}, {});
    std::vector<Real> values(70);
    values[3] = bad;
    monitor.update(0);
    return refused([&] { monitor.update(bad); }) && refused([&] { monitor.update(values); }) &&
           refused([&] { bank.update(values); }) && refused([&] { raw.update(values); }) &&
           refused([&] { ec::subgroups().add(values); }) &&
           refused([&] { ec::basic_monitor<Real>({.lambda = bad}, {}); }) &&
           refused([&] { ec::basic_monitor<Real>({}, {.mean = bad}); }) &&
           !monitor.update(1).signal && monitor.update(9).signal &&
           bank.update(std::vector<Real>(70, 9)) == 70;
}

}  // namespace

int main() {
    for (const char* bad : {"nan", "inf", "-inf"})
        if (!survives(std::strtof(bad, nullptr)) || !survives(std::strtod(bad, nullptr)) ||
            !survives(std::strtold(bad, nullptr)))
            return 1;
    return 0;
}
