// Arguments vary from call to call, as they do in spc.R; the counter "value" is the result at the
// first of them.
#pragma once

#include <benchmark/benchmark.h>

#include <concepts>
#include <string>

/// `call` gets a factor that runs through 1, 1.0001, ..., 1.0099.
template <std::invocable<double> Call>
benchmark::internal::Benchmark* time_call(const std::string& name, Call call) {
    return benchmark::RegisterBenchmark(
               name.c_str(),
               [call](benchmark::State& state) {
                   int calls = 0;
                   double first = 0;
                   for ([[maybe_unused]] const auto iteration : state) {
                       double value = call(1 + 1e-4 * (calls % 100));
                       benchmark::DoNotOptimize(&value);  // by value, GCC can corrupt a double here
                       if (calls++ == 0) first = value;
                   }
                   state.counters["value"] = first;
               })
        ->UseRealTime();
}
