// The biweight of an endless normal baseline, by quadrature over a subgroup's order statistics.
//
// Given a subgroup's middle values and quartiles, its other values are independent truncated normal
// ones. By symmetry only the residuals above the median are needed.
#pragma once

#include <ewmachart/detail/quadrature.hpp>
#include <ewmachart/detail/search.hpp>
#include <ewmachart/detail/special.hpp>
#include <ewmachart/phase1/detail/biweight.hpp>

namespace ewmachart::detail {

/// The relative error of `biweight_limit`, as twice the nodes show it.
inline double biweight_limit_error(const baseline_shape& shape) {
    return shape.size == 2 ? 2e-5 : shape.size == 4 ? 5e-6 : 2e-6;
}

class subgroup_residuals {
public:
    /// The smallest subgroups need more nodes, as the kinks in h and u are not averaged away.
    explicit subgroup_residuals(std::size_t size)
        : even_(size % 2 == 0),
          above_(std::floor(static_cast<double>(size - 1) / 2)),
          // In a large subgroup the quartiles never lie so far apart that they matter.
          beyond_(size <= 32 ? std::floor(static_cast<double>(size) / 4) : above_),
          nodes_(size <= 4 ? 128 : 40),
          middles_(order_nodes(above_ + 1, static_cast<double>(size), -farthest)) {}

    double count() const { return above_ + (even_ ? 1 : 0); }

    /// The expected number of residuals that are at most r.
    double within(double r) const {
        double sum = 0;
        for (const auto& [a, weight] : middles_)
            for (const auto& [b, share] : upper_middles(a, a + 2 * r))
                sum += weight * share *
                       (count() - above_ * normal_tail((a + b) / 2 + r) / normal_tail(b));
        return sum;
    }

    /// Adds the expected contribution of `times` subgroups to the sums, if the median residual is
    /// `typical`.
    void add_to(biweight_sums<>& sums, double typical, double times) const {
        for (const auto& [a, weight] : middles_) {
            const auto lows = quartiles(-a);  // mirrored
            for (const auto& [b, share] : upper_middles(a, infinity<double>))
                for (const auto& [high, part] : quartiles(b))
                    if (const double chance = weight * share * part; chance > negligible)
                        add_rest(sums, residuals(a, b, high), lows, high, typical, times * chance);
        }
    }

private:
    static constexpr double farthest = 7;
    static constexpr double negligible = 1e-11;

    struct node {
        double at;
        double weight;
    };
    using law = std::vector<node>;

    /// Appends a rule for a density, given up to a factor, whose weights sum to `mass`.
    template <std::invocable<double> Density>
    static void append(law& to, std::size_t nodes, double low, double high, double mass,
                       Density density) {
        const auto& rule = gauss_legendre::of_size(nodes);
        double sum = 0;
        for (std::size_t i = 0; i < nodes; ++i) {
            const double x = low + (high - low) * (1 + rule.nodes[i]) / 2;
            sum += to.emplace_back(node{x, rule.weights[i] * density(x)}).weight;
        }
        for (std::size_t i = to.size() - nodes; i < to.size(); ++i) to[i].weight *= mass / sum;
    }

    /// A quadrature rule for the rank-th smallest of `count` values above `floor`. Minus the
    /// logarithm of the share of the tail beyond it is a sum of exponential variables, which says
    /// where its mass lies.
    law order_nodes(double rank, double count, double floor, double ceiling = infinity<double>,
                    double mass = 1) const {
        const double tail = normal_tail(floor);
        const double mean = std::log((count + 0.5) / (count - rank + 0.5));
        const double sd = std::sqrt(1 / (count - rank + 0.5) - 1 / (count + 0.5));
        const auto place = [&](double t) {
            return t > 0 ? normal_tail_inverse(tail * std::exp(-t)) : floor;
        };
        const double peak = (rank - 1) * std::log(-std::expm1(-mean)) - (count - rank) * mean;
        const auto density = [&](double x) {
            const double share = normal_tail(x) / tail;
            return std::exp((rank - 1) * std::log(normal_between(floor, x) / tail) +
                            (count - rank) * std::log(share) - peak - x * x / 2);
        };
        law found;
        append(found, nodes_, place(mean - 6 * sd),
               min_of(place(mean + (5 + 10 / std::sqrt(rank)) * sd), ceiling), mass, density);
        return found;
    }

    /// A rule for the upper middle value, up to `ceiling`, given that the lower one is `a`.
    law upper_middles(double a, double ceiling) const {
        if (!even_) return {{a, 1}};
        const double passed = std::isinf(ceiling) ? 0 : normal_tail(ceiling) / normal_tail(a);
        return order_nodes(1, count(), a, ceiling, 1 - std::pow(passed, count()));
    }

    law quartiles(double b) const {
        return above_ == beyond_ ? law{{b, 1}} : order_nodes(above_ - beyond_, above_, b);
    }

    /// A rule for the residuals, given the middle values and the upper quartile. Its weights are
    /// their expected numbers.
    law residuals(double a, double b, double high) const {
        const auto bell = [](double x) { return std::exp(-x * x / 2); };
        law found;
        found.reserve(42);
        if (even_) found.push_back({b, 1});
        if (above_ > beyond_) found.push_back({high, 1});
        if (above_ > beyond_ + 1) append(found, 12, b, high, above_ - beyond_ - 1, bell);
        if (beyond_ > 0) append(found, 28, high, std::hypot(max_of(high, 0.0), 6.0), beyond_, bell);
        for (node& one : found) one.at -= (a + b) / 2;
        return found;
    }

    static void add_rest(biweight_sums<>& sums, const law& residuals, const law& lows, double high,
                         double typical, double times) {
        const auto add = [&](const lanes<>& h, const lanes<>& chance) {
            for (const auto& [r, count] : residuals)
                sums.add(r / typical, h, times * count * chance);
        };
        // Four lower quartiles at a time, and all those with an h of 1 together.
        lanes<> plain = 0;
        for (std::size_t i = 0; i < lows.size(); i += 4) {
            const auto low = [&](std::size_t k) {
                return i + k < lows.size() ? lows[i + k] : node{};
            };
            const lanes<> chance(low(0).weight, low(1).weight, low(2).weight, low(3).weight);
            const lanes<> h = biweight_sums<>::h_of(
                (lanes<>(low(0).at, low(1).at, low(2).at, low(3).at) + high) / typical);
            if (((h - 1) * chance).sum() * times > negligible)
                add(h, chance);
            else
                plain += chance;
        }
        add(1, plain);
    }

    bool even_;
    double above_;   // the values above the middle ones
    double beyond_;  // and those above the upper quartile
    std::size_t nodes_;
    law middles_;  // of the median, or the lower middle value
};

/// The biweight of endlessly many subgroups, in the mix of sizes that this shape has.
inline double biweight_limit(const baseline_shape& shape) {
    std::map<std::size_t, double> counts;
    for (const std::size_t size : shape.sizes)
        if (size > 1) ++counts[size];
    // Individuals are one endless subgroup.
    if (counts.empty())
        counts[shape.observations() > shape.subgroups ? shape.size : 99'999'999] = 1;
    std::vector<std::pair<subgroup_residuals, double>> mix;
    double all = 0;
    for (const auto& [size, times] : counts)
        all += mix.emplace_back(subgroup_residuals(size), times).first.count() * times;

    const auto surplus = [&](double r) {
        double sum = 0;
        for (const auto& [one, times] : mix) sum += times * one.within(r);
        return sum / all - 0.5;
    };
    const double typical = find_root("calibrate", surplus, {0.63, 0.65, 0.3}, 1e-7).x;
    biweight_sums<> sums;
    for (const auto& [one, times] : mix) one.add_to(sums, typical, times / all);
    return typical * sums.ratio();
}

}  // namespace ewmachart::detail
