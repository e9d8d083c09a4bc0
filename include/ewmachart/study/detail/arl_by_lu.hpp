// The papers' own solve of the Markov chain.
#pragma once

#include <ewmachart/run_length/detail/markov_solver.hpp>

#include <Eigen/LU>

#include <concepts>

namespace ewmachart::detail {

/// v' (I - P)^-1 1, by Eigen's LU.
template <std::floating_point W>
W arl_by_lu(const basic_chart<W>& c, const basic_normal_shift<W>& law, index states) {
    using matrix = Eigen::Matrix<W, Eigen::Dynamic, Eigen::Dynamic>;
    using vector = Eigen::Matrix<W, Eigen::Dynamic, 1>;
    const auto r = recursion_of(c);
    const markov_builder<W> builder(r, normal_tails(law), states);
    const index size = builder.size();
    band_matrix<W> moves;
    builder.fill(r.limit, r.limit, moves);
    vector first(size);
    builder.first_step(r.start, r.limit, first.data());
    // Read by columns, the rows of P make its transpose: solve for the visits to each state.
    const matrix system =
        matrix::Identity(size, size) - Eigen::Map<const matrix>(moves.row(0), size, size);
    const W arl = 1 + system.partialPivLu().solve(first).sum();
    // I - P has lost its digits here, which is what the library's own solver is for.
    return arl >= 1 && arl < W(1e12) ? arl : 1 + excess_arl(builder, r);
}

}  // namespace ewmachart::detail
