// The law of a subgroup's mean rank score, for a process like the baseline.
#pragma once

#include <ewmachart/chart/chart.hpp>
#include <ewmachart/model/detail/checks.hpp>
#include <ewmachart/model/detail/score_cells.hpp>
#include <ewmachart/model/ranked.hpp>

namespace ewmachart {

/// The process that a rank chart's limits are drawn for: the scores' own mean and standard
/// deviation, for subgroups of `size`.
inline process plotted_process(const ranked& kind, std::size_t size) {
    const auto [mean, sd] = detail::moments_of(detail::moved_scores(kind.table));
    return kind.of_means && size > 1 ? process{mean, 0, size, sd} : process{mean, sd, size};
}

/// The law of a subgroup's mean rank score, for a process shaped like the baseline, after a
/// `change` of the `measured` process in its standard errors. An sd ratio stretches the values
/// about their median.
inline discrete_law plotted_law_of(const ranked& kind, const process& measured,
                                   const normal_shift& change = {}) {
    detail::check("plotted_law_of", change);
    detail::check("plotted_law_of", measured);
    const std::size_t size = kind.of_means ? 1 : measured.size;
    const auto in_control = detail::moved_scores(kind.table);
    const auto moved =
        detail::moved_scores(kind.table, change.mean * measured.standard_error(), change.sd_ratio);
    const double unit = detail::moments_of(in_control).second;
    return {detail::mean_of_scores(in_control, size, unit),
            detail::mean_of_scores(moved, size, unit)};
}

}  // namespace ewmachart
