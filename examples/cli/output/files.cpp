#include "output/files.hpp"

#include "support/failure.hpp"
#include "support/text.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include <sys/stat.h>
#include <unistd.h>

namespace cli {
namespace {

[[noreturn]] void output_failed() {
    if (errno == EPIPE) throw closed_pipe{};
    throw failure(std::string("cannot write to standard output: ") + std::strerror(errno));
}

std::filesystem::path real_path(const std::string& path) {
    std::error_code error;
    const auto resolved =
        std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    return error ? std::filesystem::path(path) : resolved;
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

bool same_file(const std::string& a, const std::string& b) {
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
