// Expected time to absorption, by state reduction (Grassmann, Taksar and Heyman, 1985).
//
// Forming I - P loses as many digits as the answer has. Here each pivot is instead the exit
// probability plus the row's other entries, and nothing is ever subtracted.
#pragma once

#include <ewmachart/detail/band_matrix.hpp>
#include <ewmachart/detail/lanes.hpp>
#include <ewmachart/detail/scratch.hpp>

#include <array>

namespace ewmachart::detail {

template <std::floating_point W, index N = lane_count>
using lane_block = std::array<lanes<W, N>, lane_count>;

/// The expected visits (I - B)^-1 among four states with moves B, which are left with
/// probabilities `leave`. The diagonal of B is never read.
template <std::floating_point W>
lane_block<W> block_visits(lane_block<W> moves, std::array<W, lane_count> leave) {
    lane_block<W> visits{lanes<W>(1, 0, 0, 0), lanes<W>(0, 1, 0, 0), lanes<W>(0, 0, 1, 0),
                         lanes<W>(0, 0, 0, 1)};
    const auto remove = [&]<std::size_t R>(std::integral_constant<std::size_t, R>) {
        W pivot = leave[R];
        for (index c = R + 1; c < lane_count; ++c) pivot += moves[R][c];
        const W stays = 1 / pivot;
        moves[R] *= stays;
        visits[R] *= stays;
        leave[R] *= stays;
        const auto reroute = [&](std::size_t q) {
            const W through = moves[q][R];
            moves[q] += through * moves[R];
            visits[q] += through * visits[R];
            leave[q] += through * leave[R];
        };
        reroute((R + 1) % 4);
        reroute((R + 2) % 4);
        reroute((R + 3) % 4);
    };
    remove(std::integral_constant<std::size_t, 0>{});
    remove(std::integral_constant<std::size_t, 1>{});
    remove(std::integral_constant<std::size_t, 2>{});
    remove(std::integral_constant<std::size_t, 3>{});
    return visits;
}

/// `weights` are four values in a row of a matrix, or in lanes.
template <std::floating_point W, std::copyable Weights, index N>
lanes<W, N> combine(const Weights& weights, const lane_block<W, N>& rows, lanes<W, N> sum) {
    sum += weights[0] * rows[0];
    sum += weights[1] * rows[1];
    sum += weights[2] * rows[2];
    sum += weights[3] * rows[3];
    return sum;
}

/// The same columns of four rows.
template <index N = lane_count, std::floating_point W>
lane_block<W, N> load_block(const W* first, index stride) {
    return {load<N>(first), load<N>(first + stride), load<N>(first + 2 * stride),
            load<N>(first + 3 * stride)};
}

template <std::floating_point W, index N>
lane_block<W, N> product(const lane_block<W>& left, const lane_block<W, N>& right) {
    const lanes<W, N> zero = 0;
    return {combine(left[0], right, zero), combine(left[1], right, zero),
            combine(left[2], right, zero), combine(left[3], right, zero)};
}

/// The expected number of steps until absorption from the masses `start`, which need not sum to
/// one. Overwrites `moves` and `start`. Infinite if a state that is reached is never left.
template <std::floating_point W>
W absorption_time(band_matrix<W>& moves, const W* exits, W* start) {
    return as_kernel([=, &moves] {
        const index size = moves.size();
        // Beside each row: its exit probability, and the expected time that one move from it takes.
        scratch<W, 4 * 96> beside(size * lane_count);
        for (index i = 0; i < size; ++i)
            store_aligned(&beside[i * lane_count], lanes<W>(exits[i], 1, 0, 0));
        lanes<W> outcome = 0;

        for (index k = 0, end_row = 0; k < size; k += lane_count) {
            const index next = k + lane_count;
            const index last = moves.columns(k).last;
            while (end_row < size && moves.columns(end_row).first <= k) end_row += lane_count;

            W* const top = moves.row(k);
            const index stride = moves.row(k + 1) - top;
            const auto leaving = [&](index r) {
                return beside[(k + r) * lane_count] + total(top + r * stride + next, last - next);
            };
            const auto visits = block_visits<W>(load_block(top + k, stride),
                                                {leaving(0), leaving(1), leaving(2), leaving(3)});

            // Eliminate these four states: each move into them is redirected to where they lead.
            along_row<W>(next, last, [&]<index N>(index j, taking<N>) {
                const auto onward = product(visits, load_block<N>(top + j, stride));
                W* row = top + lane_count * stride;
                for (index i = next; i < end_row; ++i, row += stride)
                    store_aligned(row + j, combine(row + k, onward, load<N>(row + j)));
                store(start + j, combine(start + k, onward, load<N>(start + j)));
            });
            const auto through = product(visits, load_block(&beside[k * lane_count], lane_count));
            for (index i = next; i < end_row; ++i) {
                W* const sums = &beside[i * lane_count];
                store_aligned(sums, combine(moves.row(i) + k, through, load(sums)));
            }
            outcome = combine(start + k, through, outcome);
        }
        return is_finite(outcome[1]) ? outcome[1] : infinity<W>;
    });
}

EWMACHART_DETAIL_PRECOMPILED(double absorption_time(band_matrix<double>&, const double*, double*));

}  // namespace ewmachart::detail
