// Any bytes are either read or refused with a message, and the same however they arrive. The first
// byte picks the flags.
#include "input/layout.hpp"
#include "input/subgroup_reader.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <cmath>
#include <cstdint>
#include <cstdlib>

namespace {

std::string outcome(std::string_view bytes, const cli::read_options& options, std::size_t piece) {
    std::string read;
    try {
        cli::memory_source source(std::string(bytes), piece);
        const auto turned = options.how.transpose ? cli::transposed(source, options) : nullptr;
        cli::subgroup_reader reader(turned ? *turned : source, options);
        while (const auto* subgroup = reader.next()) {
            if (!cli::is_utf8(subgroup->label) || subgroup->values.empty()) std::abort();
            read += subgroup->label;
            for (const double value : subgroup->values) {
                if (std::isinf(value)) std::abort();
                read += cli::exact(value);
            }
        }
        // Every line has one fate.
        const cli::ledger lines = reader.rows().account();
        std::size_t sum = 0;
        for (const auto& part : lines.parts()) sum += part.count;
        if (sum != lines.total) std::abort();
        return read + std::to_string(lines[cli::fate::charted].count) +
               cli::joined(reader.columns().notes) + cli::joined(reader.warnings());
    } catch (const cli::failure&) {
        return "refused";
    }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    if (size == 0) return 0;
    const unsigned flags = data[0];
    const std::string bytes(data + 1, data + size);
    cli::read_options options;
    const std::vector<std::vector<std::string>> values{{}, {"x"}, {"2"}, {"1", "2", "3"}};
    options.columns.values = values[flags & 3U];
    options.columns.summaries = (flags & 7U) == 3;
    if ((flags & 4U) != 0) options.columns.group = "g";
    if ((flags & 8U) != 0) options.how.decimal = "comma";
    if ((flags & 16U) != 0) options.how.header = (flags & 32U) != 0 ? "yes" : "no";
    if ((flags & 48U) == 32) options.how.censored = "half";
    if ((flags & 68U) == 64) options.how.by = {"g"};
    if ((flags & 68U) == 68) options.how.row_order = "time";
    if ((flags & 128U) != 0) options.size = 3;
    if ((flags & 200U) == 136) options.how.rows = "3-6";
    if ((flags & 176U) == 144) options.how.where = {"1=a"};
    options.how.transpose = (flags & 176U) == 160;
    if (outcome(bytes, options, 1U << 16U) != outcome(bytes, options, 5)) std::abort();
    return 0;
}
