// Simulated baselines of a shape, and the limits on how much is simulated.
#pragma once

#include <ewmachart/detail/kernel.hpp>
#include <ewmachart/phase1/detail/data.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>

#include <boost/random/normal_distribution.hpp>

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

namespace ewmachart::detail {

template <std::floating_point Real>
EWMACHART_DETAIL_KERNEL void fill_normal(std::span<Real> values, random_engine& engine) {
    boost::random::normal_distribution<double> normal;
    for (Real& value : values) value = static_cast<Real>(normal(engine));
}

template <std::floating_point Real>
class baseline_source {
public:
    baseline_source(const baseline_shape& shape, random_engine& engine)
        : engine_(engine), values_(shape.observations()) {
        for (std::size_t i = 0; i < shape.subgroups; ++i)
            data_.add(std::span<const Real>(values_.data(), shape.size_of(i)));
    }

    /// A baseline of standard normal values.
    const basic_subgroups<Real>& next() {
        return next([](std::span<Real>) {});
    }

    /// A baseline of standard normal values that `alter` has changed. It gets them all, in order.
    template <std::invocable<std::span<Real>> Alter>
    const basic_subgroups<Real>& next(Alter&& alter) {
        fill_normal(std::span(values_), engine_);
        alter(std::span(values_));
        refill(data_, values_.data());
        return data_;
    }

private:
    random_engine& engine_;

    std::vector<Real> values_;
    basic_subgroups<Real> data_;
};

/// A baseline with fewer subgroups and the same mix of sizes: evenly spaced ranks of them, in an
/// order that the golden ratio spreads out.
inline baseline_shape thinned(const baseline_shape& shape, std::size_t count) {
    if (count >= shape.subgroups) return shape;
    baseline_shape result{count, shape.size};
    if (shape.sizes.empty()) return result;
    auto sorted = shape.sizes;
    std::sort(sorted.begin(), sorted.end());
    // A stride of the golden ratio spreads the sizes most evenly along the baseline.
    std::size_t stride = count * 618 / 1000;
    while (std::gcd(stride, count) != 1) ++stride;
    for (std::size_t i = 0; i < count; ++i)
        result.sizes.push_back(
            sorted[(2 * (i * stride % count) + 1) * sorted.size() / (2 * count)]);
    // The few subgroups with any spread within them must not all be lost.
    if (result.observations() == count) result.sizes.back() = sorted.back();
    return result;
}

/// Beyond this many values an estimator's law only shrinks, so longer baselines are extrapolated.
inline constexpr std::size_t simulated_values = 1500;
/// Screening needs this many subgroups to behave as it does on a long baseline.
inline constexpr std::size_t fewest_simulated_subgroups = 40;

/// The shape that is simulated in place of a long baseline. It has about this many values.
inline baseline_shape shortened(const baseline_shape& shape,
                                std::size_t values = simulated_values) {
    return thinned(
        shape, max_of(fewest_simulated_subgroups, values * shape.subgroups / shape.observations()));
}

inline double share_of(const baseline_shape& part, const baseline_shape& full) {
    return static_cast<double>(part.observations()) / static_cast<double>(full.observations());
}

/// The default number of replications: those wanted, if they can be drawn in some seconds.
inline std::size_t affordable(std::size_t wanted, const baseline_shape& shape) {
    constexpr std::size_t most_values = 400'000'000, fewest_replications = 1000;
    const std::size_t most = most_values / shape.observations();
    if (most < fewest_replications)
        fail("simulation", "subgroups of " + text(shape.observations() / shape.subgroups) +
                               " values are too large to simulate; the grand mean with the pooled "
                               "scale needs no simulation");
    return min_of(wanted, most);
}

/// Extrapolates a figure of the form a + b / subgroups, from its values for a shape and for a
/// quarter of that shape.
template <std::invocable<const baseline_shape&, stream> Measure>
simulated_value extrapolated(simulated_value at_shape, const baseline_shape& shape,
                             double subgroups, Measure measure) {
    const auto quarter = thinned(shape, shape.subgroups / 4);
    const simulated_value at_quarter = measure(quarter, stream::shorter);
    const auto k = static_cast<double>(shape.subgroups);
    const double lever = (1 - k / subgroups) / (k / static_cast<double>(quarter.subgroups) - 1);
    return {at_shape.value + lever * (at_shape.value - at_quarter.value),
            std::hypot((1 + lever) * at_shape.standard_error, lever * at_quarter.standard_error)};
}

}  // namespace ewmachart::detail
