// Random draws of CARL.
#pragma once

#include <ewmachart/carl/carl.hpp>
#include <ewmachart/phase1/simulation.hpp>

#include <boost/random/chi_squared_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_int_distribution.hpp>

#include <cmath>
#include <concepts>
#include <vector>

namespace ewmachart {
namespace detail {

/// A simulated law is resampled.
template <std::floating_point W = double>
std::vector<estimation_error> sample_errors(const baseline_law& law, const simulation& run) {
    return joined(
        simulate_blocks(run, stream::errors, [&](random_engine& engine, std::size_t count) {
            const auto& exact = law_access::exact(law);
            std::vector<estimation_error> errors(count);
            for (auto& error : errors) {
                if (law.is_simulated()) {
                    error = law.draws()[boost::random::uniform_int_distribution<std::size_t>(
                        0, law.draws().size() - 1)(engine)];
                    continue;
                }
                error.mean = boost::random::normal_distribution<W>()(engine) * exact.mean_sd();
                const W chi_square = boost::random::chi_squared_distribution<W>(exact.df)(engine);
                error.sigma_ratio = std::sqrt(chi_square / exact.df) / exact.divisor;
            }
            return errors;
        }));
}

}  // namespace detail

/// The CARLs of random baselines, 10,000 by default, each good to a relative 1e-6.
template <std::floating_point Real = double>
std::vector<Real> sample_carl(const basic_chart<Real>& c, const baseline_law& baseline,
                              const basic_normal_shift<std::type_identity_t<Real>>& shift = {},
                              const simulation& run = {}) {
    using wide = detail::wide_t<Real>;
    detail::checked_recursion("sample_carl", c);
    const auto law = detail::checked_shift<wide>("sample_carl", shift);
    const auto errors = detail::sample_errors(baseline, detail::with_default(run, 10'000));
    std::vector<Real> carls;
    carls.reserve(errors.size());
    for (const wide value :
         detail::normal_carl_table(detail::widen(c), law, errors).at(c.limit, run.threads)) {
        if (!detail::is_finite(value))
            detail::fail("sample_carl", "a CARL is finite but too large to compute");
        carls.push_back(detail::narrow<Real>("sample_carl", value));
    }
    return carls;
}

}  // namespace ewmachart
