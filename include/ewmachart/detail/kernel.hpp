// Inner loops, which the compiled target holds twice and chooses between at run time, and their
// working storage.
#pragma once

#include <ewmachart/detail/config.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <memory>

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

template <class T>
concept plain_value = std::is_trivial_v<T>;

/// An uninitialised array that lives inside the object up to `Inline` elements. It is aligned
/// for `store_aligned`.
template <plain_value T, std::size_t Inline = 96>
class scratch {
public:
    scratch() {}  // NOLINT(modernize-use-equals-default): a defaulted one would zero the storage
    explicit scratch(std::ptrdiff_t size) { resize(size); }
    scratch(const scratch&) = delete;
    scratch& operator=(const scratch&) = delete;

    /// Makes room for `size` elements. Earlier contents may be lost.
    void resize(std::ptrdiff_t size) {
        const auto wanted = static_cast<std::size_t>(size);
        if (wanted <= capacity_) return;
        constexpr std::size_t spare = alignment / sizeof(T);
        heap_.reset(new T[wanted + spare]);  // libc++ 14 has no make_unique_for_overwrite
        void* first = heap_.get();
        std::size_t room = (wanted + spare) * sizeof(T);
        data_ = static_cast<T*>(std::align(alignment, wanted * sizeof(T), first, room));
        capacity_ = wanted;
    }

    T* data() { return data_; }
    const T* data() const { return data_; }
    T& operator[](std::ptrdiff_t i) { return data_[i]; }
    const T& operator[](std::ptrdiff_t i) const { return data_[i]; }

private:
    static constexpr std::size_t alignment = 64;

    alignas(alignment) std::array<T, Inline> inline_;
    std::unique_ptr<T[]> heap_;
    T* data_ = inline_.data();
    std::size_t capacity_ = Inline;
};

}  // namespace ewmachart::detail
