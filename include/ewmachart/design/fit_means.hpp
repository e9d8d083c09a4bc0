// Charts of subgroup means, in the shape that all kinds share.
#pragma once

#include <ewmachart/design/control_chart.hpp>
#include <ewmachart/design/fit.hpp>

namespace ewmachart {

/// The plain `fit`, as one kind of chart among the others.
template <baseline_data Data>
control_chart fit(const Data& baseline, std::same_as<subgroup_means> auto /*kind*/,
                  const chart& c = {}, const criterion& goal = {},
                  const fit_options& options = {}) {
    return control_chart_of(fit(baseline, c, goal, options));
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
