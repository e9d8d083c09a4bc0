// The ewmachart program. It reads, prints and draws; every statistic comes from the library.
#include "commands/commands.hpp"
#include "output/files.hpp"
#include "request/request.hpp"
#include "support/failure.hpp"

#include <csignal>
#include <cstdio>
#include <exception>

namespace {

/// The library's messages begin with a function's name, which means nothing on the command line.
std::string_view without_function(const std::exception& error) {
    const std::string_view message = error.what();
    const std::size_t space = message.find(' ');
    const bool from_library = dynamic_cast<const std::logic_error*>(&error) != nullptr &&
                              space != std::string_view::npos &&
                              message.substr(0, space).ends_with(':');
    return from_library ? message.substr(space + 1) : message;
}

int run(int count, const char* const* arguments) {
    const auto asked = cli::parse_arguments(count, arguments);
    const int status =
        asked ? std::visit([&](const auto& job) { return cli::run(job, *asked); }, asked->job) : 0;
    cli::flush_output();
    return status;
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
    } catch (const std::exception& error) {
        std::fflush(stdout);
        cli::warn(without_function(error));
        return 2;
    }
}
