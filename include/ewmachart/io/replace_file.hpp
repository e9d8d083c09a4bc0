// Writing a file without ever losing the old one.
#pragma once

#include <ewmachart/io/detail/whole_write.hpp>
#include <ewmachart/io/file_error.hpp>

#include <filesystem>
#include <string_view>
#include <system_error>

namespace ewmachart {

/// After a kill or a full disk the path holds either all of the old text or all of the new.
inline void replace_file(const std::filesystem::path& path, std::string_view text) {
    if (const std::error_code error = detail::write_whole(path, text))
        throw file_error("cannot write " + path.string() + ": " + error.message());
}

}  // namespace ewmachart
