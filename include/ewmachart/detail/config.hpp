// What depends on the compiler and on how the library is used.
#pragma once

// The first is for functions of a few instructions, which as calls cost several times that. The
// second is for rare work that an inner loop would otherwise inline whole. The third asks for
// memory to be brought into the second-level cache.
#if defined(__GNUC__)
#define EWMACHART_DETAIL_INLINE [[gnu::always_inline]]
#define EWMACHART_DETAIL_RARE [[gnu::cold, gnu::noinline]]
#define EWMACHART_DETAIL_PREFETCH(address) __builtin_prefetch(address, 0, 2)
#else
#define EWMACHART_DETAIL_INLINE
#define EWMACHART_DETAIL_RARE
#define EWMACHART_DETAIL_PREFETCH(address) static_cast<void>(address)
#endif

// A compiled target that is built for any x86-64 processor chooses its vectors at run time. Only
// GCC inlines a whole loop into a function for other instructions, and not safely under Windows,
// where it cannot align the stack for them.
#if defined(EWMACHART_DETAIL_IN_TARGET) && defined(__x86_64__) && defined(__OPTIMIZE__) && \
    defined(__GNUC__) && __GNUC__ >= 12 && !defined(__clang__) && !defined(__AVX__) &&     \
    !defined(_WIN32)
#define EWMACHART_DETAIL_CHOOSES_WIDTH 1
#else
#define EWMACHART_DETAIL_CHOOSES_WIDTH 0
#endif

// The compiled target has one mechanism. A public header declares each function that is slow to
// compile with EWMACHART_API, and ends with their definitions, under `#if EWMACHART_DEFINITIONS`.
// Header-only, those are inline. Users of the compiled target define EWMACHART_COMPILED and so skip
// them; its own sources, in cmake/compiled, turn them on.
#if defined(EWMACHART_COMPILED)
#define EWMACHART_API
#define EWMACHART_DEFINITIONS 0
#else
#define EWMACHART_API inline
#define EWMACHART_DEFINITIONS 1
#endif

namespace ewmachart::detail {

/// Under -ffast-math the compiler may drop any comparison that only NaN or infinity would fail, and
/// regroup sums.
#if (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || defined(__ASSOCIATIVE_MATH__) || \
    defined(_M_FP_FAST)
constexpr bool assumes_finite = true;
#else
constexpr bool assumes_finite = false;
#endif

}  // namespace ewmachart::detail
