// Spoils a simulated baseline.
#pragma once

#include <ewmachart/phase1/detail/data.hpp>
#include <ewmachart/phase1/detail/simulation_loop.hpp>
#include <ewmachart/study/contamination.hpp>

#include <boost/random/bernoulli_distribution.hpp>

#include <span>
#include <vector>

namespace ewmachart::detail {

inline void check(const char* function, const contamination& dirt) {
    require(std::abs(dirt.sigmas) <= 1e6, function, "sigmas", dirt.sigmas,
            "be between -1e6 and 1e6");
    require_probability(function, "share", dirt.share);
    require_probability(function, "step_chance", dirt.step_chance);
    require(dirt.step_length >= 1, function, "step_length", dirt.step_length, "be at least 1");
}

/// Shifts some of a baseline's values, and marks them in `spoilt`.
inline void contaminate(const contamination& dirt, const baseline_shape& shape,
                        random_engine& engine, std::span<double> values,
                        std::vector<char>& spoilt) {
    const auto chance = [&](double p) {
        return boost::random::bernoulli_distribution<>(p)(engine);
    };
    const auto tail =
        static_cast<std::size_t>(std::round(dirt.share * static_cast<double>(shape.subgroups)));
    spoilt.resize(values.size());
    std::size_t step_ends = 0;
    for (std::size_t i = 0, at = 0; i < shape.subgroups; ++i) {
        if (dirt.kind == scenario::multiple_step && i >= step_ends && chance(dirt.step_chance))
            step_ends = i + dirt.step_length;
        const bool whole = i < step_ends ||
                           (dirt.kind == scenario::localized && chance(dirt.share)) ||
                           (dirt.kind == scenario::single_step && i + tail >= shape.subgroups);
        for (const std::size_t end = at + shape.size_of(i); at < end; ++at) {
            const bool shifted = whole || (dirt.kind == scenario::diffuse && chance(dirt.share));
            spoilt[at] = static_cast<char>(shifted);
            values[at] += shifted ? dirt.sigmas : 0;
        }
    }
}

}  // namespace ewmachart::detail
