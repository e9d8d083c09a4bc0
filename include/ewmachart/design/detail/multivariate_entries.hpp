// What the compiled target holds of the multivariate design. multivariate_fit.hpp defines these.
#pragma once

#include <ewmachart/design/control_chart.hpp>
#include <ewmachart/design/fit.hpp>

#include <vector>

namespace ewmachart::detail {

EWMACHART_DETAIL_ENTRY control_chart fit_multivariate(const subgroups& data,
                                                      const multivariate& asked, const chart& c,
                                                      const criterion& goal,
                                                      const fit_options& options);

/// For independent standard variables. A `shape` of no subgroups stands for known parameters.
EWMACHART_DETAIL_ENTRY control_chart design_multivariate(const multivariate& asked, const chart& c,
                                                         const criterion& goal,
                                                         const baseline_shape& shape,
                                                         const fit_options& options);

/// The h for known parameters.
EWMACHART_DETAIL_ENTRY double mewma_limit(const mewma& c, double arl);

/// As `as_subgroups`, but NaN marks a missing cell.
template <baseline_data Data>
subgroups as_table(const Data& data) {
    subgroups table;
    std::vector<double> row;
    if constexpr (subgroup_matrix<Data>) {
        for (decltype(data.rows()) i = 0; i < data.rows(); ++i, row.clear()) {
            for (decltype(data.cols()) j = 0; j < data.cols(); ++j)
                row.push_back(static_cast<double>(data(i, j)));
            table.add_with_gaps(row);
        }
    } else if constexpr (subgroup_range<Data>) {
        for (const auto& own : elements(data)) {
            row.clear();
            for (const auto value : elements(own)) row.push_back(static_cast<double>(value));
            table.add_with_gaps(row);
        }
    } else {
        table = as_subgroups<Data, double>(data);
    }
    return table;
}

}  // namespace ewmachart::detail
