// Scalars: their kinds, their extremes, and tests that no compiler flag can remove.
//
// Nearly every header needs the standard ones below, so those that include this one, directly or
// not, do not name them again.
#pragma once

#include <ewmachart/detail/config.hpp>

#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <string>
#include <type_traits>
#include <utility>

namespace ewmachart::detail {

/// The type that computations on `Real` are carried out in: float is widened to double.
template <std::floating_point Real>
using wide_t = std::common_type_t<Real, double>;

/// What text is made of. int8_t and uint8_t are other types, and count as numbers.
template <class T>
concept character = std::same_as<T, char> || std::same_as<T, wchar_t> || std::same_as<T, char8_t> ||
                    std::same_as<T, char16_t> || std::same_as<T, char32_t>;

template <class T>
concept number = std::is_arithmetic_v<T> && !character<T>;

template <std::floating_point Real>
inline constexpr Real infinity = std::numeric_limits<Real>::infinity();

// <windows.h> makes macros of `min` and `max`, so the library calls them by these names.

template <std::floating_point Real>
inline constexpr Real largest_finite = (std::numeric_limits<Real>::max)();

template <std::floating_point Real>
inline constexpr Real smallest_normal = (std::numeric_limits<Real>::min)();

template <std::totally_ordered T>
EWMACHART_DETAIL_INLINE constexpr T min_of(T a, T b) {
    return b < a ? b : a;
}

template <std::totally_ordered T>
EWMACHART_DETAIL_INLINE constexpr T max_of(T a, T b) {
    return a < b ? b : a;
}

inline constexpr std::uint64_t infinity_bits = std::uint64_t{0x7ff} << 52U;

/// Below `infinity_bits` for a finite value, and above them for NaN. The volatile copy keeps the
/// compiler from reasoning about it.
template <std::floating_point Real>
std::uint64_t magnitude_bits(Real value) {
    if constexpr (std::numeric_limits<Real>::max_exponent > 1024)
        value *= largest_finite<double> / largest_finite<Real>;
    const volatile auto hidden = static_cast<double>(value);
    const double copy = hidden;
    std::uint64_t bits = 0;
    std::memcpy(&bits, &copy, sizeof bits);
    return bits << 1U >> 1U;
}

/// Infinity as a result, which under -ffast-math the compiler must not see.
template <std::floating_point Real>
Real endless() {
    const std::conditional_t<assumes_finite, volatile Real, Real> value = infinity<Real>;
    return value;
}

template <std::floating_point Real>
bool is_finite(Real value) {
    if constexpr (assumes_finite) return magnitude_bits(value) < infinity_bits;
    return value >= -largest_finite<Real> && value <= largest_finite<Real>;
}

template <std::floating_point Real>
bool is_nan(Real value) {
    if constexpr (assumes_finite) return magnitude_bits(value) > infinity_bits;
    return value != value;  // NOLINT(misc-redundant-expression)
}

template <class Range>
concept walkable = requires(Range& items) {
    std::ranges::begin(items);
    std::ranges::end(items);
};

/// The range in a form that can be walked. A view such as views::filter notes where it begins, so
/// it is copied; one that owns its elements cannot be, and is left to make that note.
template <walkable Range>
decltype(auto) elements(const Range& items) {
    if constexpr (walkable<const Range>)
        return (items);
    else if constexpr (std::copy_constructible<Range>)
        return Range(items);
    else
        return const_cast<Range&>(items);
}

template <walkable Range>
using element_of = std::remove_cvref_t<decltype(*std::ranges::begin(
    std::declval<std::conditional_t<walkable<const Range>, const Range, Range>&>()))>;

inline constexpr std::uint64_t golden_step = 0x9e3779b97f4a7c15U;

/// One step of SplitMix64 (Steele, Lea and Flood, 2014), which makes unrelated seeds of close ones.
constexpr std::uint64_t scramble(std::uint64_t x) {
    x += golden_step;
    x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31U);
}

}  // namespace ewmachart::detail
