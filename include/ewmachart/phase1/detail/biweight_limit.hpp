// The biweight of an endless normal baseline, by quadrature over a subgroup's order statistics.
//
// Given a subgroup's middle values and quartiles, its other values are independent truncated normal
// ones. By symmetry only the residuals above the median are needed.
#pragma once

#include <ewmachart/detail/gauss_legendre.hpp>
#include <ewmachart/detail/normal.hpp>
#include <ewmachart/detail/search.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/phase1/detail/biweight.hpp>

#include <map>
#include <vector>

namespace ewmachart::detail {

/// The relative error of `biweight_limit`, as twice the nodes show it.
inline double biweight_limit_error(const baseline_shape& shape) {
    return shape.size == 2 ? 2e-5 : shape.size == 4 ? 5e-6 : 2e-6;
}

template <std::floating_point W>
class subgroup_residuals {
public:
    /// The smallest subgroups need more nodes, as the kinks in h and u are not averaged away.
    explicit subgroup_residuals(std::size_t size)
        : even_(size % 2 == 0),
          above_(std::floor(static_cast<W>(size - 1) / 2)),
          // In a large subgroup the quartiles never lie so far apart that they matter.
          beyond_(size <= 32 ? std::floor(static_cast<W>(size) / 4) : above_),
          nodes_(size <= 4 ? 128 : 40),
          middles_(order_nodes(above_ + 1, static_cast<W>(size), -farthest)) {}

    W count() const { return above_ + (even_ ? 1 : 0); }

    /// The expected number of residuals that are at most r.
    W within(W r) const {
        W sum = 0;
        for (const auto& [a, weight] : middles_)
            for (const auto& [b, share] : upper_middles(a, a + 2 * r))
                sum += weight * share *
                       (count() - above_ * normal_tail((a + b) / 2 + r) / normal_tail(b));
        return sum;
    }

    /// Adds the expected contribution of `times` subgroups to the sums, if the median residual is
    /// `typical`.
    void add_to(biweight_sums<W>& sums, W typical, W times) const {
        for (const auto& [a, weight] : middles_) {
            const auto lows = quartiles(-a);  // mirrored
            for (const auto& [b, share] : upper_middles(a, infinity<W>))
                for (const auto& [high, part] : quartiles(b))
                    if (const W chance = weight * share * part; chance > negligible)
                        add_rest(sums, residuals(a, b, high), lows, high, typical, times * chance);
        }
    }

private:
    static constexpr W farthest = 7;
    static constexpr W negligible = W(1e-11);

    struct node {
        W at;
        W weight;
    };
    using law = std::vector<node>;

    /// Appends a rule for a density, given up to a factor, whose weights sum to `mass`.
    template <std::invocable<W> Density>
    static void append(law& to, std::size_t nodes, W low, W high, W mass, Density density) {
        const auto& rule = gauss_legendre<W>::of_size(nodes);
        W sum = 0;
        for (std::size_t i = 0; i < nodes; ++i) {
            const W x = low + (high - low) * (1 + rule.nodes[i]) / 2;
            sum += to.emplace_back(node{x, rule.weights[i] * density(x)}).weight;
        }
        for (std::size_t i = to.size() - nodes; i < to.size(); ++i) to[i].weight *= mass / sum;
    }

    /// A quadrature rule for the rank-th smallest of `count` values above `floor`. Minus the
    /// logarithm of the share of the tail beyond it is a sum of exponential variables, which says
    /// where its mass lies.
    law order_nodes(W rank, W count, W floor, W ceiling = infinity<W>, W mass = 1) const {
        const W tail = normal_tail(floor);
        const W mean = std::log((count + W(0.5)) / (count - rank + W(0.5)));
        const W sd = std::sqrt(1 / (count - rank + W(0.5)) - 1 / (count + W(0.5)));
        const auto place = [&](W t) {
            return t > 0 ? normal_tail_inverse(tail * std::exp(-t)) : floor;
        };
        const W peak = (rank - 1) * std::log(-std::expm1(-mean)) - (count - rank) * mean;
        const auto density = [&](W x) {
            const W share = normal_tail(x) / tail;
            return std::exp((rank - 1) * std::log(normal_between(floor, x) / tail) +
                            (count - rank) * std::log(share) - peak - x * x / 2);
        };
        law found;
        append(found, nodes_, place(mean - 6 * sd),
               min_of(place(mean + (5 + 10 / std::sqrt(rank)) * sd), ceiling), mass, density);
        return found;
    }

    /// A rule for the upper middle value, up to `ceiling`, given that the lower one is `a`.
    law upper_middles(W a, W ceiling) const {
        if (!even_) return {{a, 1}};
        const W passed = std::isinf(ceiling) ? 0 : normal_tail(ceiling) / normal_tail(a);
        return order_nodes(1, count(), a, ceiling, 1 - std::pow(passed, count()));
    }

    law quartiles(W b) const {
        return above_ == beyond_ ? law{{b, 1}} : order_nodes(above_ - beyond_, above_, b);
    }

    /// A rule for the residuals, given the middle values and the upper quartile. Its weights are
    /// their expected numbers.
    law residuals(W a, W b, W high) const {
        const auto bell = [](W x) { return std::exp(-x * x / 2); };
        law found;
        found.reserve(42);
        if (even_) found.push_back({b, 1});
        if (above_ > beyond_) found.push_back({high, 1});
        if (above_ > beyond_ + 1) append(found, 12, b, high, above_ - beyond_ - 1, bell);
        if (beyond_ > 0)
            append(found, 28, high, std::hypot(max_of(high, W(0)), W(6)), beyond_, bell);
        for (node& one : found) one.at -= (a + b) / 2;
        return found;
    }

    static void add_rest(biweight_sums<W>& sums, const law& residuals, const law& lows, W high,
                         W typical, W times) {
        const auto add = [&](const lanes<W>& h, const lanes<W>& chance) {
            for (const auto& [r, count] : residuals)
                sums.add(r / typical, h, times * count * chance);
        };
        // Four lower quartiles at a time, and all those with an h of 1 together.
        lanes<W> plain = 0;
        for (std::size_t i = 0; i < lows.size(); i += 4) {
            const auto low = [&](std::size_t k) {
                return i + k < lows.size() ? lows[i + k] : node{};
            };
            const lanes<W> chance(low(0).weight, low(1).weight, low(2).weight, low(3).weight);
            const lanes<W> h = biweight_sums<W>::h_of(
                (lanes<W>(low(0).at, low(1).at, low(2).at, low(3).at) + high) / typical);
            if (((h - 1) * chance).sum() * times > negligible)
                add(h, chance);
            else
                plain += chance;
        }
        add(1, plain);
    }

    bool even_;
    W above_;   // the values above the middle ones
    W beyond_;  // and those above the upper quartile
    std::size_t nodes_;
    law middles_;  // of the median, or the lower middle value
};

/// The biweight of endlessly many subgroups, in the mix of sizes that this shape has.
template <std::floating_point W = double>
W biweight_limit(const baseline_shape& shape) {
    std::map<std::size_t, W> counts;
    for (const std::size_t size : shape.sizes)
        if (size > 1) ++counts[size];
    // Individuals are one endless subgroup.
    if (counts.empty())
        counts[shape.observations() > shape.subgroups ? shape.size : 99'999'999] = 1;
    std::vector<std::pair<subgroup_residuals<W>, W>> mix;
    W all = 0;
    for (const auto& [size, times] : counts)
        all += mix.emplace_back(subgroup_residuals<W>(size), times).first.count() * times;

    const auto surplus = [&](W r) {
        W sum = 0;
        for (const auto& [one, times] : mix) sum += times * one.within(r);
        return sum / all - W(0.5);
    };
    const W typical = find_root<W>("calibrate", surplus, {W(0.63), W(0.65), W(0.3)}, W(1e-7)).x;
    biweight_sums<W> sums;
    for (const auto& [one, times] : mix) one.add_to(sums, typical, times / all);
    return typical * sums.ratio();
}

EWMACHART_DETAIL_PRECOMPILED(double biweight_limit(const baseline_shape&));

}  // namespace ewmachart::detail
