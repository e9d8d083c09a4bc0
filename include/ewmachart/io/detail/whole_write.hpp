// A file is written beside its target and then renamed; on POSIX systems it is synced too.
#pragma once

#include <atomic>
#include <cerrno>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <system_error>

#if defined(_WIN32)
#include <process.h>
#else
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#endif

namespace ewmachart::detail {

/// Differs between processes, and from call to call.
inline std::filesystem::path name_beside(const std::filesystem::path& target) {
    static std::atomic<unsigned> calls = 0;
    return target.parent_path() /
           (".ewmachart-" + std::to_string(::getpid()) + "-" + std::to_string(calls++));
}

inline std::filesystem::path link_target(const std::filesystem::path& path) {
    std::error_code error;
    const auto resolved =
        std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    return error ? path : resolved;
}

#if defined(_WIN32)

inline std::error_code write_whole(const std::filesystem::path& path, std::string_view text) {
    const auto target = link_target(path);
    const auto temporary = name_beside(target);
    std::ofstream file(temporary, std::ios::binary);
    file << text;
    file.close();
    std::error_code error(file ? 0 : (errno != 0 ? errno : EIO), std::generic_category());
    if (!error) std::filesystem::rename(temporary, target, error);
    if (std::error_code ignored; error) std::filesystem::remove(temporary, ignored);
    return error;
}

#else

/// Writes, syncs if asked, and closes. Returns 0 or the error's number.
inline int write_and_close(int descriptor, std::string_view text, bool sync) {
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

/// `old` describes the file that is there, if one is.
inline int replace_regular_file(const std::filesystem::path& target, const struct stat* old,
                                std::string_view text) {
    std::filesystem::path temporary;
    int descriptor = -1;
    do {
        temporary = name_beside(target);
        descriptor = ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                            old != nullptr ? 0600 : 0666);
    } while (descriptor < 0 && errno == EEXIST);
    if (descriptor < 0) return errno;
    if (old != nullptr)
        ::fchmod(descriptor, old->st_mode & 0777U);  // some file systems have no modes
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

inline std::error_code write_whole(const std::filesystem::path& path, std::string_view text) {
    struct stat old{};
    const bool exists = ::stat(path.c_str(), &old) == 0;
    int error = 0;
    if (exists && !S_ISREG(old.st_mode)) {
        // A device or a pipe cannot be replaced, only written to.
        const int descriptor = ::open(path.c_str(), O_WRONLY | O_CLOEXEC);
        error = descriptor < 0 ? errno : write_and_close(descriptor, text, false);
    } else if (exists && ::access(path.c_str(), W_OK) != 0) {
        error = errno;
    } else {
        error = replace_regular_file(link_target(path), exists ? &old : nullptr, text);
    }
    return {error, std::generic_category()};
}

#endif

}  // namespace ewmachart::detail
