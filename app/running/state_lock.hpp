// One run at a time holds a state file.
#pragma once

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

}  // namespace cli
