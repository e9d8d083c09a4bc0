// A square matrix of transition probabilities, stored as a band in blocks of four rows.
#pragma once

#include <ewmachart/detail/check.hpp>
#include <ewmachart/detail/lanes.hpp>
#include <ewmachart/detail/scratch.hpp>

#include <algorithm>
#include <array>

namespace ewmachart::detail {

/// The columns [first, last) that a block of rows reaches. Both are multiples of four.
struct reach {
    index first;
    index last;
};

template <std::floating_point W>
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
    W* row(index i) { return entries_.data() + i * stride_; }
    const W* row(index i) const { return entries_.data() + i * stride_; }

    /// to = from x matrix: one step of a distribution over the states. `to` is a `scratch`.
    void advance(const W* from, W* to) const {
        as_kernel([=, this] {
            std::fill_n(to, size_, W(0));
            for (index i = 0; i < size_; i += lane_count) {
                const auto [first, last] = columns(i);
                const std::array<W, lane_count> mass{from[i], from[i + 1], from[i + 2],
                                                     from[i + 3]};
                const std::array<const W*, lane_count> rows{row(i), row(i + 1), row(i + 2),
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
    scratch<W, 64 * 65> entries_;
};

EWMACHART_DETAIL_PRECOMPILED(class band_matrix<double>);

}  // namespace ewmachart::detail
