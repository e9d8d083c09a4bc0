// Argument checks. Each message gives function, argument, value and rule; NaN fails every check.
#pragma once

#include <ewmachart/detail/numbers.hpp>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string_view>

namespace ewmachart::detail {

template <number T>
std::string text(T value) {
    std::array<char, 48> digits{};
    const char* const format = std::is_same_v<T, float> ? "%.7Lg" : "%.12Lg";
    const int length =
        std::snprintf(digits.data(), digits.size(), format, static_cast<long double>(value));
    return {digits.data(), static_cast<std::size_t>(length)};
}

/// Throws; in a build without exceptions, prints the message and ends the program.
template <std::derived_from<std::exception> Error>
[[noreturn]] void stop_with(const std::string& message) {
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
    throw Error(message);
#else
    std::fprintf(stderr, "ewmachart: %s\n", message.c_str());
    std::abort();
#endif
}

template <number T>
[[noreturn]] void reject(const char* function, const char* argument, T value,
                         std::string_view rule) {
    stop_with<std::invalid_argument>(std::string(function) + ": " + argument + " = " + text(value) +
                                     " must " + std::string(rule));
}

/// For arguments that are valid one by one but have no answer that we can stand behind.
[[noreturn]] inline void fail(const char* function, const std::string& cause) {
    stop_with<std::domain_error>(std::string(function) + ": " + cause);
}

/// An error's message without the name of the function that begins it.
inline std::string_view without_function(const std::logic_error& error) {
    const std::string_view message = error.what();
    const std::size_t space = message.find(' ');
    return space != message.npos && message.substr(0, space).ends_with(':')
               ? message.substr(space + 1)
               : message;
}

template <number T>
void require(bool holds, const char* function, const char* argument, T value, const char* rule) {
    if constexpr (assumes_finite && std::floating_point<T>) holds = holds && !is_nan(value);
    if (!holds) [[unlikely]]
        reject(function, argument, value, rule);
}

template <std::floating_point Real>
void require_finite(const char* function, const char* argument, Real value) {
    require(is_finite(value), function, argument, value, "be a finite number");
}

template <std::floating_point Real>
void require_positive(const char* function, const char* argument, Real value) {
    require(value > 0 && is_finite(value), function, argument, value, "be positive and finite");
}

template <std::floating_point Real>
void require_not_negative(const char* function, const char* argument, Real value) {
    require(value >= 0 && is_finite(value), function, argument, value,
            "be finite and not negative");
}

template <std::floating_point Real>
void require_probability(const char* function, const char* argument, Real value) {
    require(value > Real(0) && value < Real(1), function, argument, value,
            "lie strictly between 0 and 1");
}

template <number T>
void require_between(const char* function, const char* argument, T value, double least,
                     double most) {
    const auto x = static_cast<double>(value);
    if (!(x >= least && x <= most) || is_nan(x))
        reject(function, argument, value, "be between " + text(least) + " and " + text(most));
}

/// A negative number that was converted to std::size_t is named as the caller wrote it.
inline void require_size(const char* function, const char* argument, std::size_t size,
                         std::ptrdiff_t least) {
    if (const auto written = static_cast<std::ptrdiff_t>(size); written < least) [[unlikely]]
        reject(function, argument, written, "be at least " + text(least));
}

/// A size as the caller wrote it. As a std::size_t, 9.9 would pass for 9, and -1 for a huge number.
class size_argument {
public:
    template <std::convertible_to<std::size_t> Whole>
        requires(!std::floating_point<Whole>)
    size_argument(const Whole& size) : size_(static_cast<std::size_t>(size)) {}

    std::size_t checked(const char* function, std::ptrdiff_t least) const {
        require_size(function, "size", size_, least);
        return size_;
    }

private:
    std::size_t size_;
};

/// The limits of a step gauge.
template <std::floating_point Real>
void require_gauge_limits(const char* function, const Real* limits, std::size_t count) {
    require_between(function, "the number of gauge limits", count, 1, 255);
    for (std::size_t i = 0; i < count; ++i) {
        require_finite(function, "gauge limit", limits[i]);
        if (i > 0 && limits[i] <= limits[i - 1])
            reject(function, "gauge limit", limits[i],
                   "be above the one before it, " + text(limits[i - 1]) +
                       ": limits must be strictly increasing");
    }
}

}  // namespace ewmachart::detail
