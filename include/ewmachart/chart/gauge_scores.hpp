// The step for a step gauge.
#pragma once

#include <ewmachart/chart/gauge.hpp>
#include <ewmachart/chart/sample.hpp>

namespace ewmachart {

/// What is read from a gauge.
enum class gauge_input {
    values,  ///< a measurement a unit, to be sorted into the groups
    groups,  ///< a group's number a unit, from 1
    counts,  ///< the units in each group in turn; several such rows add up
};

/// Replaces what was read by the groups' scores, each with its count of units.
class gauge_scores {
public:
    /// For this gauge, read in this way.
    explicit gauge_scores(gauge sorter, gauge_input input = gauge_input::values)
        : gauge_(std::move(sorter)), input_(input) {}

    /// Replaces what was read by the scores and their counts.
    /// @throws std::invalid_argument for a group or a count that is not a whole number in range.
    void operator()(sample& subgroup) const {
        const std::size_t groups = gauge_.groups();
        if (subgroup.summary || !subgroup.counts.empty())
            detail::fail("gauge_scores", "a gauge needs the units themselves, not their mean");
        if (input_ == gauge_input::counts && subgroup.values.size() % groups != 0)
            detail::reject("gauge_scores", "the number of counts", subgroup.values.size(),
                           "be a multiple of the number of groups, " + detail::text(groups));
        subgroup.counts.assign(groups, 0);
        for (std::size_t i = 0; i < subgroup.values.size(); ++i) {
            const double value = subgroup.values[i];
            if (detail::is_nan(value)) continue;
            if (input_ == gauge_input::values)
                ++subgroup.counts[gauge_.group_of(value)];
            else if (input_ == gauge_input::groups)
                ++subgroup.counts[whole("group", value, 1, static_cast<double>(groups)) - 1];
            else
                subgroup.counts[i % groups] += whole("count", value, 0, 1e9);
        }
        subgroup.values = gauge_.scores();
    }

private:
    static std::size_t whole(const char* argument, double value, double least, double most) {
        if (!(value >= least && value <= most && value == std::floor(value)))
            detail::reject(
                "gauge_scores", argument, value,
                "be a whole number from " + detail::text(least) + " to " + detail::text(most));
        return static_cast<std::size_t>(value);
    }

    gauge gauge_;
    gauge_input input_;
};

}  // namespace ewmachart
