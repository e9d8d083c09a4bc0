// The ewmachart program. It reads, prints and draws; every statistic comes from the library.
#include "commands/commands.hpp"
#include "output/progress.hpp"
#include "request/request.hpp"
#include "support/failure.hpp"

#include <csignal>
#include <exception>

namespace {

int run(int count, const char* const* arguments) {
    const auto asked = cli::parse_arguments(count, arguments);
    const cli::progress shown;
    const int status =
        asked ? std::visit([&](const auto& job) { return cli::run(job, *asked); }, asked->job) : 0;
    cli::flush_output();
    return status;
}

void flush_what_can_be() {
    try {
        cli::outlive_closed_pipe();
        cli::flush_output();
    } catch (const cli::output_failure& error) {
        cli::warn(error.what());
    }
}

}  // namespace

int main(int count, char** arguments) {
    // A closed pipe or a file-size limit then fails the write, instead of ending the process.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    try {
        return run(count, arguments);
    } catch (const cli::closed_pipe&) {
        return 0;
    } catch (const cli::stopped& stop) {
        // Whoever sent the signal expects to see that it ended the program.
        std::signal(stop.signal, SIG_DFL);
        std::raise(stop.signal);
        return 128 + stop.signal;
    } catch (const std::exception& error) {
        flush_what_can_be();
        cli::warn(cli::in_flags(cli::without_function(error)));
        return 2;
    }
}
