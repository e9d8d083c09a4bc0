// An estimator applied to a real baseline, with all that it reports.
#pragma once

#include <ewmachart/phase1/calibrate.hpp>
#include <ewmachart/phase1/detail/data.hpp>
#include <ewmachart/phase1/detail/engine.hpp>
#include <ewmachart/phase1/detail/prepared_baseline.hpp>
#include <ewmachart/phase1/estimator.hpp>

#include <vector>

namespace ewmachart::detail {

template <std::floating_point W>
void check_has_values(const char* function, const basic_subgroups<W>& data,
                      const estimator& choice) {
    if (!data.has_values() && (uses_biweight(choice) || choice.scale == scale::range ||
                               choice.scale == scale::moving_range))
        fail(function,
             "screening, the biweight and the ranges need single values, but the baseline holds "
             "summaries: use the pooled, sbar or sd scale");
}

/// The estimates for the grand mean with a classical estimator of sigma.
template <std::floating_point Real>
basic_estimate_result<Real> classical_estimate(const char* function,
                                               const basic_subgroups<Real>& baseline,
                                               const estimator& choice) {
    const prepared_baseline<wide_t<Real>> prepared(baseline, choice.model);
    check_has_values(function, prepared.data, choice);
    const auto found = classical_engine<wide_t<Real>>(choice.scale)(prepared.data);
    if (const char* fault = fault_of_sigma(found.sigma)) fail(function, fault);
    return {narrow<Real>(function, found.mean), narrow<Real>(function, found.sigma), choice.scale};
}

/// The estimates for any estimator. It must have been through `resolved`.
template <std::floating_point Real>
basic_estimate_result<Real> estimate_from(const char* function,
                                          const basic_subgroups<Real>& baseline,
                                          const estimator& choice, const baseline_shape& seen,
                                          std::size_t threads) {
    using W = wide_t<Real>;
    const prepared_baseline<W> prepared(baseline, choice.model);
    const auto& data = prepared.data;
    const auto& positions = prepared.positions;
    check_has_values(function, data, choice);

    basic_estimate_result<Real> result{.scale = choice.scale};
    result.constants = constants_for(choice, seen, threads);
    estimator_engine<W> engine(choice, result.constants);
    const auto found = engine(data);
    if (found.sigma == 0) fail(function, engine.failure());
    result.mean = narrow<Real>(function, found.mean);
    result.sigma = narrow<Real>(function, found.sigma);

    for (const auto& [i, cause] : engine.excluded())
        result.excluded.push_back({positions[i], cause});
    for (const auto& [i, place] : engine.outliers())
        result.excluded_values.push_back({positions[i], place});
    if (choice.location == location::screened)
        engine.run_screening_chart(data, [&](const basic_point<W>& p) {
            const std::size_t position = positions[static_cast<std::size_t>(p.index - 1)];
            result.screening_chart.push_back({position + 1, baseline.size(position),
                                              static_cast<Real>(p.value), static_cast<Real>(p.ewma),
                                              static_cast<Real>(p.lower),
                                              static_cast<Real>(p.upper), p.signal});
        });
    if (choice.location == location::changepoint) {
        for (const auto& part : engine.changepoints().stretches())
            if (part.first > 0) result.changepoints.push_back(positions[part.first]);
        std::vector<W> statistic(data.count());
        engine.changepoints().best(data, {0, data.count()}, statistic);
        result.changepoint_statistic.resize(baseline.count());
        for (std::size_t i = 0; i < data.count(); ++i)
            result.changepoint_statistic[positions[i]] = static_cast<Real>(statistic[i]);
    }
    return result;
}

EWMACHART_DETAIL_PRECOMPILED(estimate_result estimate_from(const char*, const subgroups&,
                                                           const estimator&, const baseline_shape&,
                                                           std::size_t));

}  // namespace ewmachart::detail
