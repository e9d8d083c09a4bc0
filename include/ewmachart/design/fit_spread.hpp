// Charts that watch the spread, alone or beside the mean.
#pragma once

#include <ewmachart/design/detail/automatic_fit.hpp>
#include <ewmachart/design/fit.hpp>
#include <ewmachart/design/spread.hpp>

namespace ewmachart {

/// The kinds of chart whose spread can be watched.
template <class Kind>
concept spread_kind = std::same_as<Kind, normal> || std::same_as<Kind, serial> ||
                      std::same_as<Kind, any_distribution> || std::same_as<Kind, automatic>;

/// `fit` with a `spread_chart` or a `chart_pair` in place of the chart. Individuals, batch means
/// and forecast errors are charted by their squared deviations from the centre. The criterion is
/// for a signal from any of the charts.
/// @throws std::domain_error if a limit that is given leaves the others no false alarms, or a
/// Shewhart limit is asked of ranks.
template <baseline_data Data, spread_kind Kind, spread_form Form>
control_chart fit(const Data& baseline, Kind kind, const Form& c, const criterion& goal = {},
                  const fit_options& options = {}) {
    return detail::fit_spread(detail::as_subgroups<Data, double>(baseline), kind,
                              detail::as_pair(c), goal, options);
}

/// `fit` with a `spread_chart` or a `chart_pair`, for normal subgroup means.
template <baseline_data Data, spread_form Form>
control_chart fit(const Data& baseline, const Form& c, const criterion& goal = {},
                  const fit_options& options = {}) {
    return fit(baseline, normal{}, c, goal, options);
}

/// The design for a series that is given, as in fit_serial.hpp.
template <spread_form Form, std::same_as<autoregression> Series>
control_chart design(const Form& c, const criterion& goal, const Series& series,
                     std::size_t length = 0, const simulation& run = {}) {
    const chart_pair pair = detail::as_pair(c);
    return detail::design_series(pair.mean, goal, series, length, run,
                                 detail::spread_designer_for(pair));
}

/// The design for ranks before there are data, as in fit_ranks.hpp.
template <spread_form Form, std::same_as<any_distribution> Kind>
control_chart design(const Form& c, const criterion& goal, Kind /*kind*/,
                     const baseline_shape& shape, const process& normal = {},
                     const fit_options& options = {}) {
    const chart_pair pair = detail::as_pair(c);
    return detail::design_ranks(pair.mean, goal, shape, normal, options,
                                detail::spread_designer_for(pair));
}

}  // namespace ewmachart
