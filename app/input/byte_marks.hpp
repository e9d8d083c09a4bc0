// A few bytes of a line, looked at all at once where the processor can.
#pragma once

#include <cstddef>
#include <cstring>

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

namespace cli {

/// Most labels are so short that calling memcmp would cost more than the comparison.
[[gnu::always_inline]] inline bool same_bytes(const char* a, const char* b, std::size_t count) {
    if (count < 4 || count > 8) return std::memcmp(a, b, count) == 0;
    return std::memcmp(a + count - 4, b + count - 4, 4) == 0 && std::memcmp(a, b, 4) == 0;
}

/// Where the delimiters are.
struct byte_marks {
    static constexpr std::size_t most = 16;

    unsigned delimiters = 0;  ///< bit i is for byte i
    bool plain = true;        ///< no other byte is a quote, a space, or outside printable ASCII

    [[gnu::always_inline]] byte_marks(const char* bytes, std::size_t count, char delimiter) {
#if defined(__SSE2__)
        if (count >= 8) {
            // The first eight and the last, which may overlap. Adding 1 makes those above ~
            // negative or 0.
            const __m128i all =
                _mm_unpacklo_epi64(_mm_loadu_si64(bytes), _mm_loadu_si64(bytes + count - 8));
            const auto ends = static_cast<unsigned>(
                _mm_movemask_epi8(_mm_cmpeq_epi8(all, _mm_set1_epi8(delimiter))));
            const auto odd = static_cast<unsigned>(_mm_movemask_epi8(
                _mm_cmplt_epi8(_mm_add_epi8(all, _mm_set1_epi8(1)), _mm_set1_epi8('#' + 1))));
            delimiters = (ends & 0xFFU) | (ends >> 8U) << (count - 8);
            plain = (odd & ~ends) == 0;
            return;
        }
#endif
        for (std::size_t i = 0; i < count; ++i) {
            if (bytes[i] == delimiter)
                delimiters |= 1U << i;
            else if (static_cast<unsigned char>(bytes[i] - '#') > '~' - '#')
                plain = false;
        }
    }
};

}  // namespace cli
