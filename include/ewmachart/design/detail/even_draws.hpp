// Draws that cover their law evenly, from Sobol's sequence. A quantile of a smooth function of them
// is as precise as one from several times as many independent draws.
#pragma once

#include <ewmachart/detail/special.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>

#include <bit>

// Boost 1.74 does not know that libc++ has dropped std::unary_function, nor that Windows makes a
// macro of `max`.
#if defined(_LIBCPP_VERSION) && !defined(BOOST_NO_CXX98_FUNCTION_BASE)
#define BOOST_NO_CXX98_FUNCTION_BASE
#endif
#pragma push_macro("max")
#undef max
#include <boost/random/sobol.hpp>
#pragma pop_macro("max")

namespace ewmachart::detail {

/// The `usual` number of draws, or enough beyond the quantile. The sequence is most even at a power
/// of two.
inline simulation enough_even_draws(const simulation& run, double risk, std::size_t usual) {
    constexpr double beyond = 64;  // fewer than independent draws would need
    return with_default(run, std::bit_ceil(draws_for(risk, usual, beyond)));
}

/// Vectors of independent standard normal values. Their first coordinates are the most even, so
/// what matters most goes there. The seed picks a random digital shift of the sequence.
class even_normals {
public:
    even_normals(const simulation& run, std::size_t dimension)
        : run_(run), quantiles_(min_of(std::bit_ceil(run.replications), most_quantiles)) {
        const std::size_t size = quantiles_.size();
        for (std::size_t i = 0; i < size / 2; ++i)
            quantiles_[i] = -(quantiles_[size - 1 - i] = normal_tail_inverse(
                                  (static_cast<double>(i) + 0.5) / static_cast<double>(size)));
        require(dimension <= boost::random::default_sobol_table::max_dimension, "design",
                "the number of distinct scores", dimension, "be at most 3667");
        boost::random::sobol_engine<std::uint32_t, 32> engine(dimension);
        directions_.resize(dimension);
        for (std::size_t k = 0; run.replications >> k > 0; ++k) {
            engine.seed((2U << k) -
                        2);  // its next point has the Gray code 2^k, and so is the k-th direction
            for (auto& own : directions_) own.at(k) = engine();
        }
        for (std::size_t j = 0; j < dimension; ++j)
            shifts_.push_back(
                static_cast<std::uint32_t>(scramble(key_of(run, stream::lattice) + j)));
        // So few take less time than starting a thread for them does.
        constexpr std::size_t quick = 8192;
        if (run.replications <= quick) run_.threads = 1;
    }

    /// The results of `draw(vector, engine)` for each replication, in order. The engine is for
    /// whatever further random numbers it needs.
    template <std::invocable<std::span<double>, random_engine&> Draw>
    auto map(const Draw& draw) const {
        const auto block = [&](random_engine& random, std::size_t count, std::size_t first) {
            // In Gray's order each point differs from the last by one direction.
            std::vector<std::uint32_t> bits = shifts_;
            const auto move = [&](int k) {
                for (std::size_t j = 0; j < bits.size(); ++j)
                    bits[j] ^= directions_[j].data()[k % 32];
            };
            for (std::size_t gray = first ^ first >> 1U; gray != 0; gray &= gray - 1)
                move(std::countr_zero(gray));
            const int unused_bits = 32 - std::countr_zero(quantiles_.size());
            std::vector<double> z(shifts_.size());
            std::vector<std::invoke_result_t<Draw, std::span<double>, random_engine&>> results;
            for (results.reserve(count); results.size() < count;) {
                move(std::countr_one(first + results.size()));
                for (std::size_t j = 0; j < z.size(); ++j)
                    z[j] = quantiles_[bits[j] >> unused_bits];
                results.push_back(draw(std::span(z), random));
            }
            return results;
        };
        return joined(simulate_blocks(run_, stream::errors, block));
    }

private:
    static constexpr std::size_t most_quantiles = 1U << 21U;  // they take 16 MB

    simulation run_;
    std::vector<std::array<std::uint32_t, 32>> directions_;
    std::vector<double> quantiles_;  // at the middles of equally likely slices
    std::vector<std::uint32_t> shifts_;
};

/// A gamma variate over its mean, from a standard normal one (Wilson and Hilferty, 1931). Even at a
/// shape of 1, its mean and standard deviation are right to 1%.
class relative_gamma {
public:
    explicit relative_gamma(double shape) : sd_(1 / (3 * std::sqrt(shape))) {}

    double operator()(double z) const {
        const double root = max_of(1 + sd_ * (z - sd_), 0.0);
        return root * root * root;
    }

private:
    double sd_;  // of the cube root
};

}  // namespace ewmachart::detail
