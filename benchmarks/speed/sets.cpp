// A set of default charts, updated by name, against one such chart alone.
#include <ewmachart/ewmachart.hpp>

#include <benchmark/benchmark.h>
#include <boost/random/normal_distribution.hpp>

#include <malloc.h>

namespace ec = ewmachart;

namespace {

/// The counter "bytes" is the memory of one member, after a long run.
void set_update(benchmark::State& state) {
    ec::random_engine engine;
    std::vector<double> values(65'537);
    for (double& value : values) value = boost::random::normal_distribution<>()(engine);
    const ec::control_chart fitted = ec::fit(std::span(values).first(300));
    std::vector<std::string> names;
    while (std::ssize(names) < state.range(0))
        names.push_back("host" + std::to_string(names.size()) + ".cpu");

    const std::size_t before = mallinfo2().uordblks;
    ec::chart_set set;
    for (const std::string& name : names)
        set.members.push_back({name, ec::chart_run(fitted, set.options.runs)});
    std::size_t next = 0;
    std::chrono::system_clock::time_point now;
    const auto round = [&] {
        now += std::chrono::minutes(1);
        for (const std::string& name : names) set.update(name, now, values[++next % values.size()]);
    };
    while (next < 1'000'000) round();
    for ([[maybe_unused]] const auto iteration : state) round();
    state.counters["items"] = static_cast<double>(names.size());
    state.counters["bytes"] =
        static_cast<double>(mallinfo2().uordblks - before) / static_cast<double>(names.size());
}
BENCHMARK(set_update)->Arg(1)->Arg(10'000)->MinTime(1)->UseRealTime();

}  // namespace
