// The search for a limit where the ARL may jump.
#pragma once

#include <ewmachart/carl/detail/critical_limit.hpp>
#include <ewmachart/design/detail/checks.hpp>

namespace ewmachart::detail {

/// The smallest limit whose ARL reaches the target, for an ARL that may jump. The search stops at
/// an ARL up to a share `slack` above the target, or at a bracket of relative width `tolerance`.
template <std::floating_point W, std::invocable<W> Arl>
W reaching_limit(const basic_chart<W>& c, double target, Arl&& arl, W slack, W tolerance,
                 W first = 0) {
    const auto goal = static_cast<W>(target);
    auto guess = guess_limit(c.lambda, goal - 1);
    if (first > 0) guess = {first, guess.slope * guess.x / first};
    const auto surplus = [&](W limit) {
        if (limit < W(zero_limit))
            fail("design",
                 "arl = " + text(target) +
                     " is impossible: the chart runs longer than that even with a limit of zero");
        const W found = arl(limit);
        if (found >= goal && found <= goal * (1 + slack)) return W(0);
        return straightened(found - 1) - straightened(goal * (1 + slack / 2) - 1);
    };
    return find_root<W>("design", surplus, guess, tolerance, root_kind::rough).x;
}

}  // namespace ewmachart::detail
