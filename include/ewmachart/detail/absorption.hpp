// Banded matrices of transition probabilities, and the expected time to absorption by state
// reduction (Grassmann, Taksar and Heyman, 1985).
#pragma once

#include <ewmachart/detail/check.hpp>
#include <ewmachart/detail/lanes.hpp>

#include <algorithm>

namespace ewmachart::detail {

/// The columns [first, last) that a block of rows reaches. Both are multiples of four.
struct reach {
    index first;
    index last;
};

class band_matrix {
public:
    /// Sets the shape, leaving the entries undefined. `columns(i)` is the reach of rows i to i + 3;
    /// it must cover the diagonal and never move left, so that elimination stays inside the band.
    template <std::invocable<index> Columns>
    void reshape(index size, Columns columns) {
        size_ = size;
        stride_ = 0;
        reach_.resize(size / lane_count);
        for (index i = 0; i < size; i += lane_count) {
            const reach block = reach_[i / lane_count] = columns(i);
            stride_ = max_of(stride_, block.last - block.first);
        }
        if (size * stride_ > most_entries)
            fail("run_length", "the chain would need " + text(size * stride_) +
                                   " transition probabilities; at most " + text(most_entries) +
                                   " are allowed. The limits lie too many steps of the statistic "
                                   "apart: use a larger lambda or sd ratio, or a smaller limit");
        entries_.resize(size * stride_ + size);
    }

    void reshape(index size) {
        reshape(size, [size](index) { return reach{0, size}; });
    }

    index size() const { return size_; }
    reach columns(index i) const { return reach_[i / lane_count]; }

    /// Row i, indexed by column: valid within `columns(i)`.
    double* row(index i) { return entries_.data() + i * stride_; }
    const double* row(index i) const { return entries_.data() + i * stride_; }

    /// to = from x matrix: one step of a distribution over the states. `to` is a `scratch`.
    void advance(const double* from, double* to) const {
        as_kernel([=, this] {
            std::fill_n(to, size_, 0.0);
            for (index i = 0; i < size_; i += lane_count) {
                const auto [first, last] = columns(i);
                const std::array<double, lane_count> mass{from[i], from[i + 1], from[i + 2],
                                                          from[i + 3]};
                const std::array<const double*, lane_count> rows{row(i), row(i + 1), row(i + 2),
                                                                 row(i + 3)};
                for (index j = first; j < last; j += lane_count)
                    store_aligned(
                        to + j, load(to + j) +
                                    ((mass[0] * load(rows[0] + j) + mass[1] * load(rows[1] + j)) +
                                     (mass[2] * load(rows[2] + j) + mass[3] * load(rows[3] + j))));
            }
        });
    }

private:
    static constexpr index most_entries = 20'000'000;

    index size_ = 0;
    index stride_ = 0;
    // The usual chains, of up to 64 states, need no allocation.
    scratch<reach, 24> reach_;
    scratch<double, 64 * 65> entries_;
};

// Expected time to absorption, by state reduction (Grassmann, Taksar and Heyman, 1985).
//
// Forming I - P loses as many digits as the answer has. Here each pivot is instead the exit
// probability plus the row's other entries, and nothing is ever subtracted.

template <index N = lane_count>
using lane_block = std::array<lanes<N>, lane_count>;

/// The expected visits (I - B)^-1 among four states with moves B, which are left with
/// probabilities `leave`. The diagonal of B is never read.
inline lane_block<> block_visits(lane_block<> moves, std::array<double, lane_count> leave) {
    lane_block<> visits{lanes<>(1, 0, 0, 0), lanes<>(0, 1, 0, 0), lanes<>(0, 0, 1, 0),
                        lanes<>(0, 0, 0, 1)};
    const auto remove = [&]<std::size_t R>(std::integral_constant<std::size_t, R>) {
        double pivot = leave[R];
        for (index c = R + 1; c < lane_count; ++c) pivot += moves[R][c];
        const double stays = 1 / pivot;
        moves[R] *= stays;
        visits[R] *= stays;
        leave[R] *= stays;
        const auto reroute = [&](std::size_t q) {
            const double through = moves[q][R];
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
template <std::copyable Weights, index N>
lanes<N> combine(const Weights& weights, const lane_block<N>& rows, lanes<N> sum) {
    sum += weights[0] * rows[0];
    sum += weights[1] * rows[1];
    sum += weights[2] * rows[2];
    sum += weights[3] * rows[3];
    return sum;
}

/// The same columns of four rows.
template <index N = lane_count>
lane_block<N> load_block(const double* first, index stride) {
    return {load<N>(first), load<N>(first + stride), load<N>(first + 2 * stride),
            load<N>(first + 3 * stride)};
}

template <index N>
lane_block<N> product(const lane_block<>& left, const lane_block<N>& right) {
    const lanes<N> zero = 0;
    return {combine(left[0], right, zero), combine(left[1], right, zero),
            combine(left[2], right, zero), combine(left[3], right, zero)};
}

/// The expected number of steps until absorption from the masses `start`, which need not sum to
/// one. Overwrites `moves` and `start`. Infinite if a state that is reached is never left.
inline double absorption_time(band_matrix& moves, const double* exits, double* start) {
    return as_kernel([=, &moves] {
        const index size = moves.size();
        // Beside each row: its exit probability, and the expected time that one move from it takes.
        scratch<double, 4 * 96> beside(size * lane_count);
        for (index i = 0; i < size; ++i)
            store_aligned(&beside[i * lane_count], lanes<>(exits[i], 1, 0, 0));
        lanes<> outcome = 0;

        for (index k = 0, end_row = 0; k < size; k += lane_count) {
            const index next = k + lane_count;
            const index last = moves.columns(k).last;
            while (end_row < size && moves.columns(end_row).first <= k) end_row += lane_count;

            double* const top = moves.row(k);
            const index stride = moves.row(k + 1) - top;
            const auto leaving = [&](index r) {
                return beside[(k + r) * lane_count] + total(top + r * stride + next, last - next);
            };
            const auto visits = block_visits(load_block(top + k, stride),
                                             {leaving(0), leaving(1), leaving(2), leaving(3)});

            // Eliminate these four states: each move into them is redirected to where they lead.
            along_row(next, last, [&]<index N>(index j, taking<N>) {
                const auto onward = product(visits, load_block<N>(top + j, stride));
                double* row = top + lane_count * stride;
                for (index i = next; i < end_row; ++i, row += stride)
                    store_aligned(row + j, combine(row + k, onward, load<N>(row + j)));
                store(start + j, combine(start + k, onward, load<N>(start + j)));
            });
            const auto through = product(visits, load_block(&beside[k * lane_count], lane_count));
            for (index i = next; i < end_row; ++i) {
                double* const sums = &beside[i * lane_count];
                store_aligned(sums, combine(moves.row(i) + k, through, load(sums)));
            }
            outcome = combine(start + k, through, outcome);
        }
        return is_finite(outcome[1]) ? outcome[1] : infinity<double>;
    });
}

}  // namespace ewmachart::detail
