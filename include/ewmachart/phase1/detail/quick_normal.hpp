// Standard normal values, several times as fast as Boost's from `random_engine`.
#pragma once

#include <ewmachart/detail/normal.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>

#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

namespace ewmachart::detail {

/// The ziggurat of Marsaglia and Tsang (2000), on the numbers of SplitMix64. The half bell is
/// covered by layers of equal area, and a point of a layer nearly always lies under the one above.
class quick_normal {
public:
    explicit quick_normal(random_engine& seeds) : state_(seeds()) {
        constexpr double foot = 3.654152885361009;  // where the tail begins, for 256 layers
        const double area = foot * bell(foot) + normal_tail(foot) / normal_peak<double>;
        widths_[0] = area / bell(foot);
        widths_[1] = foot;
        for (std::size_t i = 1; i + 1 < layers; ++i)
            widths_[i + 1] = std::sqrt(-2 * std::log(bell(widths_[i]) + area / widths_[i]));
    }

    template <std::floating_point Real>
    EWMACHART_DETAIL_KERNEL void fill(std::span<Real> values) {
        const double* const widths = widths_.data();
        std::uint64_t state = state_;
        for (Real *value = values.data(), *end = value + values.size(); value != end;) {
            const std::uint64_t bits = next(state);
            const std::size_t layer = bits % layers;
            double x =
                static_cast<double>(static_cast<std::int64_t>(bits)) * 0x1p-63 * widths[layer];
            if (std::abs(x) >= widths[layer + 1] && !accept_edge(x, layer, state)) [[unlikely]]
                continue;
            *value++ = static_cast<Real>(x);
        }
        state_ = state;
    }

private:
    static constexpr std::size_t layers = 256;

    static double bell(double x) { return std::exp(-x * x / 2); }
    static std::uint64_t next(std::uint64_t& state) { return scramble(state += golden_step); }
    static double uniform(std::uint64_t& state) {
        return static_cast<double>((next(state) >> 11U) + 1) * 0x1p-53;
    }

    /// The edge of the lowest layer stands for the tail, so there x is replaced.
    bool accept_edge(double& x, std::size_t layer, std::uint64_t& state) const {
        if (layer == 0) {
            x = std::copysign(normal_tail_inverse(uniform(state) * normal_tail(widths_[1])), x);
            return true;
        }
        const double low = bell(widths_[layer]);
        return low + uniform(state) * (bell(widths_[layer + 1]) - low) < bell(x);
    }

    std::uint64_t state_;
    std::array<double, layers + 1> widths_{};
};

}  // namespace ewmachart::detail
