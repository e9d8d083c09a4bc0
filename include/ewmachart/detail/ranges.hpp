// Walking a caller's range, which may be a view that cannot be walked as const.
#pragma once

#include <concepts>
#include <type_traits>
#include <utility>

namespace ewmachart::detail {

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

}  // namespace ewmachart::detail
