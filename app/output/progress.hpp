// Shows on a terminal that work goes on.
#pragma once

#include "support/console.hpp"

#include <atomic>
#include <future>

#include <unistd.h>

namespace cli {

/// While one lives, and from its first second on, standard error has a line with the time so far.
/// It does nothing unless that is a terminal.
class progress {
public:
    progress() {
        if (::isatty(STDERR_FILENO) == 0) return;
        ticking_ = std::async(std::launch::async, [done = done_.get_future()] {
            while (done.wait_for(std::chrono::milliseconds(250)) == std::future_status::timeout)
                if (const int now = ++quarter_seconds; now % 4 == 0)
                    show_status("ewmachart: working, " + std::to_string(now / 4) + " s");
            show_status("");
        });
    }
    ~progress() { done_.set_value(); }

    /// Waiting for a live input is no work, so the clock starts again.
    static void waiting() {
        if (quarter_seconds.exchange(0) >= 4) show_status("");
    }

private:
    static inline std::atomic<int> quarter_seconds = 0;
    std::promise<void> done_;
    std::future<void> ticking_;
};

}  // namespace cli
