// What shows that a file has been damaged.
#pragma once

#include <nlohmann/json.hpp>

#include <array>
#include <bit>
#include <charconv>
#include <cstdint>
#include <string>
#include <string_view>

namespace ewmachart::detail {

/// FNV-1a over keys, in sorted order, and values. Numbers count by their bits as doubles, so a file
/// may be re-indented or pass through another JSON tool.
class checksum {
public:
    explicit checksum(const nlohmann::json& document) { add(document); }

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

    void add(const nlohmann::json& value) {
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

}  // namespace ewmachart::detail
