// Inner loops, which the compiled target holds twice and chooses between at run time.
#pragma once

#include <ewmachart/detail/config.hpp>

#include <concepts>

namespace ewmachart::detail {

// In a large translation unit compilers stop inlining what a loop calls, so it is forced. A loop
// must therefore never call Boost.Math, which would be inlined whole and take minutes to compile.
#if defined(__GNUC__) && defined(__OPTIMIZE__)
#define EWMACHART_DETAIL_KERNEL [[gnu::flatten, gnu::noinline]]
#else
#define EWMACHART_DETAIL_KERNEL
#endif

// The loop is copied here, where its captures go straight to registers. Passed by value, it is
// copied through memory, and a short ARL takes 15% longer.
template <std::invocable Loop>
EWMACHART_DETAIL_KERNEL auto plain_kernel(const Loop& loop) {
    return Loop(loop)();
}

#if EWMACHART_DETAIL_CHOOSES_WIDTH
template <std::invocable Loop>
[[gnu::target("avx2,fma")]] EWMACHART_DETAIL_KERNEL auto wide_kernel(const Loop& loop) {
    return Loop(loop)();
}

inline bool has_wide_vectors() {
    static const bool found =
        (__builtin_cpu_init(), __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"));
    return found;
}
#endif

/// Runs an inner loop with the widest vectors to be had. It should capture numbers by value, so
/// that they can stay in registers.
template <std::invocable Loop>
EWMACHART_DETAIL_INLINE inline auto as_kernel(const Loop& loop) {
#if EWMACHART_DETAIL_CHOOSES_WIDTH
    if (has_wide_vectors()) return wide_kernel(loop);
#endif
    return plain_kernel(loop);
}

}  // namespace ewmachart::detail
