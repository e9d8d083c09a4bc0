// What a subgroup in the file means under the model: units, gauge counts, and the value to plot.
#pragma once

#include "chart_record.hpp"
#include "input/subgroup_reader.hpp"

#include <ewmachart/model/gauge.hpp>
#include <ewmachart/phase1/subgroups.hpp>

#include <optional>
#include <vector>

namespace cli {

struct plotted_value {
    double mean = 0;
    std::size_t size = 0;
};

/// How the file's numbers are to be taken; known before any estimate is.
struct value_format {
    std::size_t readings = 1;  ///< consecutive ones that make a unit
    std::vector<double> gauge_limits;
    gauge_input input = gauge_input::values;
};

class subgroup_values {
public:
    subgroup_values(const subgroup_reader& reader, value_format format);

    /// Needed before `plotted` if there is a gauge.
    void use_scores(const std::vector<double>& scores) {
        gauge_.emplace(format_.gauge_limits, scores);
    }

    plotted_value plotted(const raw_subgroup& subgroup);

    /// The units that it would hold if none were missing.
    std::size_t full_size(const raw_subgroup& subgroup);

    /// Its units; for a gauge, the numbers of their groups, from 0.
    void add_to(ec::subgroups& baseline, const raw_subgroup& subgroup);

    /// The value to plot for a subgroup that `add_to` has stored.
    plotted_value plotted(const ec::subgroups& baseline, std::size_t i);

private:
    const std::vector<double>& units(const raw_subgroup& subgroup);
    void average_readings(const raw_subgroup& subgroup);
    void sort_into_groups(const raw_subgroup& subgroup);
    plotted_value of_units(std::span<const double> values);

    const subgroup_reader& reader_;
    value_format format_;
    std::optional<ec::gauge> gauge_;  // until `use_scores`, with the groups' numbers as scores
    std::vector<double> units_;
    std::vector<std::size_t> counts_;
};

}  // namespace cli
