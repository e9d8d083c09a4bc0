// A chart for a step gauge, from a baseline of its results.
#pragma once

#include <ewmachart/design/control_chart.hpp>
#include <ewmachart/design/non_normal.hpp>
#include <ewmachart/design/recording.hpp>
#include <ewmachart/model/gauge.hpp>
#include <ewmachart/phase1/detail/data.hpp>
#include <ewmachart/phase1/grouped_estimate.hpp>

#include <concepts>
#include <cstddef>
#include <numeric>
#include <variant>
#include <vector>

namespace ewmachart {

/// Estimates a normal process by maximum likelihood from the groups' counts, scores the gauge, and
/// designs the limit as if the estimates were exact: the criterion is `known` or `given_limit`, and
/// there is no guarantee. Of the options only `size` is used.
template <baseline_data Data>
control_chart fit(const Data& baseline, const std::same_as<gauged> auto& kind, const chart& c = {},
                  const criterion& goal = known{}, const fit_options& options = {}) {
    if (!std::holds_alternative<known>(goal) && !std::holds_alternative<given_limit>(goal))
        detail::fail("fit",
                     "a gauge's criterion must be known or given_limit: its limit is designed for "
                     "known parameters");
    if (kind.scoring != gauge_scoring::given && !kind.scores.empty())
        detail::fail("fit", "scores were given, so the scoring must be gauge_scoring::given");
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

    const continuous_law unit = normal_law(measured.mean, measured.sigma);
    const gauged scored_kind = scored(kind, unit);
    control_chart whole{c,
                        plotted_process(scored_kind, unit, measured.size),
                        {measured, scored_kind},
                        record_of(goal),
                        record_of(sizes.shape(), data.count())};
    whole.baseline->maximum_likelihood = true;
    if (const auto* textbook = std::get_if<known>(&goal)) {
        const auto designed =
            design(c, *textbook, plotted_law_of(scored_kind, unit, measured.size));
        whole.chart = designed.chart;
        whole.design.nominal_arl = designed.arl;
    }
    detail::check("fit", whole.chart);
    return whole;
}

}  // namespace ewmachart
