#include "output/progress.hpp"

#include "support/console.hpp"

#include <unistd.h>

namespace cli {
namespace {

std::atomic<int> quarter_seconds = 0;

}  // namespace

progress::progress() {
    if (::isatty(STDERR_FILENO) == 0) return;
    ticking_ = std::async(std::launch::async, [done = done_.get_future()] {
        while (done.wait_for(std::chrono::milliseconds(250)) == std::future_status::timeout)
            if (const int now = ++quarter_seconds; now % 4 == 0)
                show_status("ewmachart: working, " + std::to_string(now / 4) + " s");
        show_status("");
    });
}

progress::~progress() {
    done_.set_value();
}

void progress::waiting() {
    if (quarter_seconds.exchange(0) >= 4) show_status("");
}

}  // namespace cli
