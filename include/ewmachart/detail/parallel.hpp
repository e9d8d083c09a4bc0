// The parallel loop.
#pragma once

#include <algorithm>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace ewmachart::detail {

/// Calls `work(i)` for each i below `count` on up to `threads` threads (0: one a core). If calls
/// throw, the exception of the lowest i is rethrown, whatever the number of threads.
template <std::invocable<std::size_t> Work>
void parallel_for(std::size_t count, std::size_t threads, const Work& work) {
    std::atomic<std::size_t> next = 0;
    std::mutex guard;
    std::exception_ptr failure;
    std::size_t failed_at = count;
    const auto run = [&] {
        for (std::size_t i = next++; i < count; i = next++) {
            try {
                work(i);
            } catch (...) {
                next = count;
                const std::lock_guard lock(guard);
                if (i < failed_at) {
                    failed_at = i;
                    failure = std::current_exception();
                }
            }
        }
    };

    if (threads == 0) threads = std::thread::hardware_concurrency();
    std::vector<std::thread> helpers;
    try {
        while (helpers.size() + 1 < std::min(threads, count)) helpers.emplace_back(run);
    } catch (const std::exception&) {
        // No more threads to be had: those that started share the work, with the same result.
    }
    run();
    for (auto& helper : helpers) helper.join();
    if (failure) std::rethrow_exception(failure);
}

}  // namespace ewmachart::detail
