#include "running/stop_signals.hpp"

#include <atomic>
#include <csignal>

namespace cli {
namespace {

std::atomic<int> signal_received = 0;

}  // namespace

void defer_stop_signals() {
    for (const int one : {SIGTERM, SIGINT, SIGHUP}) {
        struct sigaction action{};
        if (::sigaction(one, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) continue;
        action.sa_handler = [](int received) { signal_received = received; };
        action.sa_flags = static_cast<int>(SA_RESETHAND);
        ::sigaction(one, &action, nullptr);
    }
}

int stop_signal() {
    return signal_received;
}

}  // namespace cli
