// Writing files without ever losing the old ones.
#pragma once

#include <ewmachart/io/detail/whole_write.hpp>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <memory>
#include <stdexcept>
#include <utility>

namespace ewmachart {

/// A file that cannot be read or written, is damaged, or is from a newer release. The message names
/// it.
struct file_error : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Throws `file_error` if the file cannot be opened.
inline std::unique_ptr<std::istream> opened_for_reading(const std::filesystem::path& path) {
    auto file = std::make_unique<std::ifstream>(path, std::ios::binary);
    if (!*file) throw file_error("cannot open " + path.string() + ": " + std::strerror(errno));
    return file;
}

/// The file that a write to this path would replace: links are followed, even to no file yet.
inline std::filesystem::path write_target(const std::filesystem::path& path) {
    return detail::link_target(path);
}

/// Whether a write to this path would take the place of any text. A device or a pipe is only added
/// to.
inline bool would_replace(const std::filesystem::path& path) {
    std::error_code error;
    return std::filesystem::file_size(path, error) > 0 && !error && !detail::is_stream(path);
}

/// Files that change together. Each is written beside its target, and nothing changes until
/// `commit`. Links are followed. A file keeps its mode and its access control list, and as far as
/// the system allows, its owner and its group.
class pending_files {
public:
    /// A file that is new can be read only by those who can read all the `sources` of its text.
    explicit pending_files(std::vector<std::filesystem::path> sources = {})
        : sources_(std::move(sources)) {}

    /// It cannot be copied.
    pending_files(const pending_files&) = delete;

    /// It cannot be assigned.
    pending_files& operator=(const pending_files&) = delete;

    /// Removes what was added but not committed.
    ~pending_files() {
        for (const auto& [name, write] : writes_)
            if (std::error_code ignored; !write.temporary.empty())
                std::filesystem::remove(write.temporary, ignored);
    }

    /// Throws `file_error` for a path that cannot be written, or a full disk.
    void add(const std::filesystem::path& path, std::string text) {
        auto& [name, write] =
            writes_.emplace_back(path.string(), detail::staged_write{path, {}, std::move(text)});
        check(name, detail::stage(write, sources_));
    }

    /// In the order in which they were added. Devices and pipes come first, since only they can
    /// still be full.
    void commit() {
        std::stable_partition(writes_.begin(), writes_.end(),
                              [](const auto& one) { return one.second.temporary.empty(); });
        for (; !writes_.empty(); writes_.erase(writes_.begin()))
            check(writes_.front().first, detail::commit(writes_.front().second));
    }

private:
    static void check(const std::string& name, int error) {
        if (error != 0)
            throw file_error("cannot write " + name + ": " +
                             std::generic_category().message(error));
    }

    detail::path_list sources_;
    std::vector<std::pair<std::string, detail::staged_write>> writes_;
};

/// After a kill or a full disk the path holds either all of the old text or all of the new.
inline void replace_file(const std::filesystem::path& path, std::string_view text) {
    pending_files file;
    file.add(path, std::string(text));
    file.commit();
}

}  // namespace ewmachart
