// A detector is one of the charts that a monitor runs on the output of its steps.
#pragma once

#include <ewmachart/chart/detail/cloning_ptr.hpp>
#include <ewmachart/chart/raw_point.hpp>
#include <ewmachart/chart/sample.hpp>

#include <memory>

namespace ewmachart::detail {

/// A subgroup before the first step.
struct reading_range : plotted_value {
    double lowest = 0;
    double highest = 0;

    static reading_range of(const sample& subgroup) {
        const plotted_value all = subgroup.plotted();
        reading_range range{all, all.mean, all.mean};
        for (const double value : subgroup.values) {
            if (is_nan(value)) continue;
            range.lowest = min_of(range.lowest, value);
            range.highest = max_of(range.highest, value);
        }
        return range;
    }
};

/// A subgroup after the last step.
struct plotted_subgroup : plotted_value {
    const sample& values;
    double reading;                 ///< its mean in the units in which a change's level is reported
    const reading_range& readings;  ///< filled in only for a monitor that needs them
};

class detector {
public:
    virtual ~detector() = default;
    virtual std::unique_ptr<detector> copy() const = 0;

    /// Fills in its own part of the point, limits included, and sets `signal` if it signals. Only a
    /// monitor's first detector may refuse a subgroup, and it then changes nothing.
    virtual void update(const plotted_subgroup& subgroup, raw_point& p) = 0;

    /// These three do nothing for a detector with no memory.
    virtual void restart() {}
    virtual void add_state(raw_monitor_state& /*state*/) const {}
    virtual void restore(const raw_monitor_state& /*state*/) {}

    /// For a detector of several variables, as `raw_monitor::contributions`.
    virtual std::vector<double> contributions() const { return {}; }
};

}  // namespace ewmachart::detail
