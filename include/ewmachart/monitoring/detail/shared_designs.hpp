// Lets baselines of one shape share a design.
#pragma once

#include <ewmachart/kinds/detail/dispatch.hpp>
#include <ewmachart/monitoring/assess.hpp>
#include <ewmachart/monitoring/chart_set.hpp>

#include <vector>

namespace ewmachart {

EWMACHART_DETAIL_ENTRY control_chart chart_fitter::fit(const subgroups& baseline) {
    using detail::sharing;
    const auto shared = [](const control_chart& one) {
        // The next baseline of this shape may fall back on another kind.
        if (!one.model.fallback.empty()) return sharing::nothing;
        return detail::ask(one.model.kind,
                           [](auto own, const auto& kind) { return own.shared(kind); });
    };
    std::vector<std::size_t> shape = baseline.shape().sizes;
    if (const auto twin = designs_.find(shape); twin != designs_.end()) {
        control_chart fitted =
            detail::fit_by(baseline, {how_.kind, twin->second.pair(), given_limit{}, how_.options,
                                      how_.together, how_.refits});
        fitted.source.charts = how_.charts;
        fitted.law.reset();
        fitted.design = twin->second.design;
        fitted.spread_figures = twin->second.spread_figures;
        fitted.baseline.value().replications = twin->second.baseline.value().replications;
        if (shared(fitted) != sharing::nothing) return fitted;
    }
    control_chart fitted = detail::fit_by(baseline, how_);
    if (shared(fitted) == sharing::nothing) return fitted;
    if (shared(fitted) == sharing::limits_and_delays) fitted = assess(std::move(fitted));
    fitted.law.reset();
    return designs_[std::move(shape)] = fitted;
}

}  // namespace ewmachart
