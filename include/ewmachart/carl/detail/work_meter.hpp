// Bounds the work of one integral over baselines, so that a hopeless one fails promptly.
#pragma once

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/model/normal_shift.hpp>
#include <ewmachart/run_length/detail/recursion.hpp>

namespace ewmachart::detail {

/// Counts transition probabilities, not seconds: the same call is refused on every machine.
class work_meter {
public:
    /// For one solve whose ARL is about `arl`. Varying limits build a chain for each early step.
    template <std::floating_point W>
    void charge(const char* caller, const basic_chart<W>& c, const basic_normal_shift<W>& law,
                W arl) {
        // Rough sizes of the chain: its nodes, its band, and the steps for which its limits vary.
        const W nodes = 4 * recursion_of(c).half_span(law.sd_ratio) + 8;
        const W band = min_of(nodes, 32 + std::abs(law.mean / law.sd_ratio));
        const W steps = c.limits == limit_shape::varying ? min_of(10 / c.lambda, 10 * arl) : 0;
        used_ += static_cast<double>(min_of(nodes, W(1e5)) * band * (4 + steps));
        constexpr double most_work = 6e9;  // multiplications: some seconds
        if (used_ > most_work)
            fail(caller, "at lambda = " + text(c.lambda) +
                             " this would take too long to compute. Use a larger lambda, a longer "
                             "baseline, or asymptotic limits");
    }

private:
    double used_ = 0;
};

}  // namespace ewmachart::detail
