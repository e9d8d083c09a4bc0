#include "coverage.hpp"
#include "studies.hpp"

#include <ewmachart/ewmachart.hpp>

#include <cstdio>

namespace coverage {
namespace {

/// Each of 5000 runs meets a step after 50 points without a false alarm. Values are multiplied by
/// `ratio`, and then moved by `shift` standard errors.
void print_change(const ec::control_chart& fitted, series process, double shift, double ratio) {
    ec::random_engine random(1);
    const ec::process& measured = fitted.model.measured;
    const double rate = process.counts ? process.counts->rate : 0;
    double runs = 0;
    double exact = 0;
    double close = 0;
    std::vector<double> levels;
    while (runs < 5000) {
        ec::raw_monitor monitor = ec::monitor_for(fitted);
        monitor.restore({});  // the steps forget the baseline
        monitor.restart();
        std::optional<ec::change> found;
        for (int t = 1; !found; ++t) {
            const double step = t > 50 ? shift * measured.standard_error() : 0;
            if (process.counts) process.counts->rate = rate + step;
            std::vector<double> values = process.next(random);
            if (t > 50 && !process.counts)
                for (double& value : values) value = value * ratio + step;
            const ec::raw_point p = monitor.update(values);
            found = ratio == 1 ? p.mean_change : p.spread_change;
        }
        if (found->signal <= 50) continue;
        ++runs;
        exact += found->start == 51 ? 1 : 0;
        close += found->start >= 49 && found->start <= 53 ? 1 : 0;
        levels.push_back(ratio == 1 ? (found->level - measured.mean) / measured.standard_error()
                                    : found->level / measured.sigma);
    }
    std::printf(" %.0f%%, %.0f%%, %.2f |", 100 * exact / runs, 100 * close / runs,
                std::accumulate(levels.begin(), levels.end(), 0.0) / runs);
}

template <std::copyable Kind>
void print_changes(const char* name, series process, Kind kind, ec::watch watched,
                   const std::vector<double>& steps) {
    ec::random_engine random(1);
    const ec::subgroups baseline = process.baseline(20'000, random);
    const auto fitted = ec::fit(baseline, kind, ec::chart_pair{.watched = watched}, ec::known{});
    std::printf("| %s |", name);
    for (const double step : steps)
        print_change(fitted, process, watched == ec::watch::mean ? step : 0,
                     watched == ec::watch::mean ? 1 : step);
    std::puts("");
}

}  // namespace

void print_changes() {
    const std::vector<double> shifts{0.5, 1, 2, 4};
    print_changes("means", {}, ec::normal{}, ec::watch::mean, shifts);
    print_changes("serial, AR(1), 0.5", {normal, {0.5}}, ec::serial{}, ec::watch::mean, shifts);
    print_changes("ranks, normal", {}, ec::any_distribution{}, ec::watch::mean, shifts);
    print_changes("ranks, lognormal", {lognormal}, ec::any_distribution{}, ec::watch::mean, shifts);
    print_changes("ranks, lognormal in subgroups of 5", {lognormal, {}, 0, 5},
                  ec::any_distribution{}, ec::watch::mean, shifts);
    print_changes("ranks, t(3)", {t3}, ec::any_distribution{}, ec::watch::mean, shifts);
    print_changes("both, AR(1), 0.5, t(3)", {t3, {0.5}}, ec::serial{.ranked = true},
                  ec::watch::mean, shifts);
    print_changes("counts, 100 a period", {.counts = counting{ec::denominator::none, 100}},
                  ec::counts{.adapts = false}, ec::watch::mean, shifts);
    print_changes("gauge, 6 groups, samples of 5", {.size = 5}, ec::gauged{{-2, -1, 0, 1, 2}},
                  ec::watch::mean, shifts);
    print_changes("spread of 5", {normal, {}, 0, 5}, ec::normal{}, ec::watch::spread,
                  {1.25, 1.5, 2, 3});
}

}  // namespace coverage
