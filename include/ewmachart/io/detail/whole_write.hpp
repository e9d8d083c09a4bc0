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
#include <vector>

#if defined(_WIN32)
#include <process.h>
#else
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#endif
#if defined(__linux__)
#include <sys/xattr.h>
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

/// A text on its way to a file. With no `temporary`, the target is a device or a pipe, to which the
/// text is still to be appended.
struct staged_write {
    std::filesystem::path target;
    std::filesystem::path temporary{};
    std::string text{};
};

using path_list = std::vector<std::filesystem::path>;

#if defined(_WIN32)

inline bool is_stream(const std::filesystem::path& /*path*/) {
    return false;
}

inline int stage(staged_write& write, const path_list& /*sources*/) {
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
inline bool is_stream(const std::filesystem::path& path) {
    struct stat file{};
    if (::stat(path.c_str(), &file) != 0) return false;
    for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO})
        if (struct stat own{}; ::fstat(descriptor, &own) == 0 && own.st_dev == file.st_dev &&
                               own.st_ino == file.st_ino)
            return true;
    return !S_ISREG(file.st_mode) || path.native().starts_with("/dev/fd/") ||
           path.native().starts_with("/proc/");
}

#if defined(__linux__)
inline constexpr const char* acl_name = "system.posix_acl_access";

/// A file's access control list, as the system stores it; empty if it has none.
inline std::string acl_of(const std::filesystem::path& path) {
    std::string acl(std::size_t{1} << 16U, '\0');  // the most that an attribute may hold
    const auto size = ::getxattr(path.c_str(), acl_name, acl.data(), acl.size());
    acl.resize(size > 0 ? static_cast<std::size_t>(size) : 0);
    return acl;
}

/// An empty list removes the one that a new file may have from its folder.
inline bool set_acl(int descriptor, const std::string& acl) {
    return acl.empty() ? ::fremovexattr(descriptor, acl_name) == 0 || errno != EPERM
                       : ::fsetxattr(descriptor, acl_name, acl.data(), acl.size(), 0) == 0;
}
#else
inline std::string acl_of(const std::filesystem::path& /*path*/) {
    return {};
}

inline bool set_acl(int /*descriptor*/, const std::string& /*acl*/) {
    return true;
}
#endif

/// The mode in which a file's group may do only what everyone may.
inline mode_t without_group(mode_t mode) {
    return mode & (0707U | (mode & 07U) << 3U);
}

/// Gives a new file the owner, the group and the access of the one that it replaces. Only root can
/// keep another user's ownership. A group that cannot be kept gains nothing.
inline void copy_access(int descriptor, const std::filesystem::path& path, const struct stat& old) {
    const bool same_group = ::fchown(descriptor, old.st_uid, old.st_gid) == 0 ||
                            ::fchown(descriptor, static_cast<uid_t>(-1), old.st_gid) == 0;
    const bool same_list = set_acl(descriptor, same_group ? acl_of(path) : "");
    const mode_t mode = old.st_mode & 0777U;
    ::fchmod(descriptor, same_group && same_list ? mode : without_group(mode));
}

/// The mode for a new file in this folder, by which only those who may read all its sources may
/// use it.
inline mode_t mode_within(const path_list& sources, const std::filesystem::path& folder) {
    struct stat place{};
    const bool inherits = ::stat(folder.c_str(), &place) == 0 && (place.st_mode & S_ISGID) != 0;
    const gid_t group = inherits ? place.st_gid : ::getegid();
    mode_t mode = 0666;
    for (const std::filesystem::path& path : sources) {
        struct stat source{};
        if (::stat(path.c_str(), &source) != 0 || !S_ISREG(source.st_mode)) continue;
        const bool same_readers =
            source.st_gid == group && acl_of(path).empty() && acl_of(folder).empty();
        const mode_t own = same_readers ? source.st_mode : without_group(source.st_mode);
        if ((own & S_IRGRP) == 0) mode &= 0606U;
        if ((own & S_IROTH) == 0) mode &= 0660U;
    }
    return mode;
}

/// Returns 0 or the error's number, as `commit` does.
inline int stage(staged_write& write, const path_list& sources) {
    struct stat old{};
    const bool exists = ::stat(write.target.c_str(), &old) == 0;
    if (!exists && errno != ENOENT) return errno;
    if (exists && S_ISDIR(old.st_mode)) return EISDIR;
    // A device, a pipe or a log cannot be replaced, only added to.
    if (is_stream(write.target)) return 0;
    if (exists && ::access(write.target.c_str(), W_OK) != 0) return errno;
    write.target = link_target(write.target);
    const mode_t mode = exists ? 0600 : mode_within(sources, write.target.parent_path());
    int descriptor = -1;
    do {
        write.temporary = name_beside(write.target);
        descriptor = ::open(write.temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    } while (descriptor < 0 && errno == EEXIST);
    if (descriptor < 0) return errno;
    if (exists) copy_access(descriptor, write.target, old);
    return write_and_close(descriptor, write.text, true);
}

inline int commit(const staged_write& write) {
    if (write.temporary.empty()) {
        const int descriptor = ::open(write.target.c_str(), O_WRONLY | O_CLOEXEC | O_APPEND);
        return descriptor < 0 ? errno : write_and_close(descriptor, write.text, false);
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
