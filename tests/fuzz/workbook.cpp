// Any parts of a workbook are either read or refused with a message. The input holds the sheet, the
// shared strings, the styles, the list of sheets and their links, with a "|" between them.
#include "input/workbook.hpp"

#include "input/subgroup_reader.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <sstream>

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    std::istringstream input(std::string(data, data + size));
    std::map<std::string, std::string> parts;
    for (const char* path : {"xl/s", "xl/sharedStrings.xml", "xl/styles.xml", "xl/workbook.xml",
                             "xl/_rels/workbook.xml.rels"})
        std::getline(input, parts[path], '|');
    const auto open = [&](const std::string& path) -> std::unique_ptr<cli::byte_source> {
        const auto part = parts.find(path);
        if (part == parts.end()) return nullptr;
        return std::make_unique<cli::memory_source>(part->second, 64);
    };
    try {
        const auto sheet = cli::sheet_source("book", open, "");
        cli::read_options options;
        options.from_workbook = true;
        cli::subgroup_reader reader(*sheet, options);
        while (const auto* subgroup = reader.next())
            if (std::ranges::any_of(subgroup->values, [](double x) { return std::isinf(x); }))
                std::abort();
    } catch (const cli::failure&) {
        return 0;
    }
    return 0;
}
