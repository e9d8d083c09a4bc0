// Working storage that stays off the heap at everyday problem sizes.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <type_traits>

namespace ewmachart::detail {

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
