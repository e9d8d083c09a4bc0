// SIGTERM, SIGINT and SIGHUP, as requests to stop between two rows.
#pragma once

#include <atomic>
#include <csignal>
#include <ctime>

namespace cli {

/// The signal that has come, or 0.
inline std::atomic<int> stop_signal = 0;

/// A second signal ends the program at once, unless it follows within a second or two: `timeout`
/// sends each signal twice.
inline void on_stop_signal(int received) {
    static std::atomic<std::time_t> first = 0;
    const std::time_t now = std::time(nullptr);
    if (stop_signal.exchange(received) == 0) first = now;
    if (first == 0 || now - first < 2) return;
    std::signal(received, SIG_DFL);
    std::raise(received);
}

/// A signal that is ignored stays so.
inline void defer_stop_signals() {
    for (const int one : {SIGTERM, SIGINT, SIGHUP}) {
        struct sigaction action{};
        if (::sigaction(one, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) continue;
        action.sa_handler = on_stop_signal;
        ::sigaction(one, &action, nullptr);
    }
}

}  // namespace cli
