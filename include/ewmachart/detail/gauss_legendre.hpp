// Gauss-Legendre rules on [-1, 1].
#pragma once

#include <boost/math/special_functions/legendre.hpp>

#include <array>
#include <atomic>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <memory>
#include <vector>

namespace ewmachart::detail {

template <std::floating_point W>
struct gauss_legendre {
    /// Longer intervals are cut into panels, so no larger rule is needed.
    static constexpr std::size_t largest = 256;

    std::vector<W> nodes;  // ascending
    std::vector<W> weights;

    explicit gauss_legendre(std::size_t size) : nodes(size), weights(size) {
        const auto order = static_cast<int>(size);
        for (std::size_t i = size / 2;
             const long double x : boost::math::legendre_p_zeros<long double>(order)) {
            const long double slope = boost::math::legendre_p_prime(order, x);
            nodes[size - 1 - i] = -(nodes[i] = static_cast<W>(x));
            weights[i] = weights[size - 1 - i] = static_cast<W>(2 / ((1 - x * x) * slope * slope));
            ++i;
        }
    }

    /// Moves the nodes by x -> asin(b x) / asin(b), which evens them out (Kosloff and Tal-Ezer,
    /// 1993; Hale and Trefethen, 2008): up to a third fewer then resolve a narrow bell. b is as
    /// near to 1 as leaves the map's own error at about 1e-10.
    void even_out() {
        constexpr W half_log_error = W(10.5);  // the error is about exp(-2 * this)
        const W b = 1 / std::cosh(half_log_error / static_cast<W>(nodes.size()));
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            weights[i] *= b / (std::sqrt(1 - b * b * nodes[i] * nodes[i]) * std::asin(b));
            nodes[i] = std::asin(b * nodes[i]) / std::asin(b);
        }
    }

    /// The rule of a size up to `largest`, computed on first use. Safe to call from any thread, and
    /// from a global's destructor, since rules are never freed.
    static const gauss_legendre& of_size(std::size_t size, bool evened = false) {
        static std::array<std::atomic<const gauss_legendre*>, 2 * (largest + 1)> published{};
        auto& slot = published.at(2 * size + (evened ? 1 : 0));
        const gauss_legendre* rule = slot.load(std::memory_order_acquire);
        if (rule != nullptr) return *rule;
        auto made = std::make_unique<gauss_legendre>(size);
        if (evened) made->even_out();
        return slot.compare_exchange_strong(rule, made.get()) ? *made.release() : *rule;
    }
};

}  // namespace ewmachart::detail
