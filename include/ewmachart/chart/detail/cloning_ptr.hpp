// Gives an object behind an interface the semantics of a value.
#pragma once

#include <memory>

namespace ewmachart::detail {

/// Copying the pointer calls the object's `copy()`.
template <class Interface>
    requires std::has_virtual_destructor_v<Interface>
struct cloning_ptr : std::unique_ptr<Interface> {
    using std::unique_ptr<Interface>::unique_ptr;
    cloning_ptr(const cloning_ptr& other) : std::unique_ptr<Interface>(other->copy()) {}
    cloning_ptr(cloning_ptr&&) noexcept = default;
    cloning_ptr& operator=(cloning_ptr other) noexcept {
        this->swap(other);
        return *this;
    }
};

}  // namespace ewmachart::detail
