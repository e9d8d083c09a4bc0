// What protects a state file: the lock by which one run at a time holds it, and the signals that
// stop a run only between two rows.
#pragma once

#include <atomic>
#include <csignal>
#include <ctime>
#include <string>

namespace cli {

/// The system's own lock on an empty file beside the state, so a run that dies lets go of it.
class state_lock {
public:
    /// Waits a few seconds for another run, and then refuses. An empty path locks nothing.
    explicit state_lock(const std::string& state);
    state_lock(const state_lock&) = delete;
    state_lock& operator=(const state_lock&) = delete;
    ~state_lock();

private:
    bool try_lock(const std::string& state);

    std::string path_;
    int descriptor_ = -1;
};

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
