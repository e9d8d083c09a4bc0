// The mean and sigma of a normal process from step-gauge counts, by maximum likelihood.
#pragma once

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/detail/check.hpp>
#include <ewmachart/detail/normal.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <vector>

namespace ewmachart {
namespace detail {

/// The log likelihood where limit t is at the normal score b t - a. It is concave in (a, b).
template <std::floating_point W>
struct grouped_likelihood {
    W value = 0;
    std::array<W, 2> gradient{};
    std::array<W, 3> curvature{};  // minus the second derivatives: aa, ab, bb

    grouped_likelihood(const std::vector<W>& limits, const std::vector<std::size_t>& counts, W a,
                       W b) {
        constexpr W far = 50;  // a normal score that stands for an open end
        for (std::size_t j = 0; j < counts.size(); ++j) {
            if (counts[j] == 0) continue;
            const W low = j > 0 ? limits[j - 1] : (a - far) / b;
            const W high = j < limits.size() ? limits[j] : (a + far) / b;
            const W u = b * low - a;
            const W v = b * high - a;
            const W p = u > 0 ? normal_tail(u) - normal_tail(v) : normal_tail(-v) - normal_tail(-u);
            const W du = normal_density(u) / p;
            const W dv = normal_density(v) / p;
            const W by_a = du - dv;
            const W by_b = high * dv - low * du;
            const auto n = static_cast<W>(counts[j]);
            value += n * std::log(p);
            gradient[0] += n * by_a;
            gradient[1] += n * by_b;
            curvature[0] += n * (by_a * by_a + v * dv - u * du);
            curvature[1] += n * (by_a * by_b - v * high * dv + u * low * du);
            curvature[2] += n * (by_b * by_b + v * high * high * dv - u * low * low * du);
        }
    }
};

inline void check_identifiable(const std::vector<std::size_t>& counts) {
    std::vector<std::size_t> occupied;
    for (std::size_t j = 0; j < counts.size(); ++j)
        if (counts[j] > 0) occupied.push_back(j);
    const auto refuse = [](const char* cause) {
        fail("estimate_grouped",
             std::string("the counts cannot identify both mean and sigma: ") + cause +
                 ". Collect more units, use gauge limits that spread them over three groups, or "
                 "give the mean and sigma");
    };
    if (occupied.size() < 2) refuse("fewer than two groups hold any units");
    if (occupied.size() > 2) return;
    if (occupied[1] == occupied[0] + 1) refuse("all units lie in two neighbouring groups");
    if (occupied[0] == 0 && occupied[1] + 1 == counts.size())
        refuse("all units lie in the two open-ended groups");
}

}  // namespace detail

/// `counts` holds the baseline's units in each group, one more than there are limits.
template <std::floating_point Real = double>
basic_process<Real> estimate_grouped(const std::vector<Real>& limits,
                                     const std::vector<std::size_t>& counts) {
    using W = detail::wide_t<Real>;
    detail::require_gauge_limits("estimate_grouped", limits.data(), limits.size());
    detail::require(counts.size() == limits.size() + 1, "estimate_grouped", "the number of counts",
                    counts.size(), "be one more than the number of limits");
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
