// Any bytes are either refused with a message, or give a chart that saves and loads unchanged.
#include "chart_file.hpp"

#include "failure.hpp"

#include <cstdint>
#include <cstdlib>

namespace {

template <std::semiregular Record>
void try_loading(const std::string& bytes, Record (*load)(cli::byte_source&),
                 std::string (*save)(const Record&)) {
    std::string saved;
    try {
        cli::memory_source source(bytes);
        saved = save(load(source));
    } catch (const cli::failure&) {
        return;
    }
    cli::memory_source again(saved);
    if (save(load(again)) != saved) std::abort();
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string bytes(data, data + size);
    try_loading(bytes, cli::read_chart, cli::chart_text);
    try_loading(bytes, cli::read_state, cli::state_text);
    return 0;
}
