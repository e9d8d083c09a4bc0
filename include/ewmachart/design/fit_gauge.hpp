// A chart for a step gauge, from a baseline of its results.
#pragma once

#include <ewmachart/design/detail/gauge_fit.hpp>
#include <ewmachart/phase1/detail/data.hpp>
#include <ewmachart/phase1/grouped_estimate.hpp>

#include <numeric>
#include <vector>

namespace ewmachart {

/// Fits a chart for a step gauge. Estimates a normal process by maximum likelihood from the groups'
/// counts, scores the gauge, and designs the limit. The guarantee allows for the errors of the
/// estimates, and `known` takes them to be exact. Of the options, the estimator is not used.
/// @throws std::domain_error if the counts do not determine the mean and sigma, or the limits could
/// never be reached.
template <baseline_data Data>
control_chart fit(const Data& baseline, const std::same_as<gauged> auto& kind, const chart& c = {},
                  const criterion& goal = {}, const fit_options& options = {}) {
    if (kind.scoring != gauge_scoring::given && !kind.scores.empty())
        detail::fail("fit", "scores were given, so the scoring must be gauge_scoring::given");
    detail::check_kind("a step gauge", c, goal,
                       fit_options{.mean = options.mean, .sigma = options.sigma});
    const auto& data = detail::as_subgroups<Data, double>(baseline);
    std::vector<double> numbers(kind.limits.size() + 1);
    std::iota(numbers.begin(), numbers.end(), 0.0);
    std::vector<std::size_t> counts(numbers.size());
    subgroups sizes;
    detail::for_each_sample("fit", data, gauge_scores(gauge(kind.limits, numbers), kind.input),
                            [&](const sample& subgroup) {
                                for (std::size_t j = 0; j < counts.size(); ++j)
                                    counts[j] += subgroup.counts[j];
                                sizes.add_summary(0, 0, subgroup.plotted().size);
                            });
    process measured = estimate_grouped(kind.limits, counts);
    measured.size = options.size > 0 ? options.size : sizes.shape().size;

    return detail::gauge_chart(kind, measured, record_of(sizes.shape(), data.count()), c, goal,
                               options.simulation);
}

/// The chart for a step gauge before there are data: for a baseline of this `shape` whose estimates
/// come out as `normal`.
template <std::same_as<gauged> Kind>
control_chart design(const chart& c, const criterion& goal, const Kind& kind,
                     const baseline_shape& shape, const process& normal = {},
                     const simulation& run = {}) {
    detail::check("design", shape);
    detail::check("design", normal);
    return detail::gauge_chart(kind, {normal.mean, normal.sigma, shape.size},
                               record_of(shape, shape.subgroups), c, goal, run);
}

/// The ARL of a gauge's chart over the posterior of the process behind its baseline, to about 3%.
/// @throws std::domain_error unless the chart is for a gauge, and was fitted to a baseline.
template <std::same_as<control_chart> Whole>
carl_distribution gauge_carl(const Whole& fitted, const normal_shift& shift = {},
                             const simulation& run = {}) {
    detail::check("gauge_carl", shift);
    return carl_distribution(detail::gauge_carls(
        fitted, fitted.law ? *fitted.law : detail::gauge_law(fitted, run), shift));
}

}  // namespace ewmachart
