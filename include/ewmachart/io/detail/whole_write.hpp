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
#include <utility>

#if defined(_WIN32)
#include <process.h>
#else
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#endif

namespace ewmachart::detail {

/// A name for a temporary file beside the target. It differs between processes, and from call to
/// call.
inline std::filesystem::path name_beside(const std::filesystem::path& target) {
    static std::atomic<unsigned> calls = 0;
    return target.parent_path() /
           (".ewmachart-" + std::to_string(::getpid()) + "-" + std::to_string(calls++));
}

/// Follows links, even to a file that is not there yet.
inline std::filesystem::path link_target(std::filesystem::path path) {
    std::error_code error;
    for (int links = 0; links < 40 && std::filesystem::is_symlink(path, error); ++links)
        path = path.parent_path() / std::filesystem::read_symlink(path, error);
    const auto resolved =
        std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    return error ? path : resolved;
}

/// A text on its way to a file. With no `temporary`, it is still to be written, to the target
/// itself.
struct staged_write {
    std::filesystem::path target;
    std::filesystem::path temporary{};
    std::string text{};
    bool appends = false;
};

#if defined(_WIN32)

inline int stage(staged_write& write) {
    write.target = link_target(write.target);
    std::ofstream file(write.temporary = name_beside(write.target), std::ios::binary);
    file << write.text;
    file.close();
    return file ? 0 : (errno != 0 ? errno : EIO);
}

inline int commit(const staged_write& write) {
    std::error_code error;
    std::filesystem::rename(write.temporary, write.target, error);
    return error ? EIO : 0;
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

/// Whether the path names a stream that is open already, such as /dev/stdout.
inline bool is_stream(const std::filesystem::path& path, const struct stat& file) {
    for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO})
        if (struct stat own{}; ::fstat(descriptor, &own) == 0 && own.st_dev == file.st_dev &&
                               own.st_ino == file.st_ino)
            return true;
    return !S_ISREG(file.st_mode) || path.native().starts_with("/dev/fd/") ||
           path.native().starts_with("/proc/");
}

/// Returns 0 or the error's number, as `commit` does.
inline int stage(staged_write& write) {
    struct stat old{};
    const bool exists = ::stat(write.target.c_str(), &old) == 0;
    if (!exists && errno != ENOENT) return errno;
    if (exists && S_ISDIR(old.st_mode)) return EISDIR;
    // A device, a pipe or a log cannot be replaced, only added to.
    write.appends = exists && is_stream(write.target, old);
    if (write.appends) return 0;
    if (exists && ::access(write.target.c_str(), W_OK) != 0) return errno;
    write.target = link_target(write.target);
    int descriptor = -1;
    do {
        write.temporary = name_beside(write.target);
        descriptor = ::open(write.temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                            exists ? 0600 : 0666);
    } while (descriptor < 0 && errno == EEXIST);
    if (descriptor < 0) return errno;
    struct stat made{};
    if (exists && ::fstat(descriptor, &made) == 0 &&
        (made.st_uid != old.st_uid || made.st_gid != old.st_gid) &&
        ::fchown(descriptor, old.st_uid, old.st_gid) != 0) {
        // Another user's file keeps its owner only if it is written in place. The trial shows that
        // the disk has room.
        const int error = write_and_close(descriptor, write.text, false);
        ::unlink(std::exchange(write.temporary, {}).c_str());
        return error;
    }
    if (exists) ::fchmod(descriptor, old.st_mode & 0777U);  // some file systems have no modes
    return write_and_close(descriptor, write.text, true);
}

inline int commit(const staged_write& write) {
    if (write.temporary.empty()) {
        const int descriptor = ::open(write.target.c_str(),
                                      O_WRONLY | O_CLOEXEC | (write.appends ? O_APPEND : O_TRUNC));
        return descriptor < 0 ? errno : write_and_close(descriptor, write.text, !write.appends);
    }
    if (::rename(write.temporary.c_str(), write.target.c_str()) != 0) return errno;
    // The rename survives a power cut once the folder is synced, where the system allows that.
    if (const int folder = ::open(write.target.parent_path().c_str(), O_RDONLY | O_CLOEXEC);
        folder >= 0)
        write_and_close(folder, {}, true);
    return 0;
}

#endif

}  // namespace ewmachart::detail
