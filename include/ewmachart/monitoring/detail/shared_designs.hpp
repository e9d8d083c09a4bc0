// Fits many baselines at once, and lets those of one shape share a design.
#pragma once

#include <ewmachart/detail/parallel.hpp>
#include <ewmachart/kinds/detail/dispatch.hpp>
#include <ewmachart/monitoring/assess.hpp>
#include <ewmachart/monitoring/chart_set.hpp>

#include <vector>

namespace ewmachart::detail {

inline sharing sharing_of(const control_chart& one) {
    // The next baseline of this shape may fall back on another kind.
    if (!one.model.fallback.empty()) return sharing::nothing;
    return ask(one.model.kind, [](auto own, const auto& kind) { return own.shared(kind); });
}

/// `twin` is a chart for a baseline of the same shape, or null.
inline control_chart fit_like(const subgroups& baseline, const recipe& how,
                              const control_chart* twin) {
    if (twin != nullptr) {
        control_chart fitted = fit_by(baseline, {recipe_of(*twin).kind, twin->pair(), given_limit{},
                                                 how.options, how.together, how.refits});
        fitted.source.charts = how.charts;
        fitted.law.reset();
        const std::optional<double> own_step = fitted.design.detects;
        fitted.design = twin->design;
        if (own_step) fitted.design.detects = own_step;
        fitted.spread_figures = twin->spread_figures;
        fitted.baseline.value().replications = twin->baseline.value().replications;
        if (sharing_of(fitted) != sharing::nothing) return fitted;
    }
    control_chart fitted = fit_by(baseline, how);
    if (sharing_of(fitted) == sharing::nothing) return fitted;
    if (sharing_of(fitted) == sharing::limits_and_delays) fitted = assess(std::move(fitted));
    fitted.law.reset();
    return fitted;
}

}  // namespace ewmachart::detail

namespace ewmachart {

EWMACHART_DETAIL_ENTRY std::vector<fit_outcome> chart_fitter::fit(
    const std::vector<subgroups>& baselines) {
    std::vector<fit_outcome> outcomes(baselines.size());
    const auto fit_these = [&](const std::vector<std::size_t>& places) {
        const simulation& run = how_.options.simulation;
        recipe each = how_;
        if (places.size() > 1) each.options.simulation = {run.replications, run.seed, 1};
        const auto fit_one = [&](std::size_t k) {
            const subgroups& baseline = baselines[places[k]];
            try {
                const auto twin = designs_.find(baseline.shape().sizes);
                outcomes[places[k]].chart = detail::fit_like(
                    baseline, each, twin != designs_.end() ? &twin->second : nullptr);
            } catch (const std::logic_error& error) {
                outcomes[places[k]].fault = detail::without_function(error);
            }
        };
        detail::parallel_for(places.size(), run.threads, fit_one, run.progress);
        for (const std::size_t i : places)
            if (const auto& fitted = outcomes[i].chart;
                fitted && detail::sharing_of(*fitted) != detail::sharing::nothing)
                designs_.try_emplace(baselines[i].shape().sizes, *fitted);
    };
    // The first two baselines of each shape go before the rest, so that what is shared never
    // depends on the threads. One might be refused, or be unable to share.
    std::map<std::vector<std::size_t>, std::size_t> seen;
    std::array<std::vector<std::size_t>, 3> rounds;
    for (std::size_t i = 0; i < baselines.size(); ++i)
        rounds.at(detail::min_of<std::size_t>(seen[baselines[i].shape().sizes]++, 2)).push_back(i);
    for (const std::vector<std::size_t>& places : rounds) fit_these(places);
    return outcomes;
}

}  // namespace ewmachart
