// What the solvers ask of a law's absorbing chain.
#pragma once

#include <ewmachart/detail/band_matrix.hpp>

namespace ewmachart::detail {

/// Turns a recursion and a law into a first step, a transient matrix and an exit vector.
template <class Builder, class W>
concept chain_builder = requires(const Builder& b, W x, W* vector, band_matrix<W>& moves) {
    { b.size() } -> std::same_as<index>;
    { b.first_step(x, x, vector) } -> std::same_as<W>;
    b.fill(x, x, moves);
    b.exits(x, x, vector);
    { Builder::tolerance } -> std::convertible_to<W>;
};

}  // namespace ewmachart::detail
