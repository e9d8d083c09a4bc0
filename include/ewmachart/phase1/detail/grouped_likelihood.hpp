// The likelihood of a gauge's counts under a normal law.
#pragma once

#include <ewmachart/detail/check.hpp>
#include <ewmachart/detail/normal.hpp>

#include <array>
#include <string>
#include <vector>

namespace ewmachart::detail {

/// The log likelihood where limit t is at the normal score b t - a. It is concave in (a, b).
template <std::floating_point W>
struct grouped_likelihood {
    W value = 0;
    std::array<W, 2> gradient{};
    std::array<W, 3> curvature{};  // minus the second derivatives: aa, ab, bb

    grouped_likelihood(const std::vector<W>& limits, const std::vector<std::size_t>& counts, W a,
                       W b) {
        constexpr W open_end = 50;  // a normal score that stands for an open end
        for (std::size_t j = 0; j < counts.size(); ++j) {
            if (counts[j] == 0) continue;
            const W low = j > 0 ? limits[j - 1] : (a - open_end) / b;
            const W high = j < limits.size() ? limits[j] : (a + open_end) / b;
            const W u = b * low - a;
            const W v = b * high - a;
            const W p = normal_between(u, v);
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

}  // namespace ewmachart::detail
