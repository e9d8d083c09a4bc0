// Digests of an input's rows, by which a later run knows the rows that were already charted.
#pragma once

#include <ewmachart/io/chart_file.hpp>

#include <string_view>

namespace cli {

class row_digests {
public:
    static constexpr std::uint64_t opening_rows = 10;

    void add(std::string_view row) {
        constexpr std::size_t end_rows = 8;  // a corrected file shares most of its first and last
        all_ = hashed(all_, row) * prime;
        const std::uint64_t own = hashed(prime, row);
        if (last_.size() == end_rows) last_.erase(last_.begin());
        last_.push_back(static_cast<std::uint32_t>(own ^ own >> 32U));
        if (++rows_ <= end_rows) first_ = last_;
        if (rows_ <= opening_rows) opening_ = all_;
    }

    ewmachart::input_record record() const {
        return {rows_, std::to_string(all_), std::to_string(opening_), "", false, first_, last_};
    }

private:
    static constexpr std::uint64_t prime = 0x100000001b3U;

    /// Continues a 64-bit FNV-1a hash.
    static std::uint64_t hashed(std::uint64_t digest, std::string_view text) {
        for (const char c : text) digest = (digest ^ static_cast<unsigned char>(c)) * prime;
        return digest;
    }

    std::uint64_t rows_ = 0;
    std::uint64_t all_ = 0xcbf29ce484222325U;
    std::uint64_t opening_ = all_;
    std::vector<std::uint32_t> first_;
    std::vector<std::uint32_t> last_;
};

}  // namespace cli
