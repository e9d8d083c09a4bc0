#include "output/file_kinds.hpp"

#include "support/failure.hpp"
#include "support/text.hpp"

#include <ewmachart/io/chart_file.hpp>

#include <fstream>

namespace cli {
namespace {

/// Whether the start of the file has these words, which every release has written there.
bool opens_with(const std::string& path, std::string_view start, std::string_view mark) {
    constexpr std::size_t enough = 400;
    std::string head(enough, ' ');
    std::ifstream(path, std::ios::binary).read(head.data(), enough);
    return head.starts_with(start) && head.find(mark) != std::string::npos;
}

bool holds_charts(const std::string& path, bool several) {
    try {
        return ec::load_charts(path).reading.is_set() == several;
    } catch (const ec::file_error&) {
        return false;
    }
}

}  // namespace

void check_replaced(const output_request& output, bool several) {
    const auto check = [&](const char* flag, const std::string& path, const char* kind,
                           auto is_of_kind) {
        if (!output.overwrites && !path.empty() && ec::would_replace(path) && !is_of_kind())
            throw failure(
                joined({flag, printable(path), "would replace a file that is not", kind}, " "),
                {{"replace it all the same", "--overwrite"}});
    };
    check("--output", output.chart, several ? "a file of several charts" : "a file of one chart",
          [&] { return holds_charts(output.chart, several); });
    check("--plot", output.plot, "one of this program's pictures", [&] {
        return opens_with(output.plot, "<svg ", R"(font-family="sans-serif" font-size="12")");
    });
    check("--report", output.report, "one of this program's reports", [&] {
        return opens_with(output.report, "<!DOCTYPE html>", "default-src 'none'; style-src");
    });
}

}  // namespace cli
