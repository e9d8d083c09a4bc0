// Normal variates in bulk, by inversion from a table. They are most of a simulated design's
// random numbers.
#pragma once

#include <ewmachart/detail/special.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>

#include <array>
#include <span>

namespace ewmachart::detail {

/// The normal quantile function, as a straight line through each of many equally likely slices. The
/// outermost slices, where it bends too much, are left to Boost. The cdf is right to 1e-5.
struct normal_slices {
    static constexpr std::uint32_t bits = 11, count = 1U << bits, outer = 4;
    std::array<double, count> edges{};  ///< the lower end of each

    normal_slices() {
        for (std::uint32_t i = 1; i < count; ++i) edges[i] = -normal_tail_inverse(1.0 * i / count);
    }

    double operator()(std::uint32_t random) const {
        const std::uint32_t slice = random >> (32 - bits);
        if (slice - outer >= count - 2 * outer) [[unlikely]]
            return exactly(random);
        const double* const edge = edges.data() + slice;
        return edge[0] + (edge[1] - edge[0]) * (static_cast<int>(random << bits >> 1U) * 0x1p-31);
    }

    [[gnu::noinline]] static double exactly(std::uint32_t random) {
        return -normal_tail_inverse((random + 0.5) * 0x1p-32);
    }
};

template <std::floating_point Real>
void fill_normal(std::span<Real> values, random_engine& engine) {
    static const normal_slices quantile;
    Real* next = values.data();
    Real* const last = next + values.size();
    for (std::uint64_t key = engine(); next != last; key += golden_step) {
        const std::uint64_t random = scramble(key);
        *next++ = static_cast<Real>(quantile(static_cast<std::uint32_t>(random >> 32U)));
        if (next != last) *next++ = static_cast<Real>(quantile(static_cast<std::uint32_t>(random)));
    }
}

}  // namespace ewmachart::detail
