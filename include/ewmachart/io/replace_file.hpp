// Writing files without ever losing the old ones.
#pragma once

#include <ewmachart/io/detail/whole_write.hpp>
#include <ewmachart/io/file_error.hpp>

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ewmachart {

/// The file that a write to this path would replace: links are followed, even to no file yet.
inline std::filesystem::path write_target(const std::filesystem::path& path) {
    return detail::link_target(path);
}

/// Files that change together. Each is written beside its target, and nothing changes until
/// `commit`. Links are followed, and a file keeps its mode and its owner. Another user's file
/// can keep its owner only by being written in place, so there alone a kill in `commit` may cut it
/// short.
class pending_files {
public:
    /// With no files yet.
    pending_files() = default;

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
        check(name, detail::stage(write));
    }

    /// In the order in which they were added.
    void commit() {
        for (; !writes_.empty(); writes_.erase(writes_.begin()))
            check(writes_.front().first, detail::commit(writes_.front().second));
    }

private:
    static void check(const std::string& name, int error) {
        if (error != 0)
            throw file_error("cannot write " + name + ": " +
                             std::generic_category().message(error));
    }

    std::vector<std::pair<std::string, detail::staged_write>> writes_;
};

/// After a kill or a full disk the path holds either all of the old text or all of the new, but for
/// the one case in `pending_files`.
inline void replace_file(const std::filesystem::path& path, std::string_view text) {
    pending_files file;
    file.add(path, std::string(text));
    file.commit();
}

}  // namespace ewmachart
