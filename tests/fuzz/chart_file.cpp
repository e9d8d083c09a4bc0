// Any bytes are either refused with a message, or give a chart that saves and loads unchanged.
#include <ewmachart/io/chart_file.hpp>

#include <cstdint>
#include <cstdlib>
#include <sstream>

namespace {

template <std::semiregular Record>
void try_loading(const std::string& bytes, Record (*load)(std::istream&, const std::string&)) {
    const auto saved_again = [load](const std::string& text) {
        std::istringstream source(text);
        return ewmachart::file_text(load(source, "input"));
    };
    std::string saved;
    try {
        saved = saved_again(bytes);
    } catch (const ewmachart::file_error&) {
        return;
    }
    if (saved_again(saved) != saved) std::abort();
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string bytes(data, data + size);
    try_loading<ewmachart::control_chart>(bytes, ewmachart::load_chart);
    try_loading<ewmachart::saved_run>(bytes, ewmachart::load_run);
    return 0;
}
