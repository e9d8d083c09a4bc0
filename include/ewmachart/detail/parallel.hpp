// The parallel loop.
#pragma once

#include <ewmachart/detail/numbers.hpp>

#include <atomic>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace ewmachart::detail {

/// Calls `work(i)` for each i below `count` on up to `threads` threads (0: one a core), and
/// `progress` with the share done, one thread at a time. If calls throw, the exception of the
/// lowest i is rethrown, whatever the number of threads.
inline void parallel_for(std::size_t count, std::size_t threads,
                         const std::function<void(std::size_t)>& work,
                         const std::function<void(double)>& progress = {}) {
    std::atomic<std::size_t> next = 0;
    std::mutex guard;
    std::exception_ptr failure;
    std::size_t failed_at = count;
    std::size_t done = 0;
    const auto run = [&] {
        for (std::size_t i = next++; i < count; i = next++) {
            try {
                work(i);
                if (!progress) continue;
                const std::lock_guard lock(guard);
                progress(static_cast<double>(++done) / static_cast<double>(count));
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
        while (helpers.size() + 1 < min_of(threads, count)) helpers.emplace_back(run);
    } catch (const std::exception&) {
        // No more threads to be had: those that started share the work, with the same result.
    }
    run();
    for (auto& helper : helpers) helper.join();
    if (failure) std::rethrow_exception(failure);
}

}  // namespace ewmachart::detail
