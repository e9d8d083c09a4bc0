// The papers' chart of subgroup means, asked for by its kind or by an instrument.
#pragma once

#include <ewmachart/design/control_chart.hpp>
#include <ewmachart/design/fit.hpp>

namespace ewmachart {

/// The papers' chart, by name: the same as `fit` with a `chart` and no kind.
template <baseline_data Data, std::floating_point Real = detail::real_of<Data>>
basic_fitted_chart<Real> fit(const Data& baseline, std::same_as<normal> auto /*kind*/,
                             const basic_chart<Real>& c, const criterion& goal = {},
                             const fit_options& options = {}) {
    return fit(baseline, c, goal, options);
}

/// The papers' chart with the default lambda.
template <baseline_data Data, criterion_type Goal = guaranteed>
basic_fitted_chart<detail::real_of<Data>> fit(const Data& baseline,
                                              std::same_as<normal> auto /*kind*/,
                                              const Goal& goal = {}) {
    return fit(baseline, basic_chart<detail::real_of<Data>>{}, goal);
}

/// `fit` for subgroups of raw readings, each `device.repeats` of which in a row are one unit.
/// `options.size` counts units.
template <baseline_data Data>
control_chart fit(const Data& readings, const std::same_as<instrument> auto& device,
                  const chart& c = {}, const criterion& goal = {},
                  const fit_options& options = {}) {
    const subgroups units =
        detail::units_of(detail::as_subgroups<Data, double>(readings), device.repeats);
    return with_instrument(control_chart_of(fit(units, c, goal, options)), device);
}

}  // namespace ewmachart
