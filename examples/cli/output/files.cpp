#include "output/files.hpp"

#include "failure.hpp"
#include "text.hpp"

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace cli {
namespace {

[[noreturn]] void output_failed() {
    if (errno == EPIPE) throw closed_pipe{};
    throw failure(std::string("cannot write to standard output: ") + std::strerror(errno));
}

/// Writes, syncs if asked, and closes. Returns 0 or the error's number.
int write_and_close(int descriptor, std::string_view text, bool sync) {
    int error = 0;
    while (!text.empty() && error == 0) {
        const auto count = ::write(descriptor, text.data(), text.size());
        if (count >= 0)
            text.remove_prefix(static_cast<std::size_t>(count));
        else if (errno != EINTR)
            error = errno;
    }
    if (error == 0 && sync && ::fsync(descriptor) != 0) error = errno;
    if (::close(descriptor) != 0 && error == 0) error = errno;
    return error;
}

std::filesystem::path real_path(const std::string& path) {
    std::error_code error;
    const auto resolved =
        std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    return error ? std::filesystem::path(path) : resolved;
}

int replace_regular_file(const std::filesystem::path& target, mode_t mode, std::string_view text) {
    std::string temporary = (target.parent_path() / ".ewmachart-XXXXXX").string();
    const int descriptor = ::mkstemp(temporary.data());
    if (descriptor < 0) return errno;
    ::fchmod(descriptor, mode);  // some file systems have no modes
    int error = write_and_close(descriptor, text, true);
    if (error == 0 && ::rename(temporary.c_str(), target.c_str()) != 0) error = errno;
    if (error != 0) {
        ::unlink(temporary.c_str());
        return error;
    }
    // The rename survives a power cut once the folder is synced, where the system allows that.
    if (const int folder = ::open(target.parent_path().c_str(), O_RDONLY | O_CLOEXEC); folder >= 0)
        write_and_close(folder, {}, true);
    return 0;
}

}  // namespace

void print(std::string_view text) {
    if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) output_failed();
}

void flush_output() {
    if (std::fflush(stdout) != 0) output_failed();
}

void warn(std::string_view message) {
    std::fputs(("ewmachart: " + printable(message) + "\n").c_str(), stderr);
}

void replace_file(const std::string& path, std::string_view text) {
    struct stat old {};
    const bool exists = ::stat(path.c_str(), &old) == 0;
    int error = 0;
    if (exists && !S_ISREG(old.st_mode)) {
        // A device or a pipe cannot be replaced, only written to.
        const int descriptor = ::open(path.c_str(), O_WRONLY | O_CLOEXEC);
        error = descriptor < 0 ? errno : write_and_close(descriptor, text, false);
    } else if (exists && ::access(path.c_str(), W_OK) != 0) {
        error = errno;
    } else {
        const mode_t mask = ::umask(0);
        ::umask(mask);
        error = replace_regular_file(real_path(path), exists ? old.st_mode & 0777U : 0666U & ~mask,
                                     text);
    }
    if (error != 0) throw failure("cannot write " + path + ": " + std::strerror(error));
}

bool same_file(const std::string& a, const std::string& b) {
    const auto examine = [](const std::string& path, struct stat& status) {
        return (path == "-" ? ::fstat(STDIN_FILENO, &status) : ::stat(path.c_str(), &status)) == 0;
    };
    struct stat first {};
    struct stat second {};
    if (examine(a, first) && examine(b, second))
        return S_ISREG(first.st_mode) && first.st_dev == second.st_dev &&
               first.st_ino == second.st_ino;
    return real_path(a) == real_path(b);
}

}  // namespace cli
