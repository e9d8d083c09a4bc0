// Working storage that stays off the heap at everyday problem sizes.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <type_traits>

namespace ewmachart::detail {

template <class T>
concept plain_value = std::is_trivial_v<T>;

/// An uninitialised array that lives inside the object up to `Inline` elements.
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
        heap_.reset(new T[wanted]);  // libc++ 14 has no make_unique_for_overwrite
        data_ = heap_.get();
        capacity_ = wanted;
    }

    T* data() { return data_; }
    const T* data() const { return data_; }
    T& operator[](std::ptrdiff_t i) { return data_[i]; }
    const T& operator[](std::ptrdiff_t i) const { return data_[i]; }

private:
    alignas(32) std::array<T, Inline> inline_;
    std::unique_ptr<T[]> heap_;
    T* data_ = inline_.data();
    std::size_t capacity_ = Inline;
};

}  // namespace ewmachart::detail
