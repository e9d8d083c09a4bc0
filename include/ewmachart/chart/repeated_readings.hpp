// The step for an instrument that reads each unit several times.
#pragma once

#include <ewmachart/chart/sample.hpp>
#include <ewmachart/detail/check.hpp>

namespace ewmachart {

/// Replaces each `repeats` consecutive readings by their mean: one unit's value.
struct repeated_readings {
    std::size_t repeats = 1;  ///< at least 1

    /// Only an unfinished sample may stop in the middle of a unit. A summary is of units already.
    void operator()(sample& subgroup) const {
        detail::require_size("repeated_readings", "repeats", repeats, 1);
        if (subgroup.summary) return;
        auto& values = subgroup.values;
        if (!subgroup.counts.empty())
            detail::fail("repeated_readings",
                         "counted values have no order, so they form no units");
        if (values.size() % repeats != 0 && !subgroup.unfinished)
            detail::reject("repeated_readings", "the number of readings", values.size(),
                           "be a whole number of units of " + detail::text(repeats));
        std::size_t units = 0;
        for (std::size_t first = 0; first < values.size(); first += repeats) {
            const plotted_value unit = detail::mean_present(
                &values[first], detail::min_of(repeats, values.size() - first));
            if (unit.size > 0) values[units++] = unit.mean;
        }
        values.resize(units);
    }
};

}  // namespace ewmachart
