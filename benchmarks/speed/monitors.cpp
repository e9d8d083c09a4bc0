// The monitor against a bare recursion, and the bank against a copy of as many bytes.
#include <ewmachart/chart/monitor.hpp>
#include <ewmachart/chart/monitor_bank.hpp>

#include <benchmark/benchmark.h>

#include <algorithm>
#include <random>
#include <vector>

namespace ec = ewmachart;

namespace {

std::vector<double> noise(std::size_t count) {
    std::mt19937_64 engine;
    std::normal_distribution<double> normal;
    std::vector<double> values(count);
    for (double& value : values) value = normal(engine);
    return values;
}

/// Hides a value from the optimiser.
template <std::copyable T>
T opaque(T value) {
    benchmark::DoNotOptimize(&value);
    benchmark::ClobberMemory();
    return value;
}

void bare_recursion(benchmark::State& state) {
    const auto values = noise(4096);
    const double lambda = opaque(0.1);
    for ([[maybe_unused]] const auto iteration : state) {
        double z = opaque(0.0);
        for (const double x : values) z = (1 - lambda) * z + lambda * x;
        benchmark::DoNotOptimize(opaque(z));
    }
    state.counters["items"] = static_cast<double>(values.size());
}
BENCHMARK(bare_recursion)->UseRealTime();

void monitor_update(benchmark::State& state) {
    const auto values = noise(4096);
    const ec::monitor start(opaque(ec::chart{0.1, 2.8}), opaque(ec::process{}),
                            opaque(ec::after_signal::carry_on));
    for ([[maybe_unused]] const auto iteration : state) {
        ec::monitor monitor = start;
        int signals = 0;
        for (const double x : values) signals += monitor.update(x).signal ? 1 : 0;
        benchmark::DoNotOptimize(opaque(signals));
    }
    state.counters["items"] = static_cast<double>(values.size());
}
BENCHMARK(monitor_update)->UseRealTime();

/// An update reads four numbers a channel and writes one.
void bank_update(benchmark::State& state) {
    const auto values = noise(static_cast<std::size_t>(state.range(0)));
    ec::monitor_bank bank({0.1, 2.8}, std::vector<ec::process>(values.size()));
    for ([[maybe_unused]] const auto iteration : state)
        benchmark::DoNotOptimize(bank.update(values));
    state.counters["items"] = static_cast<double>(values.size());
    state.counters["bytes"] = 40 * static_cast<double>(values.size());
}
BENCHMARK(bank_update)->Arg(1 << 10)->Arg(1 << 23)->UseRealTime();

void memory_copy(benchmark::State& state) {
    const std::vector<double> from(std::size_t{5} << 22U, 1.0);
    std::vector<double> to(from.size());
    for ([[maybe_unused]] const auto iteration : state) {
        std::copy(from.begin(), from.end(), opaque(to.data()));
        benchmark::ClobberMemory();
    }
    state.counters["bytes"] = 16 * static_cast<double>(from.size());
}
BENCHMARK(memory_copy)->UseRealTime();

}  // namespace
