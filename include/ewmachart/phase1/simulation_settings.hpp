// The settings of a simulation.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

namespace ewmachart {

/// Results depend on the seed and the replications, never on the threads.
struct simulation {
    std::size_t replications = 0;  ///< 0: the function's own default
    /// The same seed gives the same results, on any number of threads.
    std::uint64_t seed = 1;
    std::size_t threads = 0;  ///< 0: one a core
    /// Called with the share done, by one thread at a time.
    std::function<void(double)> progress{};
};

}  // namespace ewmachart
