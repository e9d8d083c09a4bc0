// One trial of the searches for a gauge's sample size and placement.
#pragma once

#include <ewmachart/design/non_normal.hpp>
#include <ewmachart/model/gauge.hpp>

namespace ewmachart {
template <std::floating_point Real>
struct basic_gauge_design;
}

namespace ewmachart::detail {

/// `shift` is in sigmas of one unit.
template <std::floating_point Real>
basic_gauge_design<Real> design_gauge(const basic_chart<Real>& c, const known& goal,
                                      const basic_gauge<Real>& g, const unit_law<Real>& unit,
                                      std::size_t size, Real shift) {
    require_positive("gauge design", "shift", shift);
    const auto designed = design(c, goal, mean_score_law(g, unit, size));
    Real delay = 0;
    for (const Real sign : {Real(1), Real(-1)}) {
        if (c.sides == (sign > 0 ? sidedness::lower : sidedness::upper)) continue;
        const auto law =
            mean_score_law(g, unit, size, {sign * shift * std::sqrt(static_cast<Real>(size))});
        delay = max_of(delay, mean(run_length(designed.chart, law)));
    }
    return {g, size, designed.chart, designed.arl, delay};
}

}  // namespace ewmachart::detail
