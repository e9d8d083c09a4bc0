// The mean and sigma of a normal process from step-gauge counts, by maximum likelihood.
#pragma once

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/detail/check.hpp>
#include <ewmachart/phase1/detail/grouped_likelihood.hpp>

#include <vector>

namespace ewmachart {

/// The mean and sigma of a normal process, by maximum likelihood from a step gauge's counts.
/// @param limits the gauge's limits, strictly increasing
/// @param counts the baseline's units in each group; there is one more than there are limits
/// @throws std::domain_error if the counts do not determine both.
template <std::floating_point Real = double>
basic_process<Real> estimate_grouped(const std::vector<Real>& limits,
                                     const std::vector<std::size_t>& counts) {
    using W = detail::wide_t<Real>;
    detail::require_gauge_limits("estimate_grouped", limits.data(), limits.size());
    detail::require(counts.size() == limits.size() + 1, "estimate_grouped", "the number of counts",
                    counts.size(), "be one more than the number of limits");
    for (const std::size_t count : counts)
        detail::require_size("estimate_grouped", "count", count, 0);
    detail::check_identifiable(counts);

    // Work on the scale of the occupied groups, where the start (0, 1) gives each some probability.
    std::size_t first = 0;
    std::size_t last = limits.size();
    while (counts[first] == 0) ++first;
    while (counts[last] == 0) --last;
    const W unit = (W{limits[last - 1]} - limits[first]) / 2;
    const W origin = limits[first] + unit;
    std::vector<W> scaled;
    scaled.reserve(limits.size());
    for (const Real limit : limits) scaled.push_back((limit - origin) / unit);

    W a = 0;
    W b = 1;
    for (int iteration = 0; iteration < 200; ++iteration) {
        const detail::grouped_likelihood<W> here(scaled, counts, a, b);
        const auto [aa, ab, bb] = here.curvature;
        W da = (bb * here.gradient[0] - ab * here.gradient[1]) / (aa * bb - ab * ab);
        W db = (aa * here.gradient[1] - ab * here.gradient[0]) / (aa * bb - ab * ab);
        if (std::abs(da) + std::abs(db / b) < W(1e-8))
            return {static_cast<Real>(origin + unit * (a + da) / (b + db)),
                    static_cast<Real>(unit / (b + db))};
        const W lowest = here.value * (1 + W(1e-12));
        for (int halvings = 0; halvings < 60; ++halvings, da /= 2, db /= 2)
            if (b + db > 0 &&
                detail::grouped_likelihood<W>(scaled, counts, a + da, b + db).value >= lowest)
                break;
        a += da;
        b += db;
    }
    detail::fail("estimate_grouped", "the search for the maximum likelihood did not converge");
}

}  // namespace ewmachart
