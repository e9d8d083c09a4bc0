#include "chart_file.hpp"

#include "failure.hpp"
#include "json_codec.hpp"
#include "text.hpp"

#include <array>
#include <bit>
#include <charconv>
#include <cstdint>

namespace cli {
namespace {

constexpr const char* chart_format = "ewmachart-chart";
constexpr const char* state_format = "ewmachart-state";
constexpr std::size_t largest_chart_file = std::size_t{64} << 20U;

/// FNV-1a over keys, in sorted order, and values. Numbers count by their bits as doubles, so a file
/// may be re-indented or pass through another JSON tool.
class checksum {
public:
    explicit checksum(const json& document) { add(document); }

    std::string text() const {
        std::array<char, 16> digits{};
        return {digits.data(),
                std::to_chars(digits.data(), digits.data() + digits.size(), hash_, 16).ptr};
    }

private:
    void add_byte(std::uint64_t byte) { hash_ = (hash_ ^ (byte & 0xFFU)) * 0x100000001b3U; }

    void add_text(std::string_view text) {
        for (const char c : text) add_byte(static_cast<unsigned char>(c));
        add_byte(0);
    }

    void add(const json& value) {
        if (value.is_number()) {
            const auto bits = std::bit_cast<std::uint64_t>(value.get<double>() + 0.0);
            for (unsigned shift = 0; shift < 64; shift += 8) add_byte(bits >> shift);
        } else if (value.is_structured()) {
            for (auto item = value.begin(); item != value.end(); ++item) {
                if (value.is_object()) add_text(item.key());
                add(*item);
            }
            add_byte(1);
        } else {
            add_text(value.is_string() ? value.get<std::string>() : value.dump());
        }
    }

    std::uint64_t hash_ = 0xcbf29ce484222325U;
};

std::string sealed(json document, const char* format) {
    document["format"] = format;
    document["version"] = format_version;
    // What is summed is what a reader will see, after any repair of invalid text.
    document = json::parse(json_text(document));
    document["checksum"] = checksum(document).text();
    return json_text(document, 2) + "\n";
}

json parsed(byte_source& source) {
    std::string text;
    std::array<char, 1U << 16U> chunk;
    while (const std::size_t count = source.read(chunk)) {
        text.append(chunk.data(), count);
        if (text.size() > largest_chart_file)
            throw failure("it is larger than the limit of 64 MiB");
    }
    // Nesting is bounded before parsing, so that nothing later recurses deeply.
    int depth = 0;
    bool in_string = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (in_string && text[i] == '\\')
            ++i;
        else if (text[i] == '"')
            in_string = !in_string;
        else if (!in_string && (text[i] == '[' || text[i] == '{') && ++depth > 16)
            throw failure("it is nested too deeply");
        else if (!in_string && (text[i] == ']' || text[i] == '}'))
            --depth;
    }
    json document = json::parse(text, nullptr, false);
    if (!document.is_object()) throw failure("it is not a complete JSON object");
    return document;
}

void check_record(const chart_record& record) {
    ec::monitor(record.chart, record.process);
    ec::monitor(record.chart, record.model.measured);
    if (record.model.instrument && record.model.instrument->repeats == 0)
        throw failure("model.instrument.repeats must be at least 1");
}

void check_record(const saved_run& run) {
    check_record(run.record);
    ec::monitor(run.record).restore(run.state);
}

/// Every released version is read here. When `format_version` rises, older documents are brought up
/// to date one version at a time, between the checksum and the decoding.
template <std::semiregular Record>
Record read_document(byte_source& source, const std::string& format, const char* noun) {
    std::string problem = " is damaged, or is not an ewmachart " + std::string(noun) + ": ";
    try {
        json document = parsed(source);
        if (document["format"] != format)
            throw failure("its \"format\" is not " + in_quotes(format));
        std::size_t version = 0;
        decode(document["version"], version, ".version");
        expect_json(version >= 1, ".version", "at least 1");
        if (version > format_version) {
            problem = " was saved by a newer ewmachart: ";
            throw failure("it has format version " + std::to_string(version) +
                          ", and this release reads up to " + std::to_string(format_version) +
                          ". Upgrade to open it");
        }
        const json stated = document["checksum"];
        document.erase("checksum");
        const bool intact = stated == checksum(document).text();

        Record record;
        decode(document, record, "");
        check_record(record);
        if (!intact)
            throw failure("its checksum does not match, so it has changed since it was saved");
        return record;
    } catch (const std::exception& error) {
        throw failure(source.name() + problem + error.what());
    }
}

}  // namespace

std::string chart_text(const chart_record& record) {
    return sealed(encoded(record), chart_format);
}

std::string state_text(const saved_run& run) {
    return sealed(encoded(run), state_format);
}

chart_record read_chart(byte_source& source) {
    return read_document<chart_record>(source, chart_format, "chart file");
}

saved_run read_state(byte_source& source) {
    return read_document<saved_run>(source, state_format, "state file");
}

}  // namespace cli
