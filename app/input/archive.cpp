// The parts of a zip archive, through libzip.
#include "input/workbook.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <filesystem>
#include <fstream>

#include <zip.h>

namespace cli {
namespace {

class part_source final : public byte_source {
public:
    part_source(const std::string& file, std::shared_ptr<zip_t> archive, zip_file_t* part)
        : byte_source(file), archive_(std::move(archive)), part_(part, zip_fclose) {}

    std::size_t read(std::span<char> into) override {
        const auto count = zip_fread(part_.get(), into.data(), into.size());
        if (count < 0)
            throw failure(name() + " is a damaged workbook: " + zip_file_strerror(part_.get()));
        return static_cast<std::size_t>(count);
    }

private:
    std::shared_ptr<zip_t> archive_;
    std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> part_;
};

}  // namespace

part_opener archive_at(const std::string& path) {
    std::error_code ignored;
    std::string start(4, ' ');
    if (path == "-" || !std::filesystem::is_regular_file(path, ignored) ||
        !std::ifstream(path, std::ios::binary).read(start.data(), 4) || start != "PK\3\4")
        return nullptr;
    zip_t* const opened = zip_open(path.c_str(), ZIP_RDONLY, nullptr);
    if (opened == nullptr)
        throw failure(printable(path) +
                      " is a damaged workbook or archive, or one that was cut short");
    return [file = printable(path), archive = std::shared_ptr<zip_t>(opened, zip_discard)](
               const std::string& part) -> std::unique_ptr<byte_source> {
        const auto place = zip_name_locate(archive.get(), part.c_str(), ZIP_FL_NOCASE);
        if (place < 0) return nullptr;
        const auto entry = static_cast<zip_uint64_t>(place);
        if (zip_stat_t stated{};
            zip_stat_index(archive.get(), entry, 0, &stated) == 0 && stated.size > largest_sheet)
            throw failure(file + " unpacks to more than the limit of 2 GiB a sheet");
        zip_file_t* const one = zip_fopen_index(archive.get(), entry, 0);
        if (one == nullptr)
            throw failure(file + " cannot be unpacked: " + zip_strerror(archive.get()));
        return std::make_unique<part_source>(file, archive, one);
    };
}

}  // namespace cli
