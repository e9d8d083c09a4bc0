// Argument checks. Each message gives function, argument, value and rule; NaN fails every check.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdio>
#include <limits>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace ewmachart::detail {

/// The type that computations on `Real` are carried out in: float is widened to double.
template <std::floating_point Real>
using wide_t = std::common_type_t<Real, double>;

template <std::floating_point Real>
inline constexpr Real infinity = std::numeric_limits<Real>::infinity();

template <class T>
concept number = std::is_arithmetic_v<T>;

template <number T>
std::string text(T value) {
    std::array<char, 48> digits{};
    const char* const format = std::is_same_v<T, float> ? "%.7Lg" : "%.12Lg";
    const int length =
        std::snprintf(digits.data(), digits.size(), format, static_cast<long double>(value));
    return {digits.data(), static_cast<std::size_t>(length)};
}

template <number T>
[[noreturn]] void reject(const char* function, const char* argument, T value,
                         std::string_view rule) {
    throw std::invalid_argument(std::string(function) + ": " + argument + " = " + text(value) +
                                " must " + std::string(rule));
}

/// For arguments that are valid one by one but have no answer that we can stand behind.
[[noreturn]] inline void fail(const char* function, const std::string& cause) {
    throw std::domain_error(std::string(function) + ": " + cause);
}

template <number T>
void require(bool holds, const char* function, const char* argument, T value, const char* rule) {
    if (!holds) [[unlikely]]
        reject(function, argument, value, rule);
}

template <std::floating_point Real>
constexpr bool is_finite(Real value) {
    return value >= std::numeric_limits<Real>::lowest() &&
           value <= std::numeric_limits<Real>::max();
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

/// The limits of a step gauge.
template <std::floating_point Real>
void require_gauge_limits(const char* function, const Real* limits, std::size_t count) {
    require(count >= 1 && count <= 255, function, "the number of gauge limits", count,
            "be between 1 and 255");
    for (std::size_t i = 0; i < count; ++i) {
        require_finite(function, "gauge limit", limits[i]);
        if (i > 0 && limits[i] <= limits[i - 1])
            reject(function, "gauge limit", limits[i],
                   "be above the one before it, " + text(limits[i - 1]) +
                       ": limits must be strictly increasing");
    }
}

/// Returns a result in the caller's type. An infinite result stays so; a finite one must fit.
template <std::floating_point Real, std::floating_point Wide>
Real narrow(const char* function, Wide value) {
    if (value == infinity<Wide>) return infinity<Real>;
    constexpr Wide largest = std::numeric_limits<Real>::max();
    if (!(value >= -largest && value <= largest))
        fail(function, "the result, " + text(value) + ", does not fit the scalar type in use");
    return static_cast<Real>(value);
}

}  // namespace ewmachart::detail
