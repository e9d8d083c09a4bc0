// What depends on the compiler and on how the library is used.
#pragma once

// For functions of a few instructions, which as calls cost several times that.
#if defined(__GNUC__)
#define EWMACHART_DETAIL_INLINE [[gnu::always_inline]]
#else
#define EWMACHART_DETAIL_INLINE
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

// Names an instance of a template that the compiled target holds. Its users define
// EWMACHART_COMPILED, and its one source file EWMACHART_DETAIL_SOURCE too.
#if defined(EWMACHART_DETAIL_SOURCE)
#define EWMACHART_DETAIL_PRECOMPILED(...) template __VA_ARGS__
#elif defined(EWMACHART_COMPILED)
#define EWMACHART_DETAIL_PRECOMPILED(...) extern template __VA_ARGS__
#else
#define EWMACHART_DETAIL_PRECOMPILED(...) static_assert(true)
#endif

// Whether to define the few functions that need slow headers, or leave them to the compiled target.
#if defined(EWMACHART_COMPILED) && !defined(EWMACHART_DETAIL_SOURCE)
#define EWMACHART_DETAIL_DEFINES_ALL 0
#else
#define EWMACHART_DETAIL_DEFINES_ALL 1
#endif

// Marks a function that the compiled target holds, and says whether to define those here. Its users
// then read only their declarations.
#if defined(EWMACHART_COMPILED)
#define EWMACHART_DETAIL_ENTRY
#else
#define EWMACHART_DETAIL_ENTRY inline
#endif
#if !defined(EWMACHART_DETAIL_DEFINES_ENTRIES) && !defined(EWMACHART_COMPILED)
#define EWMACHART_DETAIL_DEFINES_ENTRIES 1
#elif !defined(EWMACHART_DETAIL_DEFINES_ENTRIES)
#define EWMACHART_DETAIL_DEFINES_ENTRIES 0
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
