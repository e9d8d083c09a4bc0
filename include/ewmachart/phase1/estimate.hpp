// baseline -> mean and sigma.
#pragma once

#include <ewmachart/phase1/calibrate.hpp>
#include <ewmachart/phase1/detail/engine.hpp>
#include <ewmachart/phase1/estimator.hpp>
#include <ewmachart/phase1/subgroups.hpp>

#include <concepts>
#include <vector>

namespace ewmachart {
namespace detail {

/// The data as the estimators see them, and where each of those subgroups came from.
template <std::floating_point W>
struct prepared_baseline {
    basic_subgroups<W> data;
    std::vector<std::size_t> positions;

    template <std::floating_point Real>
    prepared_baseline(const basic_subgroups<Real>& from, variation model) {
        for (std::size_t i = 0; i < from.count(); ++i) {
            if (from.size(i) == 0) continue;
            if (model == variation::batch)
                data.add({static_cast<W>(summaries(from)[i].mean)});
            else
                copy_subgroup(from, i, data);
            positions.push_back(i);
        }
    }
};

template <std::floating_point Real>
basic_estimate_result<Real> estimate_from(const char* function,
                                          const basic_subgroups<Real>& baseline,
                                          const estimator& wanted, std::size_t threads) {
    using W = wide_t<Real>;
    const baseline_shape shape = baseline.shape();
    const estimator choice = resolved(function, wanted, shape);
    const prepared_baseline<W> prepared(baseline, choice.model);
    const auto& data = prepared.data;
    const auto& positions = prepared.positions;
    if (!data.has_values() && (uses_biweight(choice) || choice.scale == scale::range ||
                               choice.scale == scale::moving_range))
        fail(function,
             "screening, the biweight and the ranges need single values, but the baseline holds "
             "summaries: use the pooled, sbar or sd scale");

    basic_estimate_result<Real> result{.scale = choice.scale};
    result.constants = constants_for(choice, estimated_shape(shape, choice), threads);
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

}  // namespace detail

/// The mean and sigma of a baseline, with what was set aside and why.
template <baseline_data Data>
basic_estimate_result<detail::real_of<Data>> estimate(const Data& baseline,
                                                      const estimator& choice = {}) {
    return detail::estimate_from("estimate", detail::as_subgroups(baseline), choice, 0);
}

}  // namespace ewmachart
