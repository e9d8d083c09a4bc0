// The parts of a zip archive, through minizip.
#include "input/workbook.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <climits>
#include <filesystem>
#include <fstream>

#include <unzip.h>

namespace cli {
namespace {

/// It has one part open at a time, so each part takes its own.
using open_archive = std::unique_ptr<void, int (*)(unzFile)>;

open_archive opened(const std::string& path) {
    open_archive archive(unzOpen64(path.c_str()), unzClose);
    if (!archive)
        throw failure(printable(path) +
                      " is a damaged workbook or archive, or one that was cut short");
    return archive;
}

class part_source final : public byte_source {
public:
    /// The part is the archive's current one.
    part_source(const std::string& file, open_archive archive)
        : byte_source(file), archive_(std::move(archive)) {
        unz_file_info64 stated{};
        if (unzGetCurrentFileInfo64(archive_.get(), &stated, nullptr, 0, nullptr, 0, nullptr, 0) !=
            UNZ_OK)
            fail_damaged();
        if (stated.uncompressed_size > largest_sheet)
            throw failure(file + " unpacks to more than the limit of 2 GiB a sheet");
        constexpr unsigned encrypted = 1;  // a bit of the entry's flags
        if ((stated.flag & encrypted) != 0 || stated.compression_method == Z_BZIP2ED ||
            unzOpenCurrentFile(archive_.get()) != UNZ_OK)
            throw failure(
                file + " cannot be unpacked: it is encrypted, damaged or compressed in a rare way");
        left_ = stated.uncompressed_size;
    }

    std::size_t read(std::span<char> into) override {
        if (left_ == 0 || into.empty()) return 0;
        const int count = unzReadCurrentFile(
            archive_.get(), into.data(),
            static_cast<unsigned>(std::min<std::uint64_t>({into.size(), left_, INT_MAX})));
        if (count <= 0) fail_damaged();
        left_ -= static_cast<std::uint64_t>(count);
        // Closing a part compares its checksum.
        if (left_ == 0 && unzCloseCurrentFile(archive_.get()) != UNZ_OK) fail_damaged();
        return static_cast<std::size_t>(count);
    }

private:
    [[noreturn]] void fail_damaged() const {
        throw failure(name() +
                      " is a damaged workbook: a part of it does not unpack as it was stored");
    }

    open_archive archive_;
    std::uint64_t left_ = 0;
};

}  // namespace

part_opener archive_at(const std::string& path) {
    std::error_code ignored;
    std::string start(4, ' ');
    if (path == "-" || !std::filesystem::is_regular_file(path, ignored) ||
        !std::ifstream(path, std::ios::binary).read(start.data(), 4) || start != "PK\3\4")
        return nullptr;
    return [path](const std::string& part) -> std::unique_ptr<byte_source> {
        constexpr int in_any_case = 2;
        open_archive archive = opened(path);
        const int found = unzLocateFile(archive.get(), part.c_str(), in_any_case);
        if (found == UNZ_END_OF_LIST_OF_FILE) return nullptr;
        if (found != UNZ_OK)
            throw failure(printable(path) +
                          " is a damaged workbook: its list of parts cannot be read");
        return std::make_unique<part_source>(printable(path), std::move(archive));
    };
}

}  // namespace cli
