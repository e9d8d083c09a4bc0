// Standard output and standard error, and which paths are one file.
#pragma once

#include "support/failure.hpp"
#include "support/text.hpp"

#include <cerrno>
#include <filesystem>
#include <mutex>
#include <string>
#include <string_view>

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

namespace cli {

struct console {
    std::string pending;
    bool outlives_pipe = false;
    bool is_needed = false;
    bool lost = false;
    std::mutex terminal;
    bool shows_status = false;
};

inline console& the_console() {
    static console one;
    return one;
}

/// Writes all the text, waiting if the descriptor is full, even if it is non-blocking. Returns 0 or
/// the error's number.
inline int write_all(int descriptor, std::string_view text) {
    while (!text.empty()) {
        if (const auto count = ::write(descriptor, text.data(), text.size()); count >= 0) {
            text.remove_prefix(static_cast<std::size_t>(count));
        } else if (errno == EAGAIN) {
            pollfd request{descriptor, POLLOUT, 0};
            ::poll(&request, 1, -1);
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

inline int write_over_status(int descriptor, std::string_view text, bool is_status = false) {
    const std::lock_guard lock(the_console().terminal);
    if (std::exchange(the_console().shows_status, is_status)) write_all(STDERR_FILENO, "\r\x1B[K");
    return write_all(descriptor, text);
}

inline std::filesystem::path real_path(const std::string& path) {
    std::error_code error;
    const auto resolved =
        std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    return error ? std::filesystem::path(path) : resolved;
}

inline void flush_output() {
    console& out = the_console();
    const int error =
        out.lost || out.pending.empty() ? 0 : write_over_status(STDOUT_FILENO, out.pending);
    out.pending.clear();
    out.lost = out.lost || error != 0;
    if (error == EPIPE && out.is_needed)
        throw output_failure(
            "standard output was closed before the run ended, so its state and its other files are "
            "left as they were");
    if (error == EPIPE && !out.outlives_pipe) throw closed_pipe{};
    if (error != 0 && error != EPIPE)
        throw output_failure(std::string("cannot write to standard output: ") +
                             std::strerror(error));
}

/// Prints to standard output, through a buffer. A failed write throws `closed_pipe` if the reader
/// has gone, and otherwise `output_failure`.
inline void print(std::string_view text) {
    if ((the_console().pending += text).size() >= 1U << 16U) flush_output();
}

/// From now on a closed pipe only discards what is printed.
inline void outlive_closed_pipe() {
    the_console().outlives_pipe = true;
}

/// From now on a closed pipe is a failure, since the files that were asked for are then not
/// written.
inline void need_whole_output() {
    the_console().is_needed = true;
}

/// Prints a message to standard error.
inline void warn(std::string_view message) {
    write_over_status(STDERR_FILENO, "ewmachart: " + printable(message) + "\n");
}

/// A line on a terminal that the next output replaces. Any thread may call it.
inline void show_status(std::string_view status) {
    write_over_status(STDERR_FILENO, status, !status.empty());
}

/// Whether two paths name one file, which need not exist yet. "-" is standard input.
inline bool same_file(const std::string& a, const std::string& b) {
    const auto examine = [](const std::string& path, struct stat& status) {
        return (path == "-" ? ::fstat(STDIN_FILENO, &status) : ::stat(path.c_str(), &status)) == 0;
    };
    struct stat first{};
    struct stat second{};
    if (examine(a, first) && examine(b, second))
        return S_ISREG(first.st_mode) && first.st_dev == second.st_dev &&
               first.st_ino == second.st_ino;
    return real_path(a) == real_path(b);
}

}  // namespace cli
