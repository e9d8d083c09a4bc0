// Shows on a terminal that work goes on.
#pragma once

#include <future>

namespace cli {

/// While one lives, and from its first second on, standard error has a line with the time so far.
/// It does nothing unless that is a terminal.
class progress {
public:
    progress();
    progress(const progress&) = delete;
    progress& operator=(const progress&) = delete;
    ~progress();

    /// Waiting for a live input is no work, so the clock starts again.
    static void waiting();

private:
    std::promise<void> done_;
    std::future<void> ticking_;
};

}  // namespace cli
