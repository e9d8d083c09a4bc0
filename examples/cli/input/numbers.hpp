// field -> number, under a decimal point or a decimal comma.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace cli {

enum class cell_kind { number, missing, text };

/// What a field is under either decimal mark.
cell_kind kind_of(std::string_view field);

/// Reads a file's numbers under one decimal mark, which it is told or learns from the numbers.
class number_reader {
public:
    /// `mark` is '.', ',' or 0 if unknown. `comma_is_likely` in a semicolon file, where 1,234 is
    /// taken as a decimal; elsewhere that alone is ambiguous.
    number_reader(char mark, bool comma_is_likely)
        : mark_(mark), grouping_(mark != 0), comma_is_likely_(comma_is_likely) {}

    /// Takes note of a field that can be read in only one way.
    void learn(std::string_view field);

    /// Sets the value, to NaN if it is missing. If it cannot be read, `problem()` says why.
    bool read(std::string_view field, double& value) {
        // Up to 15 digits and their power of ten are exact, so one division rounds correctly.
        static constexpr std::array<double, 16> powers{
            1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
        if (field.empty() || field.size() > 15) return read_unusual(field, value);
        const bool negative = field[0] == '-';
        const char* const first = field.data() + (negative ? 1 : 0);
        const char* const end = field.data() + field.size();
        const char* fraction = end;
        std::int64_t digits = 0;
        for (const char* at = first; at != end; ++at) {
            if (const auto digit = static_cast<unsigned char>(*at - '0'); digit < 10)
                digits = 10 * digits + digit;
            else if (*at == mark_ && fraction == end && at != first && at + 1 != end)
                fraction = at + 1;
            else
                return read_unusual(field, value);
        }
        if (first == end) return read_unusual(field, value);
        value = static_cast<double>(negative ? -digits : digits) /
                powers[static_cast<std::size_t>(end - fraction)];
        return true;
    }

    const std::string& problem() const { return problem_; }
    char mark() const { return mark_; }

private:
    bool read_unusual(std::string_view field, double& value);

    char mark_;
    bool grouping_;  // whether the other mark is known to separate thousands
    bool comma_is_likely_;
    std::string problem_;
};

}  // namespace cli
