// field -> number, under a decimal point or a decimal comma.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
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

    /// The value, NaN if it is missing, or nothing if it cannot be read: `problem()` then says why.
    std::optional<double> read(std::string_view field) {
        // Up to 15 digits and their power of ten are exact, so one division rounds correctly.
        static constexpr std::array<double, 16> powers{
            1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
        const bool negative = field.starts_with('-');
        const char* at = field.data() + (negative ? 1 : 0);
        const char* const first = at;
        const char* const end = field.data() + field.size();
        if (end - at > 15) return read_unusual(field);
        std::int64_t digits = 0;
        const auto take_digits = [&] {
            for (; at != end && *at >= '0' && *at <= '9'; ++at) digits = 10 * digits + (*at - '0');
        };
        take_digits();
        const bool whole_part = at != first;
        if (at != end && *at == mark_) ++at;
        const char* const fraction = at;
        take_digits();
        if (at != end || !whole_part) return read_unusual(field);
        const double value =
            static_cast<double>(digits) / powers[static_cast<std::size_t>(at - fraction)];
        return negative ? -value : value;
    }

    const std::string& problem() const { return problem_; }
    char mark() const { return mark_; }

private:
    std::optional<double> read_unusual(std::string_view field);

    char mark_;
    bool grouping_;  // whether the other mark is known to separate thousands
    bool comma_is_likely_;
    std::string problem_;
};

}  // namespace cli
