// Random draws from a law of the estimation error.
#pragma once

#include <ewmachart/carl/baseline_law.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>

#include <boost/random/chi_squared_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_int_distribution.hpp>

#include <vector>

namespace ewmachart::detail {

/// The baselines that Diko et al. (2019) draw for each limit.
inline constexpr std::size_t paper_replications = 5000;

/// Draws estimation errors from the law. A simulated law is resampled.
template <std::floating_point W = double>
std::vector<estimation_error> sample_errors(const baseline_law& law, const simulation& run) {
    return joined(
        simulate_blocks(run, stream::errors, [&](random_engine& engine, std::size_t count) {
            const auto& exact = exact_part(law);
            std::vector<estimation_error> errors(count);
            for (auto& error : errors) {
                if (law.is_simulated()) {
                    error = law.draws()[boost::random::uniform_int_distribution<std::size_t>(
                        0, law.draws().size() - 1)(engine)];
                    continue;
                }
                error.mean = boost::random::normal_distribution<W>()(engine) * exact.mean_sd();
                const W chi_square = boost::random::chi_squared_distribution<W>(exact.df)(engine);
                error.sigma_ratio =
                    std::pow(std::sqrt(chi_square / exact.df), exact.power) / exact.divisor;
            }
            return errors;
        }));
}

}  // namespace ewmachart::detail
