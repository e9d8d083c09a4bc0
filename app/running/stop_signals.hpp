// SIGTERM, SIGINT and SIGHUP, as requests to stop between two rows.
#pragma once

#include <atomic>
#include <csignal>

namespace cli {

/// The signal that has come, or 0.
inline std::atomic<int> stop_signal = 0;

/// A second signal of one kind ends the program at once. One that is ignored stays so.
inline void defer_stop_signals() {
    for (const int one : {SIGTERM, SIGINT, SIGHUP}) {
        struct sigaction action{};
        if (::sigaction(one, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) continue;
        action.sa_handler = [](int received) { stop_signal = received; };
        action.sa_flags = static_cast<int>(SA_RESETHAND);
        ::sigaction(one, &action, nullptr);
    }
}

}  // namespace cli
