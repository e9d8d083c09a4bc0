// What protects a state file: the lock by which one run at a time holds it, and the signals that
// stop a run only between two rows.
#pragma once

#include "support/failure.hpp"

#include <ewmachart/io/replace_file.hpp>

#include <atomic>
#include <csignal>
#include <ctime>
#include <string>
#include <thread>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

namespace cli {

/// The system's own lock on an empty file beside the state, so a run that dies lets go of it.
class state_lock {
public:
    /// Waits a few seconds for another run, and then refuses. An empty path locks nothing.
    explicit state_lock(const std::string& state) {
        if (state.empty()) return;
        // Every name for the state must lead to one lock, even through a link to no file yet.
        std::error_code error;
        const std::filesystem::path target = ewmachart::write_target(state);
        if (std::filesystem::exists(target, error) &&
            !std::filesystem::is_regular_file(target, error))
            throw failure("--state " + state + " must be a regular file");
        path_ = target.parent_path() /
                ("." + target.filename().string().substr(0, 200) + ".ewmachart-lock");
        constexpr int most_tries = 150;  // three seconds, in which a run of new rows usually ends
        for (int tries = 0; !try_lock(state); ++tries) {
            if (tries == most_tries)
                throw failure(state + " is in use by another run. Try again when that has ended");
            std::this_thread::sleep_for(std::chrono::milliseconds(20));
        }
    }

    state_lock(const state_lock&) = delete;
    state_lock& operator=(const state_lock&) = delete;
    ~state_lock() {
        if (descriptor_ < 0) return;
        // The lock file is ours only if it is empty. Never remove one that holds data.
        if (struct stat held{}; ::fstat(descriptor_, &held) == 0 && held.st_size == 0)
            ::unlink(path_.c_str());
        ::close(descriptor_);
    }

private:
    bool try_lock(const std::string& state) {
        // NFS locks only a file that is open for writing. Elsewhere another user's file
        // may do for reading.
        constexpr int how = O_CREAT | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK;
        int opened = ::open(path_.c_str(), O_RDWR | how, 0666);
        if (opened < 0 && errno == EACCES) opened = ::open(path_.c_str(), O_RDONLY | how, 0666);
        if (opened < 0) throw failure("cannot write " + state + ": " + std::strerror(errno));
        const int error = ::flock(opened, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
        // The run before may have removed the file since it was opened here.
        struct stat held{};
        struct stat named{};
        if (error == 0 && ::fstat(opened, &held) == 0 && ::stat(path_.c_str(), &named) == 0 &&
            held.st_ino == named.st_ino) {
            descriptor_ = opened;
            return true;
        }
        ::close(opened);
        if (error != 0 && error != EWOULDBLOCK && error != EINTR)
            throw failure("cannot lock " + state + ": " + std::strerror(error));
        return false;
    }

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
