// The one simulation loop, how it is seeded and shared among threads, and the baselines that it
// draws.
#pragma once

#include <ewmachart/detail/kernel.hpp>
#include <ewmachart/detail/parallel.hpp>
#include <ewmachart/phase1/estimator.hpp>

namespace ewmachart::detail {

/// Keeps the random numbers of different jobs apart, under one seed.
enum class stream : std::uint64_t {
    biweight,
    threshold,
    errors,
    shorter,
    study,
    run_length,
    trial,
    lattice
};

inline constexpr std::size_t block_size = 512;

/// The `usual` number of draws for a guarantee, or enough to put `beyond` of them past its
/// quantile, as far as time and memory allow.
inline std::size_t draws_for(double risk, std::size_t usual, double beyond = 200) {
    constexpr double most = 2e6;
    return max_of(
        usual, static_cast<std::size_t>(std::llround(min_of(beyond / (risk * (1 - risk)), most))));
}

inline simulation with_default(simulation run, std::size_t replications) {
    if (run.replications == 0) run.replications = replications;
    require(run.replications >= 2 && run.replications <= 100'000'000, "simulation", "replications",
            run.replications, "be between 2 and 1e8");
    return run;
}

/// What seeds a run's engines for one purpose.
inline std::uint64_t key_of(const simulation& run, stream purpose) {
    return scramble(scramble(run.seed) + static_cast<std::uint64_t>(purpose));
}

/// The one simulation loop. `block(engine, count, first)` runs `count` replications, which follow
/// the `first` so many, on a stream of its own; the blocks' results come back in order.
template <std::invocable<random_engine&, std::size_t, std::size_t> Block>
auto simulate_blocks(const simulation& run, stream purpose, const Block& block) {
    const std::size_t blocks = (run.replications + block_size - 1) / block_size;
    std::vector<std::invoke_result_t<const Block&, random_engine&, std::size_t, std::size_t>>
        results(blocks);
    const std::uint64_t key = key_of(run, purpose);
    const auto run_block = [&](std::size_t i) {
        random_engine engine(scramble(key + i));
        const std::size_t first = i * block_size;
        results[i] = block(engine, min_of(block_size, run.replications - first), first);
    };
    parallel_for(blocks, run.threads, run_block, run.progress);
    return results;
}

/// The same for blocks that are all alike.
template <std::invocable<random_engine&, std::size_t> Block>
auto simulate_blocks(const simulation& run, stream purpose, const Block& block) {
    return simulate_blocks(run, purpose,
                           [&](random_engine& engine, std::size_t count, std::size_t) {
                               return block(engine, count);
                           });
}

template <std::copyable T>
std::vector<T> joined(std::vector<std::vector<T>> blocks) {
    std::vector<T> all;
    all.reserve(blocks.size() * block_size);
    for (auto& block : blocks)
        for (T& item : block) all.push_back(std::move(item));
    return all;
}

EWMACHART_DETAIL_KERNEL inline void fill_normal(std::span<double> values, random_engine& engine) {
    boost::random::normal_distribution<double> normal;
    for (double& value : values) value = normal(engine);
}

class baseline_source {
public:
    baseline_source(const baseline_shape& shape, random_engine& engine)
        : engine_(engine), values_(shape.observations()) {
        for (std::size_t i = 0; i < shape.subgroups; ++i)
            data_.add(std::span<const double>(values_.data(), shape.size_of(i)));
    }

    /// A baseline of standard normal values.
    const subgroups& next() {
        return next([](std::span<double>) {});
    }

    /// A baseline of standard normal values that `alter` has changed. It gets them all, in order.
    template <std::invocable<std::span<double>> Alter>
    const subgroups& next(Alter&& alter) {
        fill_normal(std::span(values_), engine_);
        alter(std::span(values_));
        refill(data_, values_.data());
        return data_;
    }

private:
    random_engine& engine_;

    std::vector<double> values_;
    subgroups data_;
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
